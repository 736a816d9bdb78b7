//! What changes how delays are reckoned: derates, wire loads, constants, disabled arcs, and margins.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::quoted;

use super::arguments::Arguments;
use super::clocks::LATE;
use super::inside::Node;
use super::objects::Kind;
use super::{Constraints, Timer};
use crate::tcl::{Context, Outcome, Stop, Value, error};

/// No corner is this far from its tables.
const MAX_DERATE: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Derated {
    Net,
    Cell,
    Check,
}

/// What a setting is for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Scope {
    All,
    Clock(usize),
    Node(Node),
}

#[derive(Clone, Default)]
pub struct Settings {
    /// With whether it is for clocks, a corner and an edge.
    derates: BTreeMap<(Scope, Derated, bool, [usize; 2]), f64>,
    pub wire_load: Option<String>,
    pub constants: BTreeMap<Node, bool>,
    /// Ports and pins; and a cell with the pins from and to which its arcs are cut.
    pub disabled: BTreeSet<Node>,
    pub disabled_arcs: BTreeSet<(usize, Option<usize>, Option<usize>)>,
    /// For each edge of the enable.
    gating_margins: BTreeMap<(Scope, usize), f64>,
    borrow_limits: BTreeMap<Scope, f64>,
}

impl Settings {
    /// `cell` is among the fixed ones.
    pub fn derate(&self, cell: Option<usize>, what: Derated, is_clock: bool, corner: usize, edge: usize) -> f64 {
        let scopes = cell.map(|cell| Scope::Node(Node::Cell(cell))).into_iter().chain([Scope::All]);
        scopes
            .into_iter()
            .find_map(|scope| self.derates.get(&(scope, what, is_clock, [corner, edge])))
            .map_or(1.0, |own| *own)
    }

    /// The first of `nodes` that has one counts, then the clock, and then the design.
    fn scopes(nodes: &[Node], clock: usize) -> impl Iterator<Item = Scope> {
        nodes.iter().map(|&node| Scope::Node(node)).chain([Scope::Clock(clock), Scope::All])
    }

    pub fn gating_margin(&self, nodes: &[Node], clock: usize, edge: usize) -> f64 {
        Self::scopes(nodes, clock).find_map(|scope| self.gating_margins.get(&(scope, edge))).map_or(0.0, |own| *own)
    }

    pub fn borrow_limit(&self, nodes: &[Node], clock: usize) -> Option<f64> {
        Self::scopes(nodes, clock).find_map(|scope| self.borrow_limits.get(&scope)).copied()
    }
}

impl Constraints<'_> {
    pub fn settings(&self) -> &Settings {
        &self.timer.settings
    }
}

