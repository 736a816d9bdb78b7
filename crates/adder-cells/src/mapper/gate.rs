//! A gate of the network that the search edits, with what the timer keeps for it. Pairs are for a rising and a falling edge.

use adder_base::id;
use adder_check::Literal;

use super::model::CellId;
use crate::library::MAX_PINS;

/// Before any real time, and finite, so that a difference of two is a number.
pub(super) const NEVER: f32 = -1e6;

id! {
    /// A place in a network. It stands for the gate there and for the net that the gate drives.
    GateId
}

/// The registers between a net and the inputs.
pub(super) type Stage = u16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Free,
    /// An input bit, by its number, and the size of what drives it. Any `enable` comes after them all.
    Input(u32, u8),
    /// An output bit, by its number, which reads one net.
    Output(u32),
    Cell(CellId),
}

/// A gate's cell and the gates on its pins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Wiring {
    pub kind: Kind,
    pub pins: u8,
    pub sources: [GateId; MAX_PINS],
}

impl Wiring {
    pub const fn of(kind: Kind) -> Self {
        Self { kind, pins: 0, sources: [GateId(0); MAX_PINS] }
    }

    pub fn on(kind: Kind, sources: &[GateId]) -> Self {
        let mut wiring = Self { pins: sources.len() as u8, ..Self::of(kind) };
        wiring.sources[..sources.len()].copy_from_slice(sources);
        wiring
    }

    #[inline(always)]
    pub fn sources(&self) -> &[GateId] {
        &self.sources[..usize::from(self.pins).min(MAX_PINS)]
    }

    #[inline(always)]
    pub fn cell(&self) -> Option<CellId> {
        if let Kind::Cell(cell) = self.kind { Some(cell) } else { None }
    }

    /// Those of its pins whose load `other` does not have: on the same net, in the same cell.
    #[inline(always)]
    pub fn pins_unlike(&self, other: &Self) -> impl Iterator<Item = (usize, GateId)> {
        let pins = self.sources().iter().copied().enumerate();
        pins.filter(|&(pin, source)| self.kind != other.kind || other.sources[pin] != source)
    }
}

/// A pin on a net.
#[derive(Clone, Copy)]
pub(super) struct Sink {
    pub gate: GateId,
    pub pin: u8,
    /// Not so for a port, nor for the second output of a cell, whose pins the first has.
    pub is_pin: bool,
    pub capacitance: [f32; 2],
}

/// What a net's sinks and its wire put on its driver.
#[derive(Clone, Copy, Default)]
pub(super) struct Burden {
    pub load: [f32; 2],
    pub wire_delay: [f32; 2],
    /// The wire's further delay for each pF of a pin.
    pub per_pin: f32,
    pub max_slew: f32,
    /// In µm, where the network is placed.
    pub length: f32,
    /// By what fraction its limits on fan-out and load are passed.
    pub excess: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Timing {
    /// At a pin of no capacitance.
    pub arrival: [f32; 2],
    pub slew: [f32; 2],
    pub burden: Burden,
    /// By what fraction all its limits are passed.
    pub excess: f32,
    /// For an output or a register, when the paths that end there do.
    pub end: f32,
    /// When this was worked out, and when it last changed much, by the clock of the sweep.
    pub checked: u32,
    pub changed: u32,
}

impl Timing {
    #[inline(always)]
    pub fn unreached(burden: Burden) -> Self {
        Self { arrival: [NEVER; 2], slew: [0.0; 2], burden, excess: 0.0, end: NEVER, checked: 0, changed: 0 }
    }

    /// In ns, over the arrivals and the slews.
    #[inline(always)]
    pub fn distance(&self, other: &Self) -> f32 {
        let of =
            |edge: usize| (self.arrival[edge] - other.arrival[edge]).abs() + (self.slew[edge] - other.slew[edge]).abs();
        of(0) + of(1)
    }

    pub fn latest(&self) -> f32 {
        self.arrival[0].max(self.arrival[1])
    }
}

/// The required time of a pin, as the delay that is still to come, and how sensitive the circuit is to the slew there.
#[derive(Clone, Copy)]
pub(super) struct Required {
    /// The soft delay from here to the end is `tail` plus `per_slew` times the slew here.
    pub tail: [f32; 2],
    pub per_slew: [f32; 2],
    /// A gate passes on the worst slew of all its pins, critical or not. For each edge, and then
    /// each of the output's: the slew here past which this pin is that worst, and what each ns
    /// beyond costs the circuit.
    pub spoils_from: [f32; 4],
    pub spoiling: [f32; 4],
}

impl Required {
    pub const NONE: Self = Self { tail: [NEVER; 2], per_slew: [0.0; 2], spoils_from: [0.0; 4], spoiling: [0.0; 4] };
}

/// A gate, and the net that it drives.
#[derive(Clone)]
pub(super) struct Gate {
    pub wiring: Wiring,
    pub literal: Literal,
    pub stage: Stage,
    pub sinks: Vec<Sink>,
    pub timing: Timing,
    /// What each pF on its net adds to the soft delay of the circuit.
    pub load_cost: f32,
}
