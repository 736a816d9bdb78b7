//! What a path may take to a latch, and what it borrows there.

use adder_constraints::{EARLY, Edge, Rule};

use super::arrivals::{Arrival, Borrowed};
use super::checks::{Allowance, Capture, Checker, End, Required};
use super::timer::ClockPath;

/// With the data that goes through, if it comes while the latch is open.
type AtLatch = (Required, Option<Borrowed>);

impl Checker<'_> {
    /// Data may come after the latch has opened, and then borrows that time from the paths behind it.
    pub fn at_latch(&self, end: &End, arrival: &Arrival, capture: &Capture, rule: Rule) -> Option<AtLatch> {
        let (constraints, launch) = (self.timer.constraints, self.arrivals.kinds[arrival.kind].edge);
        let ((closing, gate), (instance, _)) = (capture.clock?, end.pin?);
        let clocks = self.timer.clocks_with(instance, gate, 1 - closing.sense);
        let opening = clocks.into_iter().find(|own| own.edge == Edge { falls: !closing.edge.falls, ..closing.edge })?;
        let (count, limit) = match rule {
            Rule::Cycles(count, of_launch) => ((count, of_launch), 0.0),
            Rule::MaxDelay(limit, _) => ((1.0, false), limit),
            Rule::False => return None,
        };
        // With no clock, data starts with the cycle in which the latch opens.
        let (pulse, start) = (self.cycles.pulse(opening.edge), launch.map_or(self.cycles.time(opening.edge), |_| 0.0));
        let span = |count| self.cycles.span(launch.or(Some(opening.edge)), closing.edge, count) + start;
        let (plain, whole) = (span((1.0, false)), span(count));
        let uncertainty = constraints.uncertainty_between(launch, opening.edge).unwrap_or(opening.uncertainty);
        let after = |clock: &ClockPath| arrival.time - clock.arrival(EARLY) - self.pessimism(end, arrival, clock);
        let opens = Allowance { span: whole - pulse, fixed: limit - uncertainty };
        let named = [&end.nodes[..1], &self.timer.nodes(instance, gate)].concat();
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
        Some((check, (borrowed > late.max(0.0)).then_some(through)))
    }

    /// Data goes through a latch even where it is not checked, and by the exceptions on the edge that opens it.
    pub fn borrow(&mut self, end: &End, arrival: &Arrival, capture: &Capture) {
        let (states, opening) =
            (&self.arrivals.kinds[arrival.kind].states, capture.edge.map(|own| Edge { falls: !own.falls, ..own }));
        let rule = self.timer.constraints.exceptions.rule(states, &end.nodes, arrival.edge, opening);
        if let (Rule::Cycles(..), Some((instance, pin))) = (rule, end.pin)
            && let Some((_, Some(through))) = self.at_latch(end, arrival, capture, rule)
        {
            self.borrowings.entry((instance, pin, arrival.edge)).or_default().push(through);
        }
    }
}
