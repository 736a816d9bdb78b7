//! A finished design, and the figures measured on it.

use adder_base::{IdVec, counted};
use adder_cells::{rounded, total_area};
use adder_ir::{Net, NetNames};

use super::analysis::Analysis;
use super::lift::Part;
use super::search::Finished;
use super::stage::Stage;
use super::verilog::verilog;
use crate::flat::{Module, Operation, Operator};

/// A netlist of library cells for a whole design, with its figures. Times are in ns, and before layout.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimized {
    /// Flat, structural Verilog with the top module's name and ports.
    pub verilog: String,
    /// Those of that netlist.
    pub figures: Figures,
    /// Those of Yosys's `synth` and one run of ABC, unless ABC cannot work with the library.
    pub plain: Option<Figures>,
    /// The arithmetic that was built as such, the largest first. There is none where it did better as plain gates.
    pub datapaths: Vec<Datapath>,
    /// The path with the least slack, from its start to its end.
    pub critical_path: Vec<Step>,
    /// What was proved and what was simulated, in a few sentences.
    pub checks: Vec<String>,
    /// What may be wrong with the input, and each constraint that is not met.
    pub warnings: Vec<String>,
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
}

impl Figures {
    pub(super) fn new(stage: &Stage, analysis: &Analysis) -> Self {
        Self {
            period: rounded(analysis.scale * stage.surroundings.constraints.period().unwrap_or(0.0)),
            slack: stage.scale.and(analysis.timing.slack).map(|slack| (slack * 1e4).floor() / 1e4 + 0.0),
            area: analysis.area(),
            cells: analysis.assembly.graph.instances().len(),
        }
    }
}

impl Datapath {
    /// With no figures yet.
    fn new(module: &Module, part: &Part) -> Self {
        let operations = || part.operations.iter().map(|&index| &module.operations[index]);
        let noun = |operation: &Operation| match operation.operator {
            Operator::Multiply => "product",
            Operator::Add | Operator::Subtract | Operator::Not => "sum",
            Operator::Choose(_) => "choice",
            _ => "comparison",
        };
        let count = |kind: &str| {
            Some(operations().filter(|own| noun(own) == kind).count())
                .filter(|&count| count > 0)
                .map(|count| counted(count, kind))
        };
        let kinds: Vec<String> = ["product", "sum", "comparison", "choice"].into_iter().filter_map(count).collect();
        let bits = |own: &Operation| if noun(own) == "comparison" { own.a.len().max(own.b.len()) } else { own.y.len() };
        let largest = operations()
            .filter(|own| !own.source.is_empty())
            .max_by_key(|own| (noun(own) == "product", noun(own) != "choice", bits(own)));
        let shape = format!("{}; {}", kinds.join(", "), counted(operations().map(bits).max().unwrap_or(0), "bit"));
        Self {
            source: largest.map(|own| own.source.clone()).unwrap_or_default(),
            shape,
            arrival: 0.0,
            ready: 0.0,
            area: 0.0,
        }
    }
}

/// With the place among them of the one that each net lies in.
fn datapaths(module: &Module, ours: &Finished) -> (Vec<Datapath>, IdVec<Net, Option<usize>>) {
    let (assembly, latest) = (&ours.analysis.assembly, ours.analysis.timing.latest());
    let mut all: Vec<Datapath> = ours.parts.iter().map(|part| Datapath::new(module, part)).collect();
    let (netlist, mut owners) = (&assembly.graph, latest.map(|_| None));
    ours.owners.iter().zip(assembly.nets.iter()).for_each(|(&owner, &net)| owners[net] = owner);
    for (instance, cell) in netlist.instances().iter().zip(netlist.cells()) {
        let Some(owner) = owners[instance.outputs[0]] else { continue };
        let own = &mut all[owner];
        let outside = instance.inputs.iter().filter(|&&net| owners[net] != Some(owner));
        own.arrival = outside.map(|&net| rounded(latest[net])).fold(own.arrival, f64::max);
        own.ready = instance.outputs.iter().map(|&net| rounded(latest[net])).fold(own.ready, f64::max);
        own.area = total_area([own.area, cell.area]);
    }
    let mut order: Vec<usize> = (0..all.len()).filter(|&part| all[part].ready > 0.0 || all[part].area > 0.0).collect();
    order.sort_by(|&x, &y| all[y].area.total_cmp(&all[x].area));
    let mut places = vec![None; all.len()];
    order.iter().enumerate().for_each(|(place, &part)| places[part] = Some(place));
    (order.into_iter().map(|part| all[part].clone()).collect(), owners.map(|owner| places[(*owner)?]))
}

fn critical_path(stage: &Stage, analysis: &Analysis, owner: impl Fn(Net) -> Option<usize>) -> Vec<Step> {
    let Some((_, need)) = analysis.worst(stage.scale.unwrap_or(analysis.scale)) else { return Vec::new() };
    let (netlist, names) = (&analysis.assembly.graph, NetNames::in_verilog(&analysis.assembly.graph.netlist));
    let step = |(net, time): (Net, f64)| {
        let (instance, view) = (netlist.nets[net].driver, netlist.driver_of(net));
        let fixed = instance.and_then(|instance| netlist.netlist.instance_names.get(&instance)).zip(view);
        let name = fixed.map_or_else(|| names.of(net).to_string(), |(name, view)| format!("{name}/{}", view.output));
        Step {
            net: name,
            driver: view.map_or("input", |view| &view.name).to_string(),
            time: rounded(time),
            datapath: owner(net),
        }
    };
    let (net, driver) = match need.end {
        (_, Some((instance, pin))) => (
            format!("{}/{}", netlist.netlist.instance_name(instance), netlist.cell_of(instance).pins[pin].name),
            "setup",
        ),
        (net, None) => (names.of(net).to_string(), "output"),
    };
    let end = Step { net, driver: driver.to_string(), time: rounded(need.ready), datapath: None };
    analysis.timing.path(need).into_iter().map(step).chain([end]).collect()
}

impl Optimized {
    /// `searched` is that of `analysis`, unless that is the plain flow's.
    pub(super) fn new(stage: &Stage, analysis: &Analysis, searched: Option<&Finished>, checks: Vec<String>) -> Self {
        let (datapaths, owners) = searched.map(|ours| datapaths(stage.logic.module, ours)).unzip();
        let critical_path = critical_path(stage, analysis, |net| owners.as_ref()?[net]);
        let (figures, mut warnings) =
            (Figures::new(stage, analysis), Vec::from_iter(stage.remarks.all().map(String::from)));
        warnings.extend(
            searched.is_none().then(|| "the plain flow's netlist is the better one, so that is written".to_string()),
        );
        warnings.extend(
            (stage.scale.is_some() && figures.slack.is_none()).then(|| "no path of the design is timed".to_string()),
        );
        warnings.extend(analysis.violations.iter().cloned());
        let missed = figures.slack.filter(|&slack| slack < 0.0);
        warnings.extend(
            missed.map(|slack| format!("the timing is missed by {:.4} ns; this is the fastest netlist found", -slack)),
        );
        let Figures { period, area, cells, .. } = figures;
        let header = format!(
            "// Optimized by timing-adder {}.\n// Period {period} ns before layout, area {area}, {cells} cells.\n",
            env!("CARGO_PKG_VERSION")
        );
        Self {
            verilog: header + &verilog(stage.logic.module, &analysis.assembly.graph.netlist),
            figures,
            plain: None,
            datapaths: datapaths.unwrap_or_default(),
            critical_path,
            checks,
            warnings,
        }
    }
}
