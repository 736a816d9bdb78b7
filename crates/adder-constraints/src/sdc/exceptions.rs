//! Reads false paths, multicycle paths and limits on a path's delay.

use std::collections::BTreeSet;

use super::arguments::Arguments;
use super::inside::{Node, PinRole};
use super::objects::Kind;
use super::{Stated, Timer};
use crate::tcl::{Context, Held, Outcome, Value, error};

/// Each is looked at for every path that it may hold for.
const MAX_EXCEPTIONS: usize = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// So many periods: of the launching clock if this holds, and otherwise of the capturing one.
    Cycles(f64, bool),
    /// With whether the clocks' latencies are left out.
    MaxDelay(f64, bool),
    False,
}

/// What a `-from`, a `-through` or a `-to` names.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Points {
    pub nodes: BTreeSet<Node>,
    pub clocks: BTreeSet<usize>,
    /// Whether it holds for a rising edge, and for a falling one.
    pub edges: [bool; 2],
    /// Whether it names anything but clocks, be that ours or not.
    pub has_pins: bool,
}

#[derive(Clone)]
pub(super) struct Exception {
    pub rule: Stated<Rule>,
    pub from: Option<Points>,
    pub through: Vec<Points>,
    pub to: Option<Points>,
    /// The edges of the data at the end.
    pub edges: [bool; 2],
    /// Whether it is said to be for setup checks alone.
    pub is_for_setup: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    From,
    Through,
    To,
}

impl Timer<'_> {
    /// Whether a path starts or ends there, as `side` asks.
    fn is_terminal(&self, node: Node, side: Side) -> bool {
        match (node, self.subject.inside.and_then(|inside| inside.role(node))) {
            (Node::Logic, _) => false,
            (_, Some(role)) if side == Side::From => role == PinRole::Clock,
            (_, Some(role)) => matches!(role, PinRole::Data | PinRole::Async),
            _ => true,
        }
    }

    fn points(&mut self, command: &str, side: Side, (flag, list): (usize, &Value)) -> Outcome<Points> {
        let mut nodes = BTreeSet::new();
        for (kind, node) in self.kinds_and_nodes(list)? {
            let is_cell_of_logic = node == Node::Logic && kind == Kind::Cell;
            match side {
                Side::Through if node == Node::Logic => {
                    return error(format!("{command} has a -through that fits the logic, which is built anew"));
                }
                Side::Through => {}
                _ if kind == Kind::Net => return error(format!("{command} takes a net only after -through")),
                _ if self.is_terminal(node, side) || is_cell_of_logic => {}
                // A timer cuts all paths in two there.
                _ if command.ends_with("_delay") => {
                    return error(format!("{command} from or to a pin where no path starts or ends is not supported"));
                }
                Side::From if node != Node::Logic => self.notices.push(format!(
                    "{command} has a -from pin at which no path starts; name the register or its clock pin"
                )),
                _ => {}
            }
            nodes.insert(node);
        }
        let has_pins = self.objects(list)?.iter().any(|(kind, _)| *kind != Kind::Clock);
        let clocks = self.clocks_of(list, false)?.into_iter().filter(|_| side != Side::Through).collect();
        Ok(Points { nodes, clocks, edges: [flag != 2, flag != 1], has_pins })
    }

    pub(super) fn set_exception(&mut self, command: &str, words: &[Value], context: &Context) -> Outcome<()> {
        const FLAGS: &str = "-setup -hold -rise -fall -start -end -comment= -from= -rise_from= -fall_from= \
            -through= -rise_through= -fall_through= -to= -rise_to= -fall_to= -ignore_clock_latency";
        let arguments = Arguments::new(command, words, FLAGS);
        let number = || arguments.first_of(1).and_then(Value::real);
        let rule = match command {
            "set_false_path" => arguments.check().map(|()| Rule::False),
            "set_multicycle_path" => number().map(|cycles| Rule::Cycles(cycles, arguments.has("-start"))),
            _ => number().map(|time| Rule::MaxDelay(time * self.units.ns, arguments.has("-ignore_clock_latency"))),
        };
        let mut all = |side: Side, flags| -> Outcome<Vec<Points>> {
            arguments.each_of(flags).map(|own| self.points(command, side, own)).collect()
        };
        let from = all(Side::From, ["-from", "-rise_from", "-fall_from"])?.pop();
        let through = all(Side::Through, ["-through", "-rise_through", "-fall_through"])?;
        let to = all(Side::To, ["-to", "-rise_to", "-fall_to"])?.pop();
        let sizes: Vec<usize> =
            from.iter().chain(&through).chain(&to).map(|own| own.nodes.len() + own.clocks.len()).collect();
        if command == "set_min_delay" || !arguments.either("-setup", "-hold")[0] || sizes.contains(&0) {
            return Ok(());
        }
        if sizes.is_empty() {
            return error(format!("{command} needs -from, -through or -to"));
        }
        if self.exceptions.len() == MAX_EXCEPTIONS && self.subject.inside.is_some() {
            return error(format!("there are more than {MAX_EXCEPTIONS} exceptions"));
        }
        // It stays for as long as the script runs.
        std::mem::forget(Held::new(1024 + 32 * sizes.iter().sum::<usize>()));
        let (edges, is_for_setup) =
            (arguments.either("-rise", "-fall"), arguments.has("-setup") && !arguments.has("-hold"));
        self.exceptions.push(Exception { rule: Stated::new(context, rule)?, from, through, to, edges, is_for_setup });
        Ok(())
    }
}
