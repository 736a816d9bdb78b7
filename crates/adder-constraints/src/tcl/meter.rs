//! Counts the work and the memory of the script that runs on this thread.

use std::cell::Cell;

use super::stop::Stop;

/// Work is counted in bytes that are read or made. These take about as long as so many.
pub(super) const COMMAND: usize = 128;
pub(super) const ITEM: usize = 16;
/// What a name takes in a map, beside its bytes.
pub(super) const NAME: usize = 64;
/// A few million commands, which take about a second.
const MAX_WORK: usize = 1 << 29;
/// A long file may do more, so that none is refused for its length alone.
pub(super) const WORK_PER_BYTE: usize = 64;
const MAX_MEMORY: usize = 256 << 20;

thread_local! {
    static WORK: Cell<u64> = const { Cell::new(0) };
    static ALLOWANCE: Cell<u64> = const { Cell::new(0) };
    static MEMORY: Cell<usize> = const { Cell::new(0) };
}

/// Raises the limit on work to at least this much above the usual.
pub(super) fn allow(work: usize) {
    ALLOWANCE.set(ALLOWANCE.get().max(work as u64));
}

pub fn spend(work: usize) -> Result<(), Stop> {
    WORK.set(WORK.get().saturating_add(work as u64));
    if WORK.get() > MAX_WORK as u64 + ALLOWANCE.get() {
        return Err(Stop::Fatal("the script takes too many steps; does a loop never end?".into()));
    }
    reserve(0)
}

/// Refuses to make `bytes` more, if they would not fit.
pub(super) fn reserve(bytes: usize) -> Result<(), Stop> {
    match MEMORY.get().saturating_add(bytes) {
        ..=MAX_MEMORY => Ok(()),
        _ => Err(Stop::Fatal(format!("the script's values take more than {} MB", MAX_MEMORY >> 20))),
    }
}

/// Memory that counts until this is dropped.
#[derive(Debug, Default)]
pub struct Held(Cell<usize>);

impl Held {
    pub fn new(bytes: usize) -> Self {
        let held = Self::default();
        held.grow(bytes);
        held
    }

    pub fn grow(&self, bytes: usize) {
        self.0.set(self.0.get() + bytes);
        MEMORY.set(MEMORY.get() + bytes);
        WORK.set(WORK.get().saturating_add(bytes as u64));
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        MEMORY.set(MEMORY.get() - self.0.get());
    }
}
