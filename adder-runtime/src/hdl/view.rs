//! What RustHDL's probes are shown of a net or a port that has no `Signal` behind it.

use rust_hdl_core::ast::VerilogLiteral;
use rust_hdl_core::atom::{Atom, AtomKind};
use rust_hdl_core::prelude::{PinConstraint, TypeDescriptor, TypeKind, VCDValue};

pub(super) struct View<'a> {
    pub kind: AtomKind,
    /// RustHDL's number for the signal.
    pub id: usize,
    /// With none it is declared as one bit, and stays out of a waveform.
    pub value: &'a [bool],
    pub signed: bool,
    pub connected: bool,
    pub changed: bool,
}

impl Atom for View<'_> {
    fn bits(&self) -> usize {
        self.value.len().max(1)
    }

    fn connected(&self) -> bool {
        self.connected
    }

    fn changed(&self) -> bool {
        self.changed
    }

    fn kind(&self) -> AtomKind {
        self.kind
    }

    fn descriptor(&self) -> TypeDescriptor {
        match self.value.len() {
            0 => TypeDescriptor { name: "Gates".into(), kind: TypeKind::Composite(Vec::new()) },
            bits if self.signed => TypeDescriptor { name: format!("Signed::<{bits}>"), kind: TypeKind::Signed(bits) },
            bits => TypeDescriptor { name: format!("Bits::<{bits}>"), kind: TypeKind::Bits(bits) },
        }
    }

    fn vcd(&self) -> VCDValue {
        match *self.value {
            [] => VCDValue::Composite(Vec::new()),
            [bit] => bit.into(),
            _ => VCDValue::Vector(self.value.iter().rev().map(|&bit| bit.into()).collect()),
        }
    }

    fn id(&self) -> usize {
        self.id
    }

    /// RustHDL reads this of constants alone.
    fn verilog(&self) -> VerilogLiteral {
        false.into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}
