//! Cuts a netlist into stages: each table and each column of a chain goes into the first that has time for it.

use std::ops::Range;

use adder_ir::{Builder, Clocking, Gate, Kind, Net, Netlist, Operator, Part};

use crate::timing::{Cover, Family, Ticks, Timer};

/// A pipeline that lacks only the registers before its outputs.
pub struct Cutter<'a> {
    logic: &'a Netlist,
    /// What the loads that each net has in the logic add to its time.
    burdens: Vec<Ticks>,
    period: Ticks,
    builder: Builder,
    timer: Timer,
    /// For each net of the logic.
    homes: Vec<Home>,
}

/// A net in the stage that makes it, and behind each register that it has got so far.
#[derive(Clone, Default)]
struct Home {
    stage: usize,
    copies: Vec<Net>,
    burden: Ticks,
}

impl<'a> Cutter<'a> {
    /// What is too slow for any stage gets one of its own, which is then longer than `period`.
    pub fn new(logic: &'a Netlist, cover: &Cover, family: &'static Family, arrivals: &[Ticks], period: Ticks) -> Self {
        let burdens = cover.loads.iter().map(|&loads| family.burden(loads)).collect();
        let (builder, timer, homes) =
            (Builder::beside(logic), Timer::new(family, arrivals), vec![Home::default(); logic.net_count()]);
        let mut cutter = Self { logic, burdens, period, builder, timer, homes };
        (0..logic.first_gate() as u32).map(Net).for_each(|net| cutter.settle(net, 0, net));
        let columns = family.shortest_chain as Ticks - 2;
        let least_chain =
            family.launch + family.route + family.entry + family.step * columns + family.exit + family.carry_setup();
        for part in logic.parts() {
            match part {
                Part::Gate(net, gate) => cutter.place_gate(net, gate),
                Part::Operator(product @ Operator { kind: Kind::Product(_), .. }) => cutter.place_product(product),
                Part::Operator(sum) if least_chain <= period => cutter.place_chain(sum),
                Part::Operator(sum) => {
                    sum.gates
                        .clone()
                        .filter_map(|net| Some((Net(net), logic.driver(Net(net))?)))
                        .for_each(|(net, gate)| cutter.place_gate(net, gate));
                }
            }
        }
        cutter
    }

    /// The fewest stages for outputs that are due at `required` in the last.
    pub fn stages(&mut self, required: &[Ticks]) -> usize {
        let (logic, setup) = (self.logic, self.timer.family.setup);
        let needed = |(bit, net): (usize, Net)| {
            let stage = self.homes[net.index()].stage;
            let is_late = |&due: &Ticks| due < self.period && self.time(net, stage) + setup > due;
            stage + 1 + usize::from(required.get(bit).is_some_and(is_late))
        };
        logic.output_nets().enumerate().map(needed).max().unwrap_or(1)
    }

    /// In no fewer than its own [`stages`](Self::stages).
    pub fn finish(mut self, clocking: Clocking) -> Netlist {
        let mut images = vec![Net::ZERO; self.logic.net_count()];
        self.logic.output_nets().for_each(|net| images[net.index()] = self.at(net, clocking.latency));
        self.builder.finish_beside(self.logic, |net| images[net.index()]).clocked(clocking).swept().netlist
    }

    fn settle(&mut self, old: Net, stage: usize, new: Net) {
        self.timer.catch_up(self.builder.so_far());
        self.timer.delay(new, self.burdens[old.index()]);
        self.homes[old.index()] = Home { stage, copies: vec![new], burden: self.burdens[old.index()] };
    }

    fn at(&mut self, old: Net, stage: usize) -> Net {
        let home = &mut self.homes[old.index()];
        if home.copies[0].is_constant() {
            return home.copies[0];
        }
        while home.copies.len() <= stage - home.stage {
            let register = self.builder.push(Gate::Register(home.copies[home.copies.len() - 1]));
            self.timer.catch_up(self.builder.so_far());
            self.timer.delay(register, home.burden);
            home.copies.push(register);
        }
        home.copies[stage - home.stage]
    }

