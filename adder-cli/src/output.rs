//! Writes results so that a failure harms nothing.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result};

/// To `path`, or to standard output where there is none or it is `-`.
pub fn write(path: Option<&Path>, text: &dyn Display) -> Result<()> {
    match path.filter(|path| *path != Path::new("-")) {
        Some(path) => to_file(path, text).with_context(|| format!("cannot write {}", path.display())),
        None => match stream(io::stdout().lock(), text) {
            // The reader has all that it wants.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            written => written.context("cannot write to standard output"),
        },
    }
}

fn stream(to: impl Write, text: &dyn Display) -> io::Result<()> {
    let mut buffered = BufWriter::new(to);
    write!(buffered, "{text}")?;
    buffered.flush()
}

/// Replaces a file in one step, once the new one is whole.
fn to_file(path: &Path, text: &dyn Display) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe is written to, never replaced.
        return stream(File::options().write(true).open(path)?, text);
    }
    if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // Through a link, it is the target that is replaced.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_path_buf());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::metadata(folder)?;
    // Opened as any new file is, so that it gets the usual permissions.
    let draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    stream(draft.as_file(), text)?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.persist(&target).map(drop).map_err(|error| error.error)
}
