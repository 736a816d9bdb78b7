//! The generators for FPGAs: adders as blocks of short carry chains, and pipelines that cut the chains.

mod adder;
mod blocks;
mod dues;
mod layout;
mod luts;
mod pipeline;

pub(crate) use luts::fenced;
pub(crate) use pipeline::Cutter;

use adder_ir::{Builder, Kind, Net, Netlist, Operator, Part};

use self::dues::Outlook;
use crate::timing::{Family, RELAXED, Ticks, Timer, operands};

/// The choices that the search for one adder's blocks leaves open.
#[derive(Clone, Copy, Default)]
pub struct Manner {
    pub outlook: Outlook,
    /// How often two columns whose sums nothing reads become one, by a pair of tables.
    pub groupings: usize,
}

/// A sketch with a netlist in place of each of its sums.
pub struct Laid {
    pub netlist: Netlist,
    /// Those netlists in order. Their inputs are the variables of their sums.
    pub adders: Vec<Netlist>,
    /// Whether each is one chain, as `+` gives.
    pub is_plain: bool,
}

/// A sketch whose sums are plain chains, ready to be hurried.
pub struct Hurry<'a> {
    sketch: &'a Netlist,
    arrivals: &'a [Ticks],
    /// The first net of each sum that may become blocks, in order.
    finals: &'a [Net],
    /// Of the sketch.
    timer: Timer,
}

impl<'a> Hurry<'a> {
    pub fn new(sketch: &'a Netlist, finals: &'a [Net], family: &'static Family, arrivals: &'a [Ticks]) -> Self {
        let mut timer = Timer::new(family, arrivals);
        timer.catch_up(sketch);
        Self { sketch, arrivals, finals, timer }
    }

    fn is_final(&self, first: u32) -> bool {
        self.finals.binary_search(&Net(first)).is_ok()
    }

    /// Those that make a difference to this sketch, the default first.
    pub fn manners(&self) -> Vec<Manner> {
        const MAX_GROUPINGS: usize = 2;
        let dues = self.dues(&vec![0; self.sketch.output_nets().count()], Outlook::default());
        let is_dead = |net: &Net| dues[net.index()] == RELAXED;
        let mut finals = self.sketch.operators().iter().filter(|sum| self.is_final(sum.gates.start));
        let has_dead = finals.any(|sum| sum.results.windows(2).any(|pair| pair.iter().all(is_dead)));
        let outlooks = &Outlook::ALL[..self.finals.len().clamp(1, Outlook::ALL.len())];
        let groupings = 0..=if has_dead { MAX_GROUPINGS } else { 0 };
        groupings.flat_map(|groupings| outlooks.iter().map(move |&outlook| Manner { outlook, groupings })).collect()
    }

    /// Each adder in turn gets the fewest cells that have the outputs by `deadlines`, or else the least lateness.
    pub fn laid(&self, deadlines: &[Ticks], manner: Manner) -> Laid {
        let (sketch, family, dues) = (self.sketch, self.timer.family, self.dues(deadlines, manner.outlook));
        let (mut builder, mut timer) = (Builder::beside(sketch), Timer::new(family, self.arrivals));
        let (mut images, mut adders, mut is_plain) = (sketch.leaves_as_they_are(), Vec::new(), true);
        for part in sketch.parts() {
            let Part::Operator(sum @ &Operator { kind: Kind::Sum(carry_in), .. }) = part else {
                builder.copy(part, &mut images);
                continue;
            };
            let mut time = |net: Net| timer.time(builder.so_far(), images[net.index()]);
            let [x, y] = operands(family, sketch, sum);
            let mut timing: Vec<(Ticks, Ticks)> =
                x.iter().zip(&y).map(|(&x, &y)| (time(x).max(time(y)), RELAXED)).collect();
            sum.driven().for_each(|(place, net)| timing[place].1 = dues[net.index()]);
            let may_split = self.is_final(sum.gates.start).then_some(manner.groupings);
            let (adder, is_one_chain) = adder::build(family, sum, time(carry_in), &timing, may_split);
            let results = builder.inline(&adder, sum.variables().map(|net| images[net.index()]));
            sum.driven().for_each(|(place, net)| images[net.index()] = results[place]);
            adders.push(adder);
            is_plain &= is_one_chain;
        }
        Laid { netlist: builder.finish_beside(sketch, |net| images[net.index()]).swept().netlist, adders, is_plain }
    }
}
