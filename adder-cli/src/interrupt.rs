//! Ctrl-C, or the end of the terminal, leaves no draft of a file and no child behind.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use tempfile::TempPath;

/// How soon a signal is acted on.
const POLL: Duration = Duration::from_millis(20);

static DRAFT: Mutex<Option<TempPath>> = Mutex::new(None);

/// The number of the signal that has come. From its first use, a thread waits for one, cleans up and ends the program.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(|| {
    let signal = Arc::new(AtomicUsize::new(0));
    for number in [SIGINT, SIGTERM].into_iter().chain(hang_up()) {
        // One that cannot be caught still ends the program.
        let _ = signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize);
    }
    std::thread::spawn(|| {
        while SIGNAL.load(Ordering::Relaxed) == 0 {
            std::thread::sleep(POLL);
        }
        let mut draft = DRAFT.lock().unwrap_or_else(PoisonError::into_inner);
        *draft = None;
        adder_design::abandon();
        signal_hook::low_level::emulate_default_handler(SIGNAL.load(Ordering::Relaxed) as i32)
    });
    signal
});

/// Catches signals from now on, and never returns once one has come.
pub fn check() {
    while SIGNAL.load(Ordering::Relaxed) != 0 {
        std::thread::park();
    }
}

/// The file that a signal removes. None is acted on while this is held.
pub fn draft() -> MutexGuard<'static, Option<TempPath>> {
    check();
    DRAFT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// SIGHUP, unless `nohup` has had it ignored.
#[cfg(unix)]
fn hang_up() -> Option<i32> {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    Some(signal_hook::consts::SIGHUP).filter(|number| ignored.is_none_or(|mask| mask >> (number - 1) & 1 == 0))
}

#[cfg(not(unix))]
fn hang_up() -> Option<i32> {
    None
}