impl Timer<'_> {
    fn scopes(&mut self, command: &str, list: Option<&&Value>, kinds: &[Kind]) -> Outcome<Vec<Scope>> {
        let Some(list) = list else { return Ok(vec![Scope::All]) };
        let clocks = self.clocks_of(list, false)?.into_iter().map(Scope::Clock);
        Ok(clocks.chain(self.nodes(command, list, kinds)?.into_iter().map(Scope::Node)).collect())
    }

    /// A command's number, and whatever list follows it.
    fn number_and_list<'a, 'v>(arguments: &'a Arguments<'v>) -> Outcome<(f64, Option<&'a &'v Value>)> {
        Ok((arguments.first_of(arguments.values.len().clamp(1, 2))?.real()?, arguments.values.get(1)))
    }

    pub(super) fn set_derate(&mut self, command: &str, words: &[Value]) -> Outcome<()> {
        const FLAGS: &str = "-rise -fall -early -late -clock -data -net_delay -cell_delay -cell_check";
        const KINDS: [(&str, Derated); 3] =
            [("-net_delay", Derated::Net), ("-cell_delay", Derated::Cell), ("-cell_check", Derated::Check)];
        let arguments = Arguments::new(command, words, FLAGS);
        let (factor, list) = Self::number_and_list(&arguments)?;
        if arguments.has("-early") == arguments.has("-late") || !(factor > 0.0 && factor <= MAX_DERATE) {
            return error(format!(
                "{command} needs one of -early and -late, and a factor above 0 and up to {MAX_DERATE}"
            ));
        }
        let objects = list.map(|list| self.objects(list)).transpose()?.unwrap_or_default();
        let mut scopes = self.scopes(command, list, &[Kind::Cell])?;
        for (_, name) in objects.iter().filter(|(kind, _)| *kind == Kind::LibraryCell) {
            let cells = self.subject.inside.into_iter().flat_map(|inside| inside.cells.iter().enumerate());
            let own = cells.filter(|(_, cell)| cell.kind.as_ref() == Some(name));
            scopes.extend(own.map(|(cell, _)| Scope::Node(Node::Cell(cell))));
            if self.subject.library.is_some_and(|library| library.placed.contains(name)) {
                return error(format!("{command} on the library cell {} is not supported", quoted(name)));
            }
        }
        let mut kinds: Vec<Derated> =
            KINDS.into_iter().filter(|(flag, _)| arguments.has(flag)).map(|own| own.1).collect();
        kinds.retain(|&kind| list.is_none() || kind != Derated::Net);
        if kinds.is_empty() {
            kinds.extend([Derated::Cell].into_iter().chain(list.is_none().then_some(Derated::Net)));
        }
        let paths = arguments.either("-data", "-clock");
        for (scope, kind) in scopes.into_iter().flat_map(|scope| kinds.iter().map(move |&kind| (scope, kind))) {
            for is_clock in [false, true].into_iter().filter(|&is_clock| paths[usize::from(is_clock)]) {
                let keys = arguments.corners_and_edges().map(|own| (scope, kind, is_clock, own));
                self.settings.derates.extend(keys.map(|key| (key, factor)));
            }
        }
        Ok(())
    }

    pub(super) fn set_library_part(&mut self, command: &str, words: &[Value]) -> Outcome<()> {
        let arguments = Arguments::new(command, words, "-name= -library= -min -max -analysis_type=");
        arguments.check()?;
        let Some(library) = self.subject.library.filter(|_| arguments.is_for_max()) else { return Ok(()) };
        if command == "set_wire_load_model" {
            let name = arguments.get("-name").map_or_else(|| error(format!("{command} needs -name")), Value::text)?;
            if !library.wire_loads.iter().any(|own| own == name) {
                return error(format!("{command} has {}, which is no wire load of the library", quoted(name)));
            }
            self.settings.wire_load = Some(name.to_string());
            return Ok(());
        }
        let is_default = |name: &&Value| library.conditions.as_ref().is_some_and(|own| name.is(own));
        let is_usual = arguments.get("-analysis_type").is_none_or(|kind| kind.is("on_chip_variation"));
        if !is_usual || !arguments.values.iter().all(is_default) {
            return error(format!(
                "{command} is supported only for the library's default conditions, with on_chip_variation"
            ));
        }
        Ok(())
    }

    /// Those of a list's ports and pins that are ours. Only a whole design's timer follows what is set on them.
    fn own_nodes(&mut self, command: &str, list: &Value, kinds: &[Kind]) -> Outcome<Vec<Node>> {
        match self.nodes(command, list, kinds)? {
            nodes if nodes.is_empty() || self.subject.inside.is_some() => Ok(nodes),
            _ => error(format!("{command} on a port of this circuit is not supported")),
        }
    }

    pub(super) fn set_constant(&mut self, command: &str, words: &[Value]) -> Outcome<()> {
        let arguments = Arguments::new(command, words, "");
        let nodes = self.own_nodes(command, arguments.objects()?, &[Kind::Port, Kind::Pin])?;
        let value = match command {
            _ if nodes.is_empty() => return Ok(()),
            "set_case_analysis" => arguments.first_of(2)?.text()?,
            _ => arguments.first_of(1).map(|_| command.trim_start_matches("set_logic_"))?,
        };
        let value = match value {
            "0" | "zero" => false,
            "1" | "one" => true,
            _ => return error(format!("{command} with {} is not supported", quoted(value))),
        };
        self.settings.constants.extend(nodes.into_iter().map(|node| (node, value)));
        Ok(())
    }

    pub(super) fn set_disable_timing(&mut self, command: &str, words: &[Value]) -> Outcome<()> {
        let arguments = Arguments::new(command, words, "-from= -to=");
        let list = arguments.first_of(1)?;
        if self.objects(list)?.iter().any(|(kind, _)| *kind == Kind::LibraryCell) {
            return error(format!("{command} on a library cell is not supported"));
        }
        for node in self.own_nodes(command, list, &[Kind::Port, Kind::Pin, Kind::Cell])? {
            // OpenSTA then takes it for open, or for having no delay.
            if let (Node::Cell(cell) | Node::Pin(cell, _), Some(inside)) = (node, self.subject.inside)
                && inside.cells[cell].is_latch
            {
                return error(format!("{command} on a latch is not supported"));
            }
            let (Node::Cell(cell), Some(inside)) = (node, self.subject.inside) else {
                self.settings.disabled.insert(node);
                continue;
            };
            let pins = |flag: &str| {
                let Some(name) = arguments.get(flag).map(Value::text).transpose()? else { return Ok(vec![None]) };
                let is_named = |own: &str| own == name || super::ports::split(own).0 == name;
                let pins = inside.cells[cell].pins.iter().enumerate().filter(|(_, (own, _))| is_named(own));
                let pins: Vec<_> = pins.map(|(pin, _)| Some(pin)).collect();
                if pins.is_empty() {
                    error(format!("{} has no pin {}", quoted(&inside.cells[cell].name), quoted(name)))
                } else {
                    Ok(pins)
                }
            };
            let (from, to) = (pins("-from")?, pins("-to")?);
            self.settings
                .disabled_arcs
                .extend(from.iter().flat_map(|&from| to.iter().map(move |&to| (cell, from, to))));
        }
        Ok(())
    }

    pub(super) fn set_gating_check(&mut self, command: &str, words: &[Value]) -> Outcome<()> {
        let arguments = Arguments::new(command, words, "-setup= -hold= -rise -fall");
        arguments.check()?;
        let Some(margin) = arguments.get("-setup").map(Value::real).transpose()? else { return Ok(()) };
        for scope in self.scopes(command, arguments.values.first(), &[Kind::Cell, Kind::Pin])? {
            self.settings.gating_margins.extend(arguments.edges().map(|edge| ((scope, edge), margin * self.units.ns)));
        }
        Ok(())
    }

    pub(super) fn set_borrow_limit(&mut self, command: &str, words: &[Value]) -> Outcome<()> {
        let arguments = Arguments::new(command, words, "");
        let limit = arguments.first_of(2)?.real()? * self.units.ns;
        let scopes = self.scopes(command, arguments.values.get(1), &[Kind::Cell, Kind::Pin])?;
        self.settings.borrow_limits.extend(scopes.into_iter().map(|scope| (scope, limit)));
        Ok(())
    }

    /// None of these waits to see whether a port of ours needs it.
    pub(super) fn refuse_doubt(context: &Context) -> Outcome<()> {
        context.doubt().map_or(Ok(()), |reason| Err(Stop::Unknown(reason.to_string())))
    }
}

impl Settings {
    /// The one factor for all late delays of data, which is what a circuit outside a whole design can have.
    pub fn one_derate(&self, has_stages: bool) -> Option<f64> {
        let of = |what, edge| self.derate(None, what, false, LATE, edge);
        let factor = of(Derated::Cell, 0);
        let is_even = (0..2).all(|edge| {
            of(Derated::Cell, edge) == factor
                && of(Derated::Net, edge) == factor
                && (!has_stages || of(Derated::Check, edge) == 1.0)
        });
        is_even.then_some(factor)
    }
}
