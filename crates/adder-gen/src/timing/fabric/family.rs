//! The families of FPGAs. A new one is one more entry in `families!`, and no code asks which family it has.

use adder_base::choices;

use crate::timing::Ticks;

macro_rules! families {
    ($($(#[$doc:meta])* $name:ident = $word:literal $figures:tt)*) => {
        choices! {
            /// A family of FPGAs.
            Fpga { $($(#[$doc])* $name = $word,)* }
        }

        impl Fpga {
            pub fn family(self) -> &'static Family {
                match self { $(Fpga::$name => &Family $figures,)* }
            }
        }
    };
}

families! {
    /// Lattice iCE40, timed as an HX device.
    #[default]
    Ice40 = "ice40" {
        launch: 540, route: 711, spread: 113, lut: 338, entry: 251, step: 146, exit: 642, setup: 74, multiplier: None,
        subtracts: false, has_lone_carries: true, shortest_chain: 3, chain_ends: 1, lone_register: 1, starts_low: true,
    }
    /// Lattice ECP5, timed at speed grade 6.
    Ecp5 = "ecp5" {
        launch: 525, route: 1072, spread: 67, lut: 236, entry: 447, step: 35, exit: 434, setup: 130,
        multiplier: Some(3927),
        subtracts: true, has_lone_carries: false, shortest_chain: 5, chain_ends: 4, lone_register: 0, starts_low: false,
    }
}

/// The times are those that `cargo bench --bench fpga -- fit` prints.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    /// From the edge to a register's output.
    pub launch: Ticks,
    /// A route to a single load, and what each doubling of the loads adds.
    pub route: Ticks,
    pub spread: Ticks,
    pub lut: Ticks,
    /// From an operand onto the chain, along one column of it, and from the chain to a sum.
    pub entry: Ticks,
    pub step: Ticks,
    pub exit: Ticks,
    /// From the output of a LUT to the edge at which the register beside it takes that.
    pub setup: Ticks,
    /// Through a multiplier block, where there are any.
    pub multiplier: Option<Ticks>,
    /// Whether a chain inverts an operand by itself.
    pub subtracts: bool,
    /// Whether a carry-out leaves its chain in a cell whose flip-flop cannot take it.
    pub has_lone_carries: bool,
    /// The fewest bits of a `+` that Yosys gives a chain.
    pub shortest_chain: usize,
    /// The cells that a chain takes beside its columns.
    pub chain_ends: usize,
    /// The cells that a flip-flop takes which no LUT drives.
    pub lone_register: usize,
    /// Whether its flip-flops can only start at 0.
    pub starts_low: bool,
}

impl Family {
    /// The bits of each factor of a multiplier block.
    pub const FACTOR_BITS: usize = 18;

    /// From one LUT's output to the next one's.
    #[inline(always)]
    pub fn hop(&self) -> Ticks {
        self.route + self.lut
    }

    /// What a net with this many loads takes more than one with a single load.
    pub fn burden(&self, loads: usize) -> Ticks {
        let doublings = loads.max(1).ilog2();
        let (base, whole) = (1 << doublings, Ticks::from(doublings));
        self.spread * whole + self.spread * (loads.max(1) - base) as Ticks / base as Ticks
    }

    /// From a chain's carry-out to the edge at which a register takes it.
    pub fn carry_setup(&self) -> Ticks {
        self.setup + if self.has_lone_carries { self.hop() } else { 0 }
    }
}
