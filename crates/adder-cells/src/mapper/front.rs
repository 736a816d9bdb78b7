//! A sweep of the area-delay front, from the fastest circuit to ever smaller ones.
//!
//! It takes *steps*, each to a target a little later than the last, and keeps the smallest circuits
//! that it passes. No step knows the deadline, which only says where to stop. So a later deadline never
//! gives more area, and one that is a circuit's own delay gives that circuit or a smaller one.

use adder_base::{Result, side_by_side, try_cheapest, tuning};

use super::anneal::{Annealer, Leg};
use super::export::Snapshot;
use super::search::{Found, SEARCH, Search, halve};

tuning! {
    /// A *span* is the time that the fastest circuit takes after the last input.
    static FRONT: FrontTuning {
        /// In inverter delays.
        min_span: f64 = 4.0,
        /// In spans, the first step's length. Area falls ever more slowly, so each is so many times as long as the last.
        first_step: f64 = 0.07,
        step_growth: f64 = 1.4,
        /// Far past the slowest circuit that is worth building.
        max_steps: usize = 32,
        /// A step keeps the smallest circuit in each of so many parts of its length. For a placement there are
        /// fewer, or one would be in time by luck.
        bins: [f64; 2] = [32.0, 6.0],
        /// An annealer's edits in the first step, as a share of those for the fastest circuit. A prefix graph goes on
        /// gaining long after a compressor has settled.
        share_for_adders: f64 = 1.0,
        share_for_compressors: f64 = 0.4,
        /// The edits are halved so many spans on.
        half_edits_at: f64 = 3.3,
        /// The gates of slack that a new start gets for each inverter delay: a structure does best with less than there is.
        slack_for_starts: f64 = 0.3,
        /// The new starts of a step; and how much larger than the leader one may be, and still catch up.
        max_newcomers: usize = 4,
        promise: f64 = 1.06,
        /// The price falls steeply after the fastest circuit, to at most this part of the full one; and by about half each step.
        max_price: f64 = 0.1,
        price_fall: f64 = 0.5,
        /// Where in the cooling the leader starts again: hot enough to change its structure, and to keep some.
        reheat: f64 = 0.2,
        /// A copy of each annealer then slides back to the step before: from here in the cooling, with this share
        /// of the edits, and from this part of the step's length past it.
        slide_cooling: f64 = 0.8,
        slide_share: f64 = 0.3,
        slide_lead: f64 = 0.05,
        /// Of the area of the fastest circuit. A rival's is faster still, and is taken to be no smaller than this.
        least_rival_area: f64 = 0.75,
    }
}

/// A circuit, and where its step starts. It counts only if it is no faster, since an earlier deadline would not get there.
type Passed = (Snapshot, f64);

impl<'a> Search<'a> {
    /// The best of the fastest circuit, of all that the sweep passes up to the time `until`, and of the rivals' circuits.
    pub fn run(&self, until: Option<f64>) -> Result<Found> {
        // How far the sweep goes is not known yet.
        let share = if until.is_some() { 0.5 } else { 1.0 };
        let starts = (self.starts)(None)?;
        let (mut best, annealers, edits) = self.fastest(&starts, &|done| (self.progress)(share * done))?;
        let (end, area) = (best.end, best.area);
        let mut passed = until.map_or(Ok(Vec::new()), |until| self.sweep([end, until], annealers, edits))?;
        // The full timer is slow, and need not see what is larger than a circuit that has no fault.
        passed.sort_by(|x, y| x.0.area.total_cmp(&y.0.area));
        for (circuit, earliest) in passed {
            if best.cost() <= (0.0, 0, circuit.area) {
                break;
            }
            best =
                Some(self.timed(circuit)).filter(|own| own.end >= earliest && own.cost() < best.cost()).unwrap_or(best);
        }
        let most = self.effort.of(SEARCH.max_counters_for_rivals);
        let is_vast = starts.iter().any(|own| own.sketch.is_mostly_compressor() && own.sketch.counters.len() > most);
        let is_out_of_reach = best.cost() < (0.0, 0, FRONT.least_rival_area * area);
        let rivals = if is_vast || is_out_of_reach { Vec::new() } else { self.fastest_of_rivals(end, edits)? };
        (self.progress)(1.0);
        let cost = |own: &Found| if self.deadlines.is_empty() { (0.0, own.violations, own.end) } else { own.cost() };
        // A slower one would count only where it is built, and a later deadline could then give more area.
        let rivals = rivals.into_iter().filter(|rival| rival.end < end);
        try_cheapest([best].into_iter().chain(rivals).map(Ok), cost)
    }

