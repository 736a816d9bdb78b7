//! A mapped netlist as Verilog: cell instances alone, one to a line.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use crate::arith::PortShape;
use crate::base::error::{Error, Result, quoted};
use crate::base::shell;
use crate::emit::{self, Format, names};
use crate::flow::mapped::Mapped;
use crate::library::{Cell, CellNetlist, NetKind};
use crate::schematic::{self, CellType};

impl Mapped {
    /// Structural Verilog that OpenSTA and Yosys read, named as by [`Circuit::verilog`](crate::Circuit::verilog).
    pub fn verilog(&self) -> String {
        Export { mapped: self, format: Format::Verilog, name: self.spec.function.title.into() }.to_string()
    }

    /// The netlist or its testbench, under `name` or else the default one.
    ///
    /// # Errors
    /// For a bad name, and for a format other than those two.
    pub fn export(&self, format: Format, name: Option<&str>) -> Result<impl Display + use<'_>> {
        if !matches!(format, Format::Verilog | Format::Testbench) {
            return Err(Error::usage("a netlist of cells is written as Verilog alone"));
        }
        let name = names::checked(&self.spec.function, self.cell_netlist.clocking(), format, name)?;
        if self.cell_names.binary_search(&name).is_ok() {
            return Err(Error::usage(format!("the name {} is taken by a cell", quoted(&name))));
        }
        Ok(Export { mapped: self, format, name })
    }
}

struct Export<'a> {
    mapped: &'a Mapped,
    format: Format,
    name: String,
}

impl Display for Export<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { mapped, format, name } = self;
        let mut flags = mapped.spec.flags();
        flags.extend(mapped.libraries.iter().map(|path| shell::flag("liberty", path.as_ref())));
        flags.extend(mapped.sdc.iter().map(|path| shell::flag("sdc", path.as_ref())));
        flags.extend(mapped.driver.iter().map(|cell| shell::flag("driver", cell.as_ref())));
        flags.extend(mapped.load.iter().map(|pf| format!("--load {pf}")));
        flags.extend(mapped.dont_use.iter().map(|pattern| shell::flag("dont-use", pattern.as_ref())));
        flags.extend(mapped.allows_late.then(|| "--allow-late".to_string()));
        let summary =
            format!("Delay {} ns before layout, area {}, {} cells.", mapped.delay(), mapped.area(), mapped.cells());
        emit::write_header(f, *format, &summary, flags, name)?;
        if *format == Format::Testbench {
            return emit::write_testbench(f, &mapped.spec.function, mapped.cell_netlist.clocking(), name);
        }
        write_module(f, &mapped.cell_netlist, name)?;
        write_notes(f, mapped)
    }
}

fn write_notes(f: &mut Formatter<'_>, mapped: &Mapped) -> fmt::Result {
    let netlist = &mapped.cell_netlist;
    let cells: BTreeMap<&str, &[Cell]> =
        netlist.instances().ids().map(|id| (netlist.cell_of(id).name.as_str(), netlist.views_of(id))).collect();
    let cells = cells.into_values().map(|views| CellType {
        name: views[0].name.clone(),
        inputs: views[0].pins.iter().map(|pin| pin.name.clone()).collect(),
        outputs: views.iter().map(|view| (view.output.clone(), view.rows())).collect(),
        clock: views[0].register().map(|data| 1 - data),
    });
    let mut rest = mapped.output_times();
    let outputs = netlist.outputs().iter().filter_map(|port| rest.split_off(..port.ty.bits));
    let times = mapped.arrivals().iter().map(Vec::as_slice).chain(outputs);
    let times = mapped.spec.function.ports().map(|port| port.name.as_str()).zip(times);
    schematic::write_notes(f, cells, times, (netlist.clocking(), mapped.delay()))
}

fn write_module(f: &mut Formatter<'_>, netlist: &CellNetlist, name: &str) -> fmt::Result {
    let controls = netlist.clocking().ports().iter().map(|name| PortShape::wire(name));
    let inputs: Vec<PortShape> = controls.chain(netlist.inputs().iter().cloned()).collect();
    let (inputs, outputs) = (&inputs[..], netlist.outputs());
    let ports: Vec<&str> = inputs.iter().chain(outputs).map(|port| port.name.as_str()).collect();
    writeln!(f, "module {name} ({});", ports.join(", "))?;
    for (direction, ports) in [("input", inputs), ("output", outputs)] {
        // OpenSTA does not read `signed`.
        for port in ports {
            writeln!(f, "  {direction} {}{};", super::verilog::range(port), port.name)?;
        }
    }
    for net in netlist.nets().ids().filter(|&net| matches!(netlist.nets()[net].kind, NetKind::Inner(_))) {
        writeln!(f, "  wire {};", netlist.net_name(net))?;
    }
    for instance in netlist.instances().ids() {
        let pins: Vec<String> =
            netlist.connections(instance).map(|(pin, net)| format!(".{pin}({})", netlist.net_name(net))).collect();
        writeln!(f, "  {} {} ({});", netlist.cell_of(instance).name, netlist.instance_name(instance), pins.join(", "))?;
    }
    writeln!(f, "endmodule")
}
