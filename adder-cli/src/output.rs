//! Writes results so that a failure harms nothing.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use signal_hook::consts::{SIGINT, SIGTERM};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// How soon a signal is acted on.
const POLL: Duration = Duration::from_millis(20);

/// Held while a draft of a file exists.
static DRAFTING: Mutex<()> = Mutex::new(());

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

fn cannot(path: Option<&Path>) -> String {
    path.map_or("cannot write to standard output".to_string(), |path| format!("cannot write {}", path.display()))
}

/// Refuses, before any long search, an output that cannot be written or would replace an input.
pub fn check<'a>(path: Option<&Path>, mut inputs: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    let Destination::File(target) = destination(path).with_context(|| cannot(path))? else { return Ok(()) };
    tempfile::tempfile_in(folder(&target)).with_context(|| cannot(path))?;
    let is_output = |input: &PathBuf| input.is_file() && fs::canonicalize(input).ok() == fs::canonicalize(&target).ok();
    ensure!(!inputs.any(is_output), "{}: it is also an input", cannot(path));
    Ok(())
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
        written => written.with_context(|| cannot(path)),
    }
}

fn stream(to: impl Write, text: &dyn Display) -> io::Result<()> {
    let mut buffered = BufWriter::new(to);
    write!(buffered, "{text}")?;
    buffered.flush()
}

/// A file that takes nothing more once a signal has come.
struct Draft<'a> {
    file: &'a File,
    signal: &'a AtomicUsize,
}

impl Write for Draft<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.signal.load(Ordering::Relaxed) == 0 {
            self.file.write(bytes)
        } else {
            Err(io::Error::other("interrupted"))
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// SIGHUP, unless `nohup` has had it ignored.
#[cfg(unix)]
fn hang_up() -> Option<i32> {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    Some(signal_hook::consts::SIGHUP).filter(|number| ignored.is_none_or(|mask| mask >> (number - 1) & 1 == 0))
}

#[cfg(not(unix))]
fn hang_up() -> Option<i32> {
    None
}

/// From now on, these signals only leave their number.
fn catch_signals() -> io::Result<Arc<AtomicUsize>> {
    let signal = Arc::new(AtomicUsize::new(0));
    for number in [SIGINT, SIGTERM].into_iter().chain(hang_up()) {
        signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)?;
    }
    Ok(signal)
}

/// Has `clean_up` run before Ctrl-C, or the end of its terminal, ends the program.
pub fn on_interrupt(clean_up: fn()) -> io::Result<Arc<AtomicUsize>> {
    let signal = catch_signals()?;
    let watched = Arc::clone(&signal);
    std::thread::spawn(move || {
        while watched.load(Ordering::Relaxed) == 0 {
            std::thread::sleep(POLL);
        }
        let _no_draft = DRAFTING.lock();
        clean_up();
        signal_hook::low_level::emulate_default_handler(watched.load(Ordering::Relaxed) as i32)
    });
    Ok(signal)
}

/// Replaces a file in one step, once the new one is whole. Ctrl-C waits until the draft is gone.
fn replace(target: &Path, text: &dyn Display) -> io::Result<()> {
    let (_drafting, signal) = (DRAFTING.lock(), catch_signals()?);
    let replaced = (|| {
        // Opened as any new file is, so that it gets the usual permissions.
        let draft = tempfile::Builder::new().make_in(folder(target), |path| File::create_new(path))?;
        stream(Draft { file: draft.as_file(), signal: &signal }, text)?;
        if let Ok(metadata) = fs::metadata(target) {
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        draft.persist(target).map(drop).map_err(|error| error.error)
    })();
    match signal.load(Ordering::Relaxed) {
        0 => replaced,
        number => signal_hook::low_level::emulate_default_handler(number as i32).and(replaced),
    }
}
