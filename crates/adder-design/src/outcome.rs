//! A finished design, and the figures measured on it.

use std::collections::BTreeMap;

use adder_base::{Id, IdVec, counted};
use adder_cells::{TimingGraph, rounded, total_area};
use adder_ir::{InstanceId, Net, NetNames};

use crate::check::signals;
use crate::circuit::{Circuit, Operation, Operator, Role};
use crate::lift::Part;
use crate::search::Finished;
use crate::timing::Analysis;

/// A netlist of library cells for a whole design, with its figures. Times are in ns. They are after placement where the
/// target has [`wires`](adder_cells::Target::wires), and otherwise before layout.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimized {
    /// Flat, structural Verilog with the top module's name and ports.
    pub verilog: String,
    /// Those of that netlist.
    pub figures: Figures,
    /// Those of Yosys's `synth` and one run of ABC, unless ABC cannot work with the library.
    pub plain: Option<Figures>,
    /// What the times take the wires to be, in words.
    pub wire_model: String,
    /// That which the times are for, if any.
    pub placement: Option<Placement>,
    /// The arithmetic that was built as such, the largest first. There is none where it did better as plain gates.
    pub datapaths: Vec<Datapath>,
    /// The path with the least slack, from its start to its end.
    pub critical_path: Vec<Step>,
    /// What was proved and what was simulated, in a few sentences.
    pub checks: Vec<String>,
    /// What may be wrong with the input, and each constraint that is not met.
    pub warnings: Vec<String>,
    /// A Yosys script that holds the netlist against the source, where [asked for](crate::Design::equivalence).
    pub equivalence: Option<String>,
}

/// How fast and how large a netlist is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// The shortest that it runs at, with the pulses that its registers need. With several clocks it is the fastest one's, with the others in proportion.
    pub period: f64,
    /// The worst of its setup checks, if a period or an SDC file gives it any; negative where one is missed.
    pub slack: Option<f64>,
    /// In the library's unit.
    pub area: f64,
    /// Registers too.
    pub cells: usize,
    /// The period with the library's wire load, and no placement.
    pub before_layout: f64,
    /// The µm of all wires but those to clock pins, if it is placed.
    pub wire: Option<f64>,
}

/// Cells on a square die, as an estimate of a layout. Lengths are in µm.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Placement {
    /// Of the die.
    pub side: f64,
    /// The middle of each cell but the macros, its area, and among the datapaths the one that it lies in.
    pub cells: Vec<([f64; 2], f64, Option<usize>)>,
}

/// Operators of the source that were built as one circuit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Datapath {
    /// The file and the line of its largest operator.
    pub source: String,
    /// Such as "1 product, 2 sums; 40 bits".
    pub shape: String,
    /// After the clock's edge, when its last input is ready.
    pub arrival: f64,
    /// The same for its last output.
    pub ready: f64,
    /// Of its cells. One that has taken in logic beside it counts for either.
    pub area: f64,
}

/// One net of a path.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// As in the Verilog; for a register, its instance and pin.
    pub net: String,
    /// The cell that drives it, or `input`; for the last step `setup` or `output`.
    pub driver: String,
    /// After the clock's edge.
    pub time: f64,
    /// Among the datapaths, the one that it lies in.
    pub datapath: Option<usize>,
    /// The signal of the source that it carries, with `!` before it for the inverse. Most nets within an operator have none.
    pub signal: Option<String>,
    /// The file and the line that compute it, or else those of its datapath.
    pub source: Option<String>,
    /// Where its cell is placed, if it has one.
    pub spot: Option<[f64; 2]>,
}

impl Figures {
    pub(crate) fn new(Finished { stage, analysis, .. }: &Finished) -> Self {
        let period = |own: &Analysis| rounded(own.scale * stage.surroundings.constraints.period().unwrap_or(0.0));
        Self {
            period: period(analysis),
            before_layout: period(analysis.before_layout(stage).as_ref().unwrap_or(analysis)),
            wire: analysis.assembly.graph.layout.as_ref().map(|layout| layout.wire()),
            slack: stage.scale.and(analysis.timing.slack).map(|slack| (slack * 1e4).floor() / 1e4 + 0.0),
            area: analysis.area(),
            cells: analysis.assembly.graph.instances().len(),
        }
    }
}