    fn sweep(&self, [first, until]: [f64; 2], mut annealers: Vec<Annealer<'a>>, edits: f64) -> Result<Vec<Passed>> {
        let (boundary, unit) = (self.boundary, self.boundary.catalog.unit_delay);
        let arrivals = boundary.ports.inputs.iter().flat_map(|input| input.arrival);
        let last_input = if boundary.has_clock { 0.0 } else { arrivals.fold(0.0, f64::max) };
        let lead = boundary.leads[..boundary.ports.outputs.len()].iter().copied().fold(0.0, f64::max);
        let span = (first - lead - last_input).max(FRONT.min_span * unit);
        let is_compressor = annealers[0].network.origin.sketch.is_mostly_compressor();
        let edits = edits * if is_compressor { FRONT.share_for_compressors } else { FRONT.share_for_adders };
        let next = |spans: f64| FRONT.first_step + FRONT.step_growth * spans;
        let steps = std::iter::successors(Some(0.0), |&spans| Some(next(spans))).take(FRONT.max_steps);
        let (steps, mut passed) = (Vec::from_iter(steps.take_while(|spans| first + span * spans <= until)), Vec::new());
        for (number, &spans) in steps.iter().enumerate() {
            (self.progress)(0.5 + 0.5 * number as f64 / steps.len() as f64);
            let ends = [spans, next(spans)].map(|spans| first + span * spans);
            if number > 0 {
                let slack = Some((FRONT.slack_for_starts * (ends[1] - first) / unit).round() as u32);
                annealers.splice(1.., self.annealers(&(self.starts)(slack)?, slack)?);
            }
            let edits = (edits / (1.0 + spans / FRONT.half_edits_at)).max(SEARCH.min_edits);
            if self.step(ends, edits, &mut annealers, &mut passed) && number > 0 {
                break;
            }
        }
        Ok(passed)
    }

    /// Between two `ends` by the full timer. The first of `annealers` is the leader, before and after. Tells whether
    /// it has far more time than it can use.
    fn step(&self, ends: [f64; 2], edits: f64, annealers: &mut Vec<Annealer>, passed: &mut Vec<Passed>) -> bool {
        let leader = &annealers[0];
        // What the full timer adds to the search's.
        let offset = self.timed(leader.circuit()).end - leader.delay;
        let [low, high] = ends.map(|end| end - offset);
        let (price, area) = (leader.price.min(FRONT.max_price * leader.full_price()), leader.area);
        annealers.iter_mut().for_each(|annealer| annealer.price = FRONT.price_fall * price);
        let newcomers = annealers.drain(1..).take(FRONT.max_newcomers);
        let mut newcomers: Vec<_> = newcomers.filter(|own| own.network.area < FRONT.promise * area).collect();
        let cooled = halve(&mut newcomers, edits, Some(high));
        let running = annealers.drain(..).chain(newcomers).zip([FRONT.reheat, cooled]);
        let mut runs: Vec<_> = running.map(|(annealer, cooled)| (annealer, cooled, Vec::new())).collect();
        let slide = Leg {
            edits: edits * FRONT.slide_share / (1.0 - FRONT.slide_cooling),
            cooling: [FRONT.slide_cooling, 1.0],
            target: Some([high + FRONT.slide_lead * (high - low), low]),
        };
        let bin = (high - low) / FRONT.bins[usize::from(self.boundary.catalog.has_wires())];
        side_by_side(&mut runs, |(annealer, cooled, circuits)| {
            annealer.run(Leg::new(edits, [*cooled, 1.0], Some(high)));
            *circuits = annealer.clone().collect(slide, low, bin);
        });
        for (annealer, _, circuits) in runs {
            passed.extend(circuits.into_iter().map(|circuit| (circuit, ends[0])));
            annealers.push(annealer);
        }
        annealers.sort_by(|x, y| x.cost(Some(high), price).total_cmp(&y.cost(Some(high), price)));
        annealers[0].delay < low
    }
}