    fn time(&self, old: Net, stage: usize) -> Ticks {
        let home = &self.homes[old.index()];
        let is_fresh = home.stage == stage || home.copies[0].is_constant();
        if is_fresh { self.timer.known(home.copies[0]) } else { self.timer.family.launch + home.burden }
    }

    fn last_stage(&self, nets: impl Iterator<Item = Net>) -> usize {
        nets.map(|net| self.homes[net.index()].stage).max().unwrap_or(0)
    }

    fn place_gate(&mut self, old: Net, gate: Gate) {
        let first = self.last_stage(gate.inputs());
        for stage in [first, first + 1] {
            let copy = gate.map(|input| self.at(input, stage));
            let new = self.builder.push(copy);
            if stage > first || self.timer.time(self.builder.so_far(), new) + self.timer.family.setup <= self.period {
                return self.settle(old, stage, new);
            }
        }
    }

    fn place_product(&mut self, product: &Operator) {
        let (family, first) = (self.timer.family, self.last_stage(product.inputs()));
        let start = product.inputs().map(|net| self.time(net, first)).max().unwrap_or(0);
        let is_late = start + family.route + family.multiplier.unwrap_or(0) + family.hop() + family.setup > self.period;
        let stage = first + usize::from(is_late && start > family.launch + family.hop());
        let [x, y] = [&product.x, &product.y].map(|row| row.iter().map(|&net| self.at(net, stage)).collect::<Vec<_>>());
        let results = self.builder.operator(product.kind, &x, &y, product.results.len()).sums;
        product.driven().for_each(|(place, net)| self.settle(net, stage, results[place]));
    }

    /// The carry between two pieces is in no list of the logic's nets, so it gets a home of its own.
    fn place_chain(&mut self, sum: &Operator) {
        let (width, shortest) = (sum.results.len(), self.timer.family.shortest_chain);
        let (mut start, mut carry) = (0, sum.carry_in());
        while start < width {
            let least = start..(start + shortest - 1).min(width);
            let first = self.last_stage(least.clone().flat_map(|column| [sum.x[column], sum.y[column]]).chain([carry]));
            let fitting = |stage: usize| (stage, self.fitting(sum, start, carry, stage));
            let (stage, end) =
                Some(fitting(first)).filter(|&(_, end)| end >= least.end).unwrap_or_else(|| fitting(first + 1));
            carry = self.place_piece(sum, start..end.max(least.end), carry, stage);
            start = end.max(least.end);
        }
    }

    /// The column before which a chain from `start` has to end in `stage`.
    fn fitting(&self, sum: &Operator, start: usize, carry: Net, stage: usize) -> usize {
        let (family, mut end) = (self.timer.family, start);
        let mut wire = self.time(carry, stage) + family.route + family.entry;
        for column in start..sum.results.len() {
            let bits = [sum.x[column], sum.y[column]];
            if self.last_stage(bits.into_iter()) > stage {
                break;
            }
            let own = self.time(bits[0], stage).max(self.time(bits[1], stage)) + family.route;
            let ready = (wire + family.exit).max(own + family.table);
            if ready + if bits[0] == bits[1] { family.carry_setup() } else { family.setup } > self.period {
                break;
            }
            wire = (wire + family.step).max(own + family.entry);
            if column + 1 == sum.results.len() || wire + family.exit + family.carry_setup() <= self.period {
                end = column + 1;
            }
        }
        end
    }

    /// Gives the carry out of `columns`.
    fn place_piece(&mut self, sum: &Operator, columns: Range<usize>, carry: Net, stage: usize) -> Net {
        let top = (columns.end < sum.results.len()).then_some(Net::ZERO);
        let [x, y] = [&sum.x, &sum.y]
            .map(|row| row[columns.clone()].iter().map(|&net| self.at(net, stage)).chain(top).collect::<Vec<_>>());
        let carry = self.at(carry, stage);
        let sums = self.builder.add(&x, &y, carry, self.timer.family.shortest_chain).sums;
        for (place, net) in sum.driven().filter(|(place, _)| columns.contains(place)) {
            self.settle(net, stage, sums[place - columns.start]);
        }
        self.timer.catch_up(self.builder.so_far());
        self.homes.push(Home { stage, copies: vec![sums[sums.len() - 1]], burden: 0 });
        Net(self.homes.len() as u32 - 1)
    }
}