impl Datapath {
    /// With no figures yet.
    fn new(circuit: &Circuit, part: &Part) -> Self {
        let operations = || part.operations.iter().map(|&index| &circuit.operations[index]);
        let noun = |operation: &Operation| match operation.operator {
            Operator::Multiply => "product",
            Operator::Add | Operator::Subtract | Operator::Not => "sum",
            Operator::Quotient | Operator::Remainder => "division",
            _ if operation.is_shift() => "shift",
            _ if operation.is_selection() => "choice",
            _ => "comparison",
        };
        let count = |kind| (operations().filter(|own| noun(own) == kind).count(), kind);
        let counts = ["product", "division", "sum", "shift", "comparison", "choice"]
            .map(count)
            .into_iter()
            .filter(|own| own.0 > 0);
        let kinds: Vec<String> = counts.map(|(count, kind)| counted(count, kind)).collect();
        let bits = |own: &Operation| if own.is_comparison() { own.a.len().max(own.b.len()) } else { own.y.len() };
        let size = |own: &&Operation| (["product", "division"].contains(&noun(own)), noun(own) != "choice", bits(own));
        let source = operations().filter(|own| !own.source.is_empty()).max_by_key(size).map(|own| own.source.clone());
        let shape = format!("{}; {}", kinds.join(", "), counted(operations().map(bits).max().unwrap_or(0), "bit"));
        Self { source: source.unwrap_or_default(), shape, arrival: 0.0, ready: 0.0, area: 0.0 }
    }
}

/// With the place among them of the one that each net lies in.
fn datapaths(design: &Finished) -> (Vec<Datapath>, IdVec<Net, Option<usize>>) {
    let (assembly, latest) = (&design.analysis.assembly, design.analysis.timing.latest());
    let mut all =
        Vec::from_iter(design.parts.iter().map(|part| Datapath::new(design.stage.frame.circuit, part)).enumerate());
    let mut owners = latest.map(|_| None);
    design.owners.iter().zip(assembly.nets.iter()).for_each(|(&owner, &net)| owners[net] = owner);
    for (instance, cell) in assembly.graph.instances().iter().zip(assembly.graph.cells()) {
        let Some((owner, own)) = owners[instance.outputs[0]].map(|owner| &mut all[owner]) else { continue };
        let outside = instance.inputs.iter().filter(|&&net| owners[net] != Some(*owner));
        own.arrival = outside.map(|&net| rounded(latest[net])).fold(own.arrival, f64::max);
        own.ready = instance.outputs.iter().map(|&net| rounded(latest[net])).fold(own.ready, f64::max);
        own.area = total_area([own.area, cell.area]);
    }
    all.retain(|(_, own)| own.ready > 0.0 || own.area > 0.0);
    all.sort_by(|(_, x), (_, y)| y.area.total_cmp(&x.area));
    let places: BTreeMap<usize, usize> = all.iter().map(|own| own.0).zip(0..).collect();
    (all.into_iter().map(|own| own.1).collect(), owners.map(|owner| places.get(owner.as_ref()?).copied()))
}

fn spot(graph: &TimingGraph, instance: Option<InstanceId>) -> Option<[f64; 2]> {
    Some(graph.layout.as_ref()?.spots[instance?]?.map(f64::from))
}

fn placement(graph: &TimingGraph, owners: &IdVec<Net, Option<usize>>) -> Option<Placement> {
    let owner = |id: InstanceId| owners[*graph.instances()[id].outputs.first()?];
    let cells =
        graph.instances().ids().filter_map(|id| Some((spot(graph, Some(id))?, graph.cell_of(id).area, owner(id))));
    Some(Placement { side: graph.layout.as_ref()?.side.into(), cells: cells.collect() })
}

