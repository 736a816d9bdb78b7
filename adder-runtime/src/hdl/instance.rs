//! A netlist as a block of some type.

use std::sync::Arc;

use adder_base::{Error, Result};
use adder_ir::Clocking;
use rust_hdl_core::block::Block;

use super::design::Design;
use super::engine::{Engine, Ports};
use crate::circuit::Circuit;
use crate::netlist::Netlist;
use crate::options::Options;
use crate::report::Report;

/// A RustHDL block that holds generated gates. Only this crate and its macros implement it.
pub trait CircuitBlock: Block + Ports + Send + 'static {
    /// Its gates.
    fn netlist(&self) -> &Netlist {
        &self.engine().design.logic
    }

    /// Puts the nets inside this instance into waveforms, which otherwise show its ports alone.
    fn trace_gates(&mut self) {
        self.parts().0.trace_gates();
    }
}

impl<B: Block + Ports + Send + 'static> CircuitBlock for B {}

impl Netlist {
    /// The gates as a RustHDL block of type `B`, such as [`Adder<32>`](crate::hdl::Adder) or [`DynamicBlock`](crate::hdl::DynamicBlock).
    ///
    /// # Errors
    /// Where `B` has other ports or widths than the netlist.
    pub fn block<B: CircuitBlock>(&self) -> Result<B> {
        instance(&self.0, &[])
    }
}

impl Circuit {
    /// The circuit as a RustHDL block; see [`Netlist::block`].
    ///
    /// # Errors
    /// Where `B` has other ports or widths than the circuit.
    pub fn block<B: CircuitBlock>(&self) -> Result<B> {
        instance(&self.built.netlist, &Report::from(self).header(""))
    }
}

pub(crate) fn instance<B: Ports>(netlist: &Arc<adder_ir::Netlist>, header: &[String]) -> Result<B> {
    let block = B::holding(Engine::new(Design::new(Arc::clone(netlist), header)));
    check_ports(&block, netlist.clocking().ports().len()).map(|()| block)
}

/// Whether the block has the ports of its netlist, after so many for the clock and the controls.
pub(super) fn check_ports(block: &impl Ports, controls: usize) -> Result<()> {
    let theirs: Vec<String> = block.pins().iter().map(|(name, pin)| format!("{name}[{}]", pin.width())).collect();
    let ports = block.engine().netlist().ports();
    let own = Some(block.engine().netlist().clocking().ports()).filter(|own| !own.is_empty());
    let clocks =
        own.unwrap_or(&[Clocking::CLOCK, Clocking::ENABLE]).iter().take(controls).map(|name| format!("{name}[1]"));
    let ours: Vec<String> = clocks.chain(ports.map(|port| format!("{}[{}]", port.name(), port.width()))).collect();
    if theirs != ours {
        let (ours, theirs) = (ours.join(", "), theirs.join(", "));
        return Err(Error::usage(format!("the circuit has the ports {ours}, but the block type has {theirs}")));
    }
    Ok(())
}

/// The block of a macro's expansion, from the text of its netlist. `options` need only say what it computes.
///
/// # Panics
/// Only for text that no macro has written.
pub fn expanded<B: Ports>(options: &Options, netlist: &str, header: &[&str]) -> B {
    let netlist = netlist.parse().and_then(|netlist: adder_ir::Netlist| {
        let operands = netlist.inputs().iter().filter(|port| port.shape().is_vector);
        let function = options.function(&Vec::from_iter(operands.map(|port| port.width())))?;
        Ok(netlist.computing(&function.into()))
    });
    B::holding(Engine::new(Design::new(netlist.expect("the macro has written it").into(), header)))
}
