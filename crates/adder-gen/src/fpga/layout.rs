//! Cuts an adder into blocks, by dynamic programming from the lowest column up.
//!
//! A state is a border, with the time of the carry across it and the cells below it. The least
//! lateness is found by bisection with the earliest state of each border, and then the fewest cells
//! with a front of states.

use adder_base::tuning;

use super::blocks::{Block, Column, Form, Span};
use crate::timing::{Family, RELAXED, Ticks};

tuning! {
    /// Of the search for blocks.
    static LAYOUT: LayoutTuning {
        /// The time is quadratic in this. A wider adder has its borders further apart.
        max_borders: usize = 48,
        /// A front keeps one state for each of this many stretches of time.
        front: usize = 16,
        /// Far below what the model can tell apart.
        resolution: Ticks = 20,
    }
}

/// How the carries between blocks are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Join {
    /// A LUT for each block.
    Serial,
    /// A prefix tree of LUTs.
    Tree,
    /// A chain with a step for each block.
    Chain,
}

/// The lowest block is a chain that may have no columns; the others end at their borders.
pub(super) struct Layout {
    pub join: Join,
    pub lowest: usize,
    /// Each with the column above it, and the time of its verdict.
    pub blocks: Vec<(usize, Form, Ticks)>,
    /// Of the carry out of the lowest.
    pub first_carry: Ticks,
}

#[derive(Clone, Copy)]
struct State {
    /// When the next block has its carry, and when the next join does.
    carry: Ticks,
    link: Ticks,
    cells: usize,
    /// The border below, the state there and the block between; none for the lowest block.
    from: Option<(usize, usize, Block)>,
}

struct Search<'a> {
    family: &'a Family,
    borders: Vec<usize>,
    /// The lowest block that ends at each border.
    lowest: Vec<Option<Block>>,
    /// For each border, the blocks that end there, each with the border where it starts.
    blocks: Vec<Vec<(usize, Block)>>,
}

/// The fewest cells that are on time, or else that are the least late. `None` for one chain.
pub(super) fn layout(family: &Family, columns: &[Column], carry_in: Option<Ticks>) -> Option<Layout> {
    let mut whole = Span::new(carry_in.map_or(-RELAXED, |time| time + family.route + family.entry));
    let start = whole;
    columns.iter().for_each(|&column| whole.push(family, column));
    let plain = whole.block(family, Form::Ripple, true).filter(|plain| plain.late > 0)?;
    let search = Search::new(family, columns, start, carry_in);
    let (mut too_early, mut enough) =
        ((plain.late - family.step * columns.len() as Ticks - 2 * family.hop()).max(0) - LAYOUT.resolution, plain.late);
    let joins = [Join::Serial, Join::Tree, Join::Chain];
    while enough - too_early > LAYOUT.resolution {
        let late = ((too_early + enough) / 2).max(0);
        if joins.iter().any(|&join| search.best(join, late, 0).is_some()) { enough = late } else { too_early = late }
    }
    let found =
        joins.into_iter().filter(|_| enough < plain.late).filter_map(|join| search.best(join, enough, LAYOUT.front));
    found.min_by_key(|(cells, _)| *cells).map(|(_, layout)| layout)
}

/// Evenly spread, and on both sides of the columns that are much later than a neighbour.
fn borders(family: &Family, columns: &[Column]) -> Vec<usize> {
    let jump = |border: &usize| (columns[*border].ready.max(0) - columns[border - 1].ready.max(0)).abs();
    let mut jumps: Vec<usize> = (1..columns.len()).filter(|border| jump(border) > family.lut).collect();
    jumps.sort_by_key(|border| -jump(border));
    jumps.truncate(LAYOUT.max_borders / 3);
    let mut borders: Vec<usize> =
        (0..columns.len()).step_by(columns.len().div_ceil(LAYOUT.max_borders - jumps.len())).collect();
    borders.extend(jumps.into_iter().chain([columns.len()]));
    borders.sort_unstable();
    borders.dedup();
    borders
}

impl<'a> Search<'a> {
    fn new(family: &'a Family, columns: &[Column], start: Span, carry_in: Option<Ticks>) -> Self {
        let borders = borders(family, columns);
        let (mut lowest, mut blocks) = (vec![None; borders.len()], vec![Vec::new(); borders.len()]);
        let bare =
            Block { form: Form::Ripple, cells: 0, late: -RELAXED, carry_required: RELAXED, burden: 0, verdict: 0 };
        lowest[0] = carry_in.map(|verdict| Block { verdict, ..bare });
        let (mut spans, mut first) = (Vec::new(), start);
        for end in 1..borders.len() {
            spans.push(Span::new(-RELAXED));
            for &column in &columns[borders[end - 1]..borders[end]] {
                spans.iter_mut().chain([&mut first]).for_each(|span| span.push(family, column));
            }
            let is_top = end + 1 == borders.len();
            let forms = [Form::Select, if is_top { Form::Ripple } else { Form::Increment }];
            for (start, span) in spans.iter().enumerate() {
                blocks[end]
                    .extend(forms.into_iter().filter_map(|form| Some((start, span.block(family, form, is_top)?))));
            }
            // Too short for a chain, and with no carry-in, it is the LUTs of a block that chooses.
            let luts = || first.block(family, Form::Select, false).filter(|_| carry_in.is_none() && first.width > 1);
            lowest[end] = first.block(family, Form::Ripple, false).or_else(luts).filter(|_| !is_top);
        }
        Self { family, borders, lowest, blocks }
    }