fn critical_path(design: &Finished, datapaths: &[Datapath], owners: &IdVec<Net, Option<usize>>) -> Vec<Step> {
    let Finished { stage, analysis, .. } = design;
    let Some((_, need)) = analysis.worst(stage.scale.unwrap_or(analysis.scale)) else { return Vec::new() };
    let (graph, names) = (&analysis.assembly.graph, NetNames::in_verilog(&analysis.assembly.graph.netlist));
    let (path, Circuit { elements, logic, .. }) = (analysis.timing.path(need), stage.frame.circuit);
    let wires = signals(design, &Vec::from_iter(path.iter().map(|own| own.0))).unwrap_or_default();
    let told = |wire: Option<(Net, bool)>| {
        let name = wire.and_then(|(wire, is_inverted)| {
            Some(format!("{}{}", if is_inverted { "!" } else { "" }, logic.names.get(&wire)?))
        });
        (name, wire.and_then(|own| Some(logic.places.get(&own.0)?.to_string())))
    };
    let step = |(&(net, time), wire): (&(Net, f64), &Option<(Net, bool)>)| {
        let (signal, source) = told(*wire);
        let source = source.or_else(|| Some(datapaths[owners[net]?].source.clone()).filter(|own| !own.is_empty()));
        let view = graph.driver_of(net);
        let fixed = graph.nets[net].driver.and_then(|instance| graph.netlist.instance_names.get(&instance)).zip(view);
        let name = fixed.map_or_else(|| names.of(net).to_string(), |(name, view)| format!("{name}/{}", view.output));
        let driver = view.map_or("input", |view| &view.name).to_string();
        Step {
            net: name,
            driver,
            time: rounded(time),
            datapath: owners[net],
            signal,
            source,
            spot: spot(graph, graph.nets[net].driver),
        }
    };
    let (net, driver) = match need.end {
        (_, Some((id, pin))) => {
            (format!("{}/{}", graph.netlist.instance_name(id), graph.cell_of(id).pins[pin].name), "setup")
        }
        (net, None) => (names.of(net).to_string(), "output"),
    };
    let element = need.end.1.and_then(|(id, _)| elements.get(id.index().checked_sub(analysis.assembly.first_fixture)?));
    let (signal, source) = told(element.and_then(|own| Some((*own.outputs.get(&Role::Data)?, false))));
    let source = source.or(element.map(|own| own.source.clone()).filter(|own| !own.is_empty()));
    let end = Step {
        net,
        driver: driver.to_string(),
        time: rounded(need.ready),
        datapath: None,
        signal,
        source,
        spot: spot(graph, need.end.1.map(|end| end.0)),
    };
    path.iter().zip(wires.iter().chain(std::iter::repeat(&None))).map(step).chain([end]).collect()
}

impl Optimized {
    pub(crate) fn new(
        design: &Finished,
        plain: Option<Figures>,
        is_plain: bool,
        checks: Vec<String>,
        mut warnings: Vec<String>,
    ) -> Self {
        let (Finished { stage, analysis, .. }, (datapaths, owners)) = (design, datapaths(design));
        let figures @ Figures { period, slack, area, cells, .. } = Figures::new(design);
        warnings.extend(stage.remarks.all().map(String::from));
        warnings.extend(is_plain.then(|| "the plain flow's netlist is the better one, so that is written".into()));
        warnings.extend((stage.scale.is_some() && slack.is_none()).then(|| "no path of the design is timed".into()));
        warnings.extend(analysis.violations.iter().cloned());
        if let Some(slack) = slack.filter(|&slack| slack < 0.0) {
            warnings.push(format!("the timing is missed by {:.4} ns; this is the fastest netlist found", -slack));
        }
        let graph = &analysis.assembly.graph;
        let verilog = format!(
            "// Optimized by timing-adder {}.\n// Period {period} ns {}, area {area}, {cells} cells.\n{}",
            env!("CARGO_PKG_VERSION"),
            graph.when(),
            analysis.assembly.verilog(stage.frame.circuit)
        );
        let critical_path = critical_path(design, &datapaths, &owners);
        let (wire_model, placement) = (stage.catalog.wire_model(graph), placement(graph, &owners));
        Self {
            verilog,
            figures,
            plain,
            wire_model,
            placement,
            datapaths,
            critical_path,
            checks,
            warnings,
            equivalence: None,
        }
    }
}
