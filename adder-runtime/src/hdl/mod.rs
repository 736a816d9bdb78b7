//! Circuits as RustHDL blocks, and a testbench for them.
//!
//! There is a block type for each set of ports, so a port exists only when its option is on. The
//! macros' expression form gives these types, and [`Circuit::block`] gives them at run time.
//! Their `Default` serves a generic parent. A datapath, a pipeline or a block with signed ports has a type of its own from the item form, or is a [`DynamicBlock`].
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
mod cells;
mod define;
mod design;
mod dynamic;
mod engine;
mod inside;
mod order;
mod pin;
mod testbench;
mod verilog;

pub use blocks::*;
use design::Design;
pub use dynamic::DynamicBlock;
use engine::{Engine, Ports};
use order::Request;
use pin::Pin;
pub use testbench::{Testbench, TestbenchReport};

use std::sync::Arc;

use rust_hdl_core::block::Block;

use crate::base::error::{Error, Result};
use crate::flow::circuit::Circuit;
use crate::netlist::{Clocking, Netlist};

/// A RustHDL block that holds generated gates. Only this crate and its macros implement it.
pub trait CircuitBlock: Block + Ports + Send + 'static {
    /// Its gates.
    fn netlist(&self) -> &Netlist {
        self.engine().netlist()
    }

    /// Puts the nets inside this instance into waveforms, which otherwise show its ports alone.
    fn trace_gates(&mut self) {
        self.parts().0.trace_gates();
    }
}

impl<B: Block + Ports + Send + 'static> CircuitBlock for B {}

impl Netlist {
    /// The gates as a RustHDL block of type `B`, such as [`Adder<32>`] or [`DynamicBlock`].
    ///
    /// # Errors
    /// Where `B` has other ports or widths than the netlist.
    pub fn block<B: CircuitBlock>(&self) -> Result<B> {
        instance(Design::new(self.clone(), &[""; 0]))
    }
}

impl Circuit {
    /// The circuit as a RustHDL block; see [`Netlist::block`].
    ///
    /// # Errors
    /// Where `B` has other ports or widths than the circuit.
    pub fn block<B: CircuitBlock>(&self) -> Result<B> {
        instance(Design::of_circuit(self))
    }
}

#[cfg(feature = "liberty")]
impl crate::flow::mapped::Mapped {
    /// The cells as a RustHDL block, whose Verilog has exactly these instances; see [`Netlist::block`].
    ///
    /// # Errors
    /// Where `B` has other ports or widths than the circuit.
    pub fn block<B: CircuitBlock>(&self) -> Result<B> {
        let cells = crate::schematic::parse(&self.verilog(), &self.spec.function);
        instance(Design::of_cells(cells.map_err(|(_, fault)| Error::defect(fault))?.into()))
    }
}

fn instance<B: Ports>(design: Arc<Design>) -> Result<B> {
    let controls = design.netlist.clocking().ports().len();
    let block = B::holding(Engine::new(design));
    check_ports(&block, controls).map(|()| block)
}

/// Whether the block has the ports of its netlist, after so many of `clock` and `enable`.
fn check_ports(block: &impl Ports, controls: usize) -> Result<()> {
    let theirs: Vec<String> = block.pins().iter().map(|(name, pin)| format!("{name}[{}]", pin.width())).collect();
    let ports = block.engine().netlist().inputs().iter().chain(block.engine().netlist().outputs());
    let clocks = [Clocking::CLOCK, Clocking::ENABLE].into_iter().take(controls).map(|name| format!("{name}[1]"));
    let ours: Vec<String> = clocks.chain(ports.map(|port| format!("{}[{}]", port.name(), port.width()))).collect();
    if theirs != ours {
        let (ours, theirs) = (ours.join(", "), theirs.join(", "));
        return Err(Error::usage(format!("the circuit has the ports {ours}, but the block type has {theirs}")));
    }
    Ok(())
}

/// What the macros' expansions name.
pub(crate) mod private {
    pub use super::design::Design;
    pub use super::engine::{Engine, Ports, accept, connect, update, update_all};
    pub use super::order::{Order, Request, length, number};
    pub use super::pin::{Pin, is_moving};
    pub use rust_hdl_core::prelude::{
        Bit, Bits, Block, Clock, In, Logic, Out, Probe, Signal, Signed, TimingInfo, Verilog,
    };
}
