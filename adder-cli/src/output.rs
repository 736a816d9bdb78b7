//! Writes results so that a failure harms nothing.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use adder_base::{Error, Result, refuse_overwrite};

use crate::interrupt;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Where a path leads.
enum Destination {
    Stdout,
    Stderr,
    /// A device, a pipe, or a file that the shell has opened: it is added to, and never replaced.
    Open(PathBuf),
    /// Behind any links. It need not exist.
    File(PathBuf),
}

fn destination(path: Option<&Path>) -> io::Result<Destination> {
    let Some(mut path) = path.filter(|path| *path != Path::new("-")).map(Path::to_path_buf) else {
        return Ok(Destination::Stdout);
    };
    for _ in 0..MAX_LINKS {
        let folder = fs::canonicalize(folder(&path))
            .map_err(|_| io::Error::new(ErrorKind::NotFound, "there is no such folder"))?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return Ok(match path.file_name().and_then(|name| name.to_str()) {
                Some("1") => Destination::Stdout,
                Some("2") => Destination::Stderr,
                _ => Destination::Open(path),
            });
        }
        match (fs::read_link(&path), fs::metadata(&path)) {
            (Ok(target), _) => path = folder.join(target),
            (_, Ok(metadata)) if metadata.is_dir() => {
                return Err(io::Error::new(ErrorKind::IsADirectory, "it is a folder"));
            }
            (_, Ok(metadata)) if !metadata.is_file() => return Ok(Destination::Open(path)),
            (_, Ok(metadata)) if metadata.permissions().readonly() => {
                return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
            }
            (_, Err(error)) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn ends_in(path: Option<&Path>, endings: &[&str]) -> bool {
    path.and_then(Path::extension).is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

/// Whether `path` leads to no terminal or pipe.
pub fn is_file(path: Option<&Path>) -> bool {
    matches!(destination(path), Ok(Destination::File(_)))
}

fn cannot(path: Option<&Path>, why: impl Display) -> Error {
    let place = path.map_or("to standard output".into(), Path::to_string_lossy);
    Error::new(adder_base::ErrorKind::File, format!("cannot write {place}: {why}"))
}

/// Refuses, before any long search, an output that cannot be written or would replace an input.
pub fn check(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let Destination::File(target) = destination(Some(path)).map_err(|why| cannot(Some(path), why))? else {
        return Ok(());
    };
    tempfile::tempfile_in(folder(&target)).map_err(|why| cannot(Some(path), why))?;
    refuse_overwrite(path, inputs)
}

/// To `path`, or to standard output where there is none or it is `-`.
pub fn write(path: Option<&Path>, text: &dyn Display) -> Result<()> {
    let written = destination(path).and_then(|destination| match destination {
        Destination::Stdout => stream(io::stdout().lock(), text),
        Destination::Stderr => stream(io::stderr().lock(), text),
        Destination::Open(path) => stream(File::options().append(true).open(path)?, text),
        Destination::File(target) => replace(&target, text),
    });
    match written {
        // The reader has all that it wants.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(|why| cannot(path, why)),
    }
}

fn stream(to: impl Write, text: &dyn Display) -> io::Result<()> {
    let mut buffered = BufWriter::new(to);
    write!(buffered, "{text}")?;
    buffered.flush()
}

/// Replaces a file in one step, once the new one is whole.
fn replace(target: &Path, text: &dyn Display) -> io::Result<()> {
    let file = {
        let mut draft = interrupt::draft();
        // Opened as any new file is, so that it gets the usual permissions.
        let (file, path) =
            tempfile::Builder::new().make_in(folder(target), |path| File::create_new(path))?.into_parts();
        *draft = Some(path);
        file
    };
    let keep_permissions = |()| fs::metadata(target).map_or(Ok(()), |old| file.set_permissions(old.permissions()));
    let written = stream(&file, text).and_then(keep_permissions);
    // After a failure, dropping the draft removes it.
    interrupt::draft().take().map_or(Ok(()), |draft| written.and_then(|()| Ok(draft.persist(target)?)))
}
