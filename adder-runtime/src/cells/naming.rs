//! What the options say of how an SDC file is laid on a circuit.

use adder_base::{Error, Result, counted};

use crate::options::{Key, Options, Resolved, Value};

/// How an SDC file is to be laid on a spec.
#[derive(Default)]
pub(crate) struct Naming {
    /// What the file calls the first ports.
    pub names: Vec<String>,
    /// Whether the options give the arrival times, in place of the file.
    pub keeps_arrivals: bool,
}

impl Options {
    /// `ports` serves the SDC file, unless there is a file of arrival times.
    pub(crate) fn for_sdc(&self) -> (Options, Naming) {
        let keeps_arrivals = self.gives_arrivals();
        match self.get(Key::Ports).filter(|_| !self.has(Key::ArrivalsFile)) {
            Some(Value::Names(names)) => {
                (self.clone().without(Key::Ports), Naming { names: names.clone(), keeps_arrivals })
            }
            _ => (self.clone(), Naming { names: Vec::new(), keeps_arrivals }),
        }
    }
}

impl Naming {
    /// Checks the names, and adds the options that give the same reading again.
    pub(crate) fn spell(&self, Resolved { spec, written_out, .. }: &mut Resolved) -> Result<()> {
        let ports = spec.function.ports().count();
        if self.names.len() > ports || self.names.iter().any(|name| name.trim().is_empty()) {
            let complaint = format!("takes up to {}: the inputs, then the outputs", counted(ports, "name"));
            return Err(Error::about(Key::Ports, complaint));
        }
        if !self.names.is_empty() {
            *written_out = written_out.clone().ports(&self.names);
        }
        if self.keeps_arrivals && !written_out.gives_arrivals() {
            *written_out = written_out.clone().arrivals_of(&spec.function.inputs()[0].name, &spec.arrivals[0]);
        }
        Ok(())
    }
}
