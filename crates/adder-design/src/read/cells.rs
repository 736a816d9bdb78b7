//! Yosys's cells that are no logic: flip-flops and latches of one bit, our own cells, and those of the library.

use super::json::{BUFFER, Bit, Cell, Signal, TRISTATE, WIRE};
use crate::circuit::{Direction, Role};

/// A signal, and whether it acts when it is 0 or falls.
pub type Control = (Signal, bool);

pub struct Register {
    pub is_latch: bool,
    pub clock: Control,
    pub data: Signal,
    /// What makes it 0 at once, and else 1.
    pub forces: [Option<Control>; 2],
    /// What makes it take another signal at once.
    pub load: Option<(Control, Signal)>,
    pub output: Bit,
}

impl Register {
    /// By the letters of its type, such as `$_DFF_PN0_`.
    pub fn of(cell: &Cell) -> Option<Self> {
        let control = |pin: &str, polarity: u8| Some((cell.signal(pin), polarity == b'N'));
        let (kind, letters) = cell.kind.strip_prefix("$_")?.strip_suffix('_')?.split_once('_')?;
        let is_latch = !kind.contains("FF");
        let clock = |polarity: u8| control(if is_latch { "E" } else { "C" }, polarity);
        let (clock, forces, load) = match (kind, letters.as_bytes()) {
            ("DFF" | "DLATCH", &[edge]) => (clock(edge), [None, None], None),
            ("DFF" | "DLATCH", &[edge, reset, b'0']) => (clock(edge), [control("R", reset), None], None),
            ("DFF" | "DLATCH", &[edge, reset, _]) => (clock(edge), [None, control("R", reset)], None),
            ("DFFSR" | "DLATCHSR", &[edge, set, reset]) => {
                (clock(edge), [control("R", reset), control("S", set)], None)
            }
            ("SR", &[set, reset]) => (Some((Signal::ZERO, false)), [control("R", reset), control("S", set)], None),
            ("ALDFF", &[edge, load]) => {
                (clock(edge), [None, None], control("L", load).map(|own| (own, cell.signal("AD"))))
            }
            _ => return None,
        };
        Some(Self { is_latch, clock: clock?, data: cell.signal("D"), forces, load, output: cell.signal("Q").wire()? })
    }
}

impl Cell {
    /// Whether it is no logic.
    pub fn is_fixed(&self) -> bool {
        self.is_register() || !self.kind.starts_with('$') && self.kind != WIRE
    }

    /// What the pins of these directions are for, unless they are a register's inputs.
    pub fn roles(&self, ways: &[Direction]) -> impl Iterator<Item = (Role, Signal)> {
        let role = |pin: &str, place: usize| match self.kind.as_str() {
            TRISTATE if pin == "E" => Role::Enable,
            kind if [TRISTATE, BUFFER].contains(&kind) || self.is_register() => Role::Data,
            kind => Role::Named(kind.to_string(), pin.to_string(), place),
        };
        ways.iter().flat_map(|&way| self.facing(way)).map(move |(pin, place, signal)| (role(pin, place), signal))
    }
}
