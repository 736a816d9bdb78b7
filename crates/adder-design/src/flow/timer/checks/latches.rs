//! What a path may take to a latch, and what it borrows there.

use adder_constraints::{EARLY, Edge, Rule};

use super::{Allowance, Capture, Checker, End, Required};
use crate::flow::timer::arrivals::{Arrival, Borrowed};
use crate::flow::timer::clocks::ClockPath;

pub(super) struct AtLatch {
    pub check: Required,
    /// If the data comes while the latch is open.
    through: Option<Borrowed>,
}

impl Checker<'_> {
    /// Data may come after the latch has opened, and then borrows that time from the paths behind it.
    pub(super) fn at_latch(&self, end: &End, arrival: &Arrival, capture: &Capture, rule: Rule) -> Option<AtLatch> {
        let (constraints, launch) = (self.timer.graph.constraints, self.arrivals.kinds[arrival.kind].edge);
        let ((closing, gate), (instance, _)) = (capture.clock?, end.pin?);
        let is_opening = |own: &ClockPath| {
            own.sense != closing.sense && own.edge == Edge { falls: !closing.edge.falls, ..closing.edge }
        };
        let opening = self.timer.clocks_at(instance, gate).into_iter().find(is_opening)?;
        let (count, limit) = match rule {
            Rule::Cycles(count, of_launch) => ((count, of_launch), 0.0),
            Rule::MaxDelay(limit, _) => ((1.0, false), limit),
            Rule::False => return None,
        };
        let (pulse, [plain, whole]) = (
            self.cycles.pulse(opening.edge),
            [(1.0, false), count].map(|own| self.cycles.span(launch.or(Some(opening.edge)), closing.edge, own)),
        );
        // With no clock, data starts with the cycle in which the latch opens.
        let [plain, whole] = [plain, whole].map(|span| span + launch.map_or(self.cycles.time(opening.edge), |_| 0.0));
        let uncertainty = constraints.uncertainty_between(launch, opening.edge).unwrap_or(opening.uncertainty);
        let after = |clock: &ClockPath| arrival.time - clock.arrival(EARLY) - self.pessimism(end, arrival, clock);
        let opens = Allowance { span: whole - pulse, fixed: limit - uncertainty };
        let named = [&end.nodes[..1], self.timer.graph.nodes(instance, gate).all()].concat();
        let (time, closes) = match constraints.settings.borrow_limit(&named, opening.edge.clock) {
            Some(most) => (after(&opening), Allowance { fixed: opens.fixed + most, ..opens }),
            None => (after(&closing) + capture.margin, Allowance { span: whole, ..opens }),
        };
        let (borrowed, late) = (after(&opening) - opens.at(self.scale), time - closes.at(self.scale));
        let check = match (borrowed > 0.0, late > 0.0) {
            (false, true) => (after(&opening), opens, None),
            (false, false) => (time, closes, Some(-borrowed)),
            (true, _) => (time, closes, Some(-late.max(0.0))),
        };
        let through =
            Borrowed { clock: opening, gate, time: arrival.time - late.max(0.0) - (plain - pulse) * self.scale };
        Some(AtLatch { check, through: (borrowed > late.max(0.0)).then_some(through) })
    }

    /// Data goes through a latch even where it is not checked, and by the exceptions on the edge that opens it.
    pub(super) fn borrow(&mut self, end: &End, arrival: &Arrival, capture: &Capture) {
        let (states, opening) =
            (&self.arrivals.kinds[arrival.kind].states, capture.edge.map(|own| Edge { falls: !own.falls, ..own }));
        let rule = self.timer.graph.constraints.exceptions.rule(states, end.nodes, arrival.edge, opening);
        if let (Rule::Cycles(..), Some((instance, pin))) = (rule, end.pin)
            && let Some(through) = self.at_latch(end, arrival, capture, rule).and_then(|own| own.through)
        {
            self.borrowings.entry((instance, pin, arrival.edge)).or_default().push(through);
        }
    }
}
