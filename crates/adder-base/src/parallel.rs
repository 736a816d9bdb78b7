//! Work on all cores.

use std::sync::{Mutex, PoisonError};

/// Threads change nothing but the wait, so one that cannot be had is not missed.
pub fn side_by_side<T: Send>(items: &mut [T], work: impl Fn(&mut T) + Sync) {
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(items.len());
    let queue = Mutex::new(items.iter_mut());
    let drain = || {
        while let Some(item) = { queue.lock().unwrap_or_else(PoisonError::into_inner).next() } {
            work(item);
        }
    };
    std::thread::scope(|scope| {
        (1..threads).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, drain)));
        drain();
    });
}

/// The same for results, which keep the order of their items.
pub fn map_side_by_side<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let mut jobs: Vec<(&T, Option<U>)> = items.iter().map(|item| (item, None)).collect();
    side_by_side(&mut jobs, |(item, result)| *result = Some(work(item)));
    jobs.into_iter().filter_map(|(_, result)| result).collect()
}

/// Two jobs at once. A panic in either goes on as one.
pub fn both<T, U: Send>(first: impl FnOnce() -> T, second: impl FnOnce() -> U + Send) -> (T, U) {
    std::thread::scope(|scope| {
        let second = scope.spawn(second);
        (first(), second.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
