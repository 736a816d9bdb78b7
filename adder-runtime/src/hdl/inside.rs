//! Shows RustHDL the nets inside a block.
//!
//! RustHDL declares in Verilog, and traces in a waveform, the same signals. To be declared and not
//! traced, the nets pass as one signal whose name lists them all, and whose type has no fields.

use adder_ir::Net;
use rust_hdl_core::ast::VerilogLiteral;
use rust_hdl_core::atom::{Atom, AtomKind};
use rust_hdl_core::prelude::{PinConstraint, Probe, Synth, TypeDescriptor, TypeKind, VCDValue};
use rust_hdl_core::signal::get_signal_id;

use super::design::Design;

/// Each number is RustHDL's for a signal.
pub(super) enum Inside {
    Hidden(usize),
    Traced(Vec<(String, Net, usize)>),
}

impl Inside {
    pub fn hidden() -> Self {
        Self::Hidden(get_signal_id())
    }

    pub fn traced(design: &Design) -> Self {
        Self::Traced(design.inner_nets().into_iter().map(|(name, net)| (name, net, get_signal_id())).collect())
    }

    pub fn accept(&self, design: &Design, values: &[bool], probe: &mut dyn Probe) {
        match *self {
            Self::Hidden(_) if design.net_list.is_empty() => {}
            Self::Hidden(id) => probe.visit_atom(&design.net_list, &Local { id, value: None }),
            Self::Traced(ref nets) => {
                for (name, net, id) in nets {
                    probe.visit_atom(name, &Local { id: *id, value: Some(values[net.index()]) });
                }
            }
        }
    }
}

struct Local {
    id: usize,
    /// `None` stays out of a waveform.
    value: Option<bool>,
}

impl Atom for Local {
    fn bits(&self) -> usize {
        1
    }

    fn connected(&self) -> bool {
        true
    }

    fn changed(&self) -> bool {
        false
    }

    fn kind(&self) -> AtomKind {
        AtomKind::LocalSignal
    }

    fn descriptor(&self) -> TypeDescriptor {
        let no_fields = || TypeDescriptor { name: "Gates".into(), kind: TypeKind::Composite(Vec::new()) };
        self.value.map_or_else(no_fields, |_| bool::descriptor())
    }

    fn vcd(&self) -> VCDValue {
        self.value.map_or(VCDValue::Composite(Vec::new()), VCDValue::from)
    }

    fn id(&self) -> usize {
        self.id
    }

    fn verilog(&self) -> VerilogLiteral {
        self.value.unwrap_or(false).into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}
