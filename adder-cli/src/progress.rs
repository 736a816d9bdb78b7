//! Shows on a terminal that work goes on, and prints warnings beside that.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::Write;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressState, ProgressStyle};

/// Work that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
const STEPS: u64 = 1000;
const BAR: usize = 30;

/// It is cleared when it is dropped.
pub struct Progress {
    bar: ProgressBar,
    warned: RefCell<BTreeSet<String>>,
}

impl Progress {
    pub fn new() -> Self {
        let line = |state: &ProgressState, line: &mut dyn std::fmt::Write| {
            let (elapsed, filled) = (state.elapsed(), (state.fraction() * BAR as f32) as usize);
            let bar = if state.pos() > 0 { format!("[{:<BAR$}] ", "=".repeat(filled)) } else { String::new() };
            let _ = write!(line, "{bar}{:.1} s", elapsed.as_secs_f64());
        };
        let style = ProgressStyle::with_template("{prefix}{msg} {line}").map(|style| style.with_key("line", line));
        let bar = ProgressBar::hidden().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        bar.set_length(STEPS);
        let weak = bar.downgrade();
        std::thread::spawn(move || {
            std::thread::sleep(PATIENCE);
            weak.upgrade().inspect(|bar| bar.set_draw_target(indicatif::ProgressDrawTarget::stderr()));
            while weak.upgrade().filter(|bar| !bar.is_finished()).inspect(ProgressBar::tick).is_some() {
                std::thread::sleep(TICK);
            }
        });
        Self { bar, warned: RefCell::default() }
    }

    /// One of several circuits.
    pub fn part(&self, name: &str) {
        self.bar.set_prefix(format!("{name}: "));
    }

    pub fn step(&self, doing: &'static str) {
        self.bar.set_message(doing);
        self.done(0.0);
    }

    pub fn done(&self, fraction: f64) {
        self.bar.set_position((fraction * STEPS as f64) as u64);
    }

    /// Each warning is printed once, however many circuits have it.
    pub fn warn(&self, warning: &str) {
        if self.warned.borrow_mut().insert(warning.to_string()) {
            // There is nowhere to report that standard error is closed.
            let _ = self.bar.suspend(|| writeln!(std::io::stderr(), "warning: {warning}"));
        }
    }

    /// Before anything is written to a terminal.
    pub fn finish(&self) {
        self.bar.finish_and_clear();
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.finish();
    }
}
