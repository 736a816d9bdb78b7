//! Circuits as RustHDL blocks, and a testbench for them.
//!
//! There is a block type for each set of ports, so a port exists only when its option is on. The
//! macros' expression form gives these types, and [`Circuit::block`] gives them at run time.
//! A datapath or a pipeline has a type of its own from the item form, or is a [`DynamicBlock`].
//!
//! ```
//! use adder_runtime::Options;
//! use adder_runtime::hdl::{AdderCin, Testbench};
//!
//! let circuit = Options::new().width(4).carry_in(true).cin_arrival(5).build()?;
//! let adder: AdderCin<4> = circuit.block()?;
//! let report = Testbench::new().run(adder)?;
//! assert!(report.passed() && report.vectors() == 512);
//! # Ok::<(), adder_runtime::Error>(())
//! ```

mod blocks;
mod define;
mod dynamic;
mod engine;
mod pin;
mod testbench;
mod verilog;

pub use blocks::*;
pub use dynamic::DynamicBlock;
use engine::{Engine, Ports};
use pin::Pin;
pub use testbench::{Testbench, TestbenchReport};

use rust_hdl_core::block::Block;

use crate::base::error::{Error, Result};
use crate::flow::circuit::Circuit;
use crate::netlist::Netlist;

/// A RustHDL block that holds generated gates. Only this crate and its macros implement it.
pub trait CircuitBlock: Block + Ports + Send + 'static {
    /// Its gates.
    fn netlist(&self) -> &Netlist {
        self.engine().netlist()
    }
}

impl<B: Block + Ports + Send + 'static> CircuitBlock for B {}

impl Netlist {
    /// The gates as a RustHDL block of type `B`, such as [`Adder<32>`] or [`DynamicBlock`].
    ///
    /// # Errors
    /// Where `B` has other ports or widths than the netlist.
    pub fn block<B: CircuitBlock>(&self) -> Result<B> {
        let block = B::holding(Engine::new(self.clone()));
        let theirs: Vec<String> = block.pins().iter().map(|(name, pin)| format!("{name}[{}]", pin.width())).collect();
        let ports = self.inputs().iter().chain(self.outputs());
        let clocks = self.clocking().ports().iter().map(|name| format!("{name}[1]"));
        let ours: Vec<String> = clocks.chain(ports.map(|port| format!("{}[{}]", port.name(), port.width()))).collect();
        if theirs != ours {
            let (ours, theirs) = (ours.join(", "), theirs.join(", "));
            return Err(Error::usage(format!("the circuit has the ports {ours}, but the block type has {theirs}")));
        }
        Ok(block)
    }
}

impl Circuit {
    /// The circuit as a RustHDL block; see [`Netlist::block`].
    ///
    /// # Errors
    /// Where `B` has other ports or widths than the circuit.
    pub fn block<B: CircuitBlock>(&self) -> Result<B> {
        self.netlist().block()
    }
}

/// What the macros' expansions name.
pub(crate) mod private {
    pub use super::engine::{Engine, Ports, accept, connect, has_changed, update, update_all};
    pub use super::pin::Pin;
    pub use rust_hdl_core::prelude::{
        Bit, Bits, Block, Clock, In, Logic, Out, Probe, Signal, Signed, TimingInfo, Verilog,
    };
}