    /// The state behind `block`, which starts at `state`.
    fn joined(&self, join: Join, state: &State, block: &Block) -> (Ticks, Ticks, usize) {
        let (family, hop) = (self.family, self.family.hop());
        // Unless it is on a chain, the first join waits for the loads of the first carry.
        let link = state.link + if join == Join::Serial || state.from.is_none() { block.burden } else { 0 };
        match join {
            Join::Serial => (link.max(block.verdict) + hop, link.max(block.verdict) + hop, 1),
            Join::Tree => {
                // A node of a tree has about two loads.
                let link = kraft_sum(link, block.verdict, hop + family.spread);
                ((link + hop / 2).max(block.verdict + hop), link, 3)
            }
            Join::Chain => {
                let (onto, reads_carry) = (family.route + family.entry, block.carry_required < RELAXED / 2);
                // A column of its own shows the carry to a block that has sums.
                let steps = 1 + usize::from(reads_carry && state.from.is_some());
                let wire = if state.from.is_none() { link + onto } else { link } + family.step * steps as Ticks;
                let wire = wire.max(block.verdict + onto);
                (wire + family.exit, wire, steps)
            }
        }
    }

    /// The layout of the fewest cells that is late by no more than `late`, with `front` states
    /// for each border beside the earliest.
    fn best(&self, join: Join, late: Ticks, front: usize) -> Option<(usize, Layout)> {
        let mut states: Vec<Vec<State>> = Vec::with_capacity(self.borders.len());
        for (end, blocks) in self.blocks.iter().enumerate() {
            let (is_top, mut found) = (end + 1 == self.borders.len(), Vec::new());
            for &(start, ref block) in blocks {
                // A chain shows its carries inverted, which only a LUT takes for nothing.
                if block.late > late || join == Join::Chain && block.form == Form::Increment {
                    continue;
                }
                for (index, state) in states[start].iter().enumerate() {
                    if state.carry + block.burden - block.carry_required <= late {
                        let (carry, link, cells) = if is_top { (0, 0, 0) } else { self.joined(join, state, block) };
                        let cells = state.cells + block.cells + cells;
                        found.push(State { carry, link, cells, from: Some((start, index, *block)) });
                    }
                }
            }
            let lowest = self.lowest[end].filter(|block| block.late <= late);
            let lowest =
                lowest.map(|block| State { carry: block.verdict, link: block.verdict, cells: block.cells, from: None });
            states.push(thinned(&found, front).into_iter().chain(lowest).collect());
        }
        let (mut end, mut blocks) = (self.borders.len() - 1, Vec::new());
        let last = *states[end].first()?;
        let mut state = last;
        while let Some((start, index, block)) = state.from {
            blocks.push((self.borders[end], block.form, block.verdict));
            (end, state) = (start, states[start][index]);
        }
        blocks.reverse();
        Some((last.cells, Layout { join, lowest: self.borders[end], blocks, first_carry: state.carry }))
    }
}

/// When a tree over two times is ready, if its levels could be taken in parts: `level` after two equal ones.
fn kraft_sum(x: Ticks, y: Ticks, level: Ticks) -> Ticks {
    // In thousandths, log₂(1 + 2^-d) for a distance of d levels.
    const ADDED: [Ticks; 10] = [1000, 585, 322, 170, 87, 44, 22, 11, 6, 0];
    let (whole, part) = (((x - y).abs() / level) as usize, (x - y).abs() % level);
    x.max(y)
        + if whole + 1 < ADDED.len() { (ADDED[whole] * (level - part) + ADDED[whole + 1] * part) / 1000 } else { 0 }
}

/// The earliest state, then for each of `front` stretches of time the smallest, if no earlier one is as small.
fn thinned(states: &[State], front: usize) -> Vec<State> {
    let Some(&first) = states.iter().min_by_key(|state| (state.link, state.cells)) else { return Vec::new() };
    let (mut kept, mut stretches) = (vec![first], vec![None::<&State>; front]);
    if let Some(smallest) = states.iter().filter(|_| front > 0).min_by_key(|state| (state.cells, state.link)) {
        for state in states.iter().filter(|state| state.link <= smallest.link) {
            let own = &mut stretches
                [((state.link - first.link) * front as Ticks / (smallest.link - first.link + 1)) as usize];
            *own = own.filter(|own| own.cells <= state.cells).or(Some(state));
        }
    }
    for &state in stretches.into_iter().flatten() {
        if state.cells < kept[kept.len() - 1].cells {
            kept.push(state);
        }
    }
    kept
}
