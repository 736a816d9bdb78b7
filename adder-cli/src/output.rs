//! Writes results so that a failure harms nothing.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Refuses, before any long search, an output that has no folder or would replace an input.
pub fn check<'a>(path: Option<&Path>, mut inputs: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    ensure!(folder(path).is_dir(), "cannot write {}: there is no such folder", path.display());
    let is_output = |input: &PathBuf| input.is_file() && fs::canonicalize(input).ok() == fs::canonicalize(path).ok();
    ensure!(!inputs.any(is_output), "cannot write {}: it is also an input", path.display());
    Ok(())
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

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
    // Opened as any new file is, so that it gets the usual permissions.
    let draft = tempfile::Builder::new().make_in(folder(&target), |path| File::create_new(path))?;
    stream(draft.as_file(), text)?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.persist(&target).map(drop).map_err(|error| error.error)
}
