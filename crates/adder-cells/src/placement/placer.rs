//! Global placement after SimPL (Kim, Lee and Markov). Wires pull the cells together, as springs do; the cells are spread
//! over the die; and in the next round each is also tied to that spot, ever more tightly.

use adder_base::{Random, between, tuning};

use super::hypergraph::{Hyperedge, Hypergraph, Spot};
use super::length::{corners, length, port};
use super::quadratic::Springs;
use super::spreading::spread;
use super::swaps::swap_cells;

tuning! {
    /// Tuned for the least wire in a given time. A *pitch* is the distance between neighbours, and pairs are for the first round and the last.
    static PLACER: PlacerTuning {
        /// The share of the die that cells take, as is usual; and the share of its middle, where wires pull them.
        utilization: f32 = 0.6,
        density: f32 = 0.9,
        rounds: usize = 30,
        /// Of conjugate gradients, in a round. The next round goes on from there.
        steps: usize = 12,
        /// Of a cell's tie, against a net of two pins.
        stiffness: [f64; 2] = [0.004, 2.0],
        /// A shorter wire counts by its square, which untangles a random start: first up to this part of the side, and last up to so many pitches.
        square_below: [f32; 2] = [0.3, 1.5],
        /// From this round on, ports pull at their nets. Before it, the nearest edge is a matter of chance.
        ports_from: usize = 10,
        /// The passes of swaps; and the last rounds and the passes by which a placement follows edits.
        passes: usize = 40,
        following: (usize, usize) = (8, 10),
    }
}

pub(crate) struct Placement {
    /// Of the square die, in µm.
    pub side: f32,
    pub spots: Vec<Spot>,
}

impl Hypergraph {
    /// Each seed gives another.
    pub fn place(&self, seed: u64) -> Placement {
        let random = &mut Random::new(seed);
        let spots = Vec::from_iter(self.areas.iter().map(|_| [(); 2].map(|()| random.below(1 << 20) as f32)));
        self.improved(&spots, (PLACER.rounds, PLACER.passes), random)
    }

    /// From `spots`, which are those of a netlist much like it.
    pub fn follow(&self, spots: &[Spot], seed: u64) -> Placement {
        self.improved(spots, PLACER.following, &mut Random::new(seed))
    }

    fn improved(&self, spots: &[Spot], (rounds, passes): (usize, usize), random: &mut Random) -> Placement {
        if spots.is_empty() {
            return Placement { side: 0.0, spots: Vec::new() };
        }
        let area = self.areas.iter().sum::<f32>();
        let [side, core] = [PLACER.utilization, PLACER.density].map(|share| (area / share).sqrt());
        let (middle, pitch) =
            ([[(side - core) / 2.0; 2], [(side + core) / 2.0; 2]], core / (spots.len() as f32).sqrt());
        let mut placement = Placement { side, spots: spread(&self.areas, spots, middle) };
        let (mut pulled, [first, last]) = (placement.spots.clone(), PLACER.square_below);
        for round in PLACER.rounds - rounds..PLACER.rounds {
            let along =
                |[first, last]: [f64; 2]| between(first, last, round as f64 / (PLACER.rounds - 1) as f64) as f32;
            let (tie, least) = (along(PLACER.stiffness), along([first * side, last * pitch].map(f64::from)));
            let [xs, ys] = [0, 1].map(|axis| {
                let places = Vec::from_iter(pulled.iter().map(|spot| spot[axis]));
                let mut springs = Springs::new(&places, least);
                self.nets.iter().for_each(|net| springs.add_net(&net.cells));
                (0..).zip(&placement.spots).for_each(|(cell, spot)| springs.tie(cell, spot[axis], tie));
                for net in self.nets.iter().filter(|net| net.has_port && round >= PLACER.ports_from) {
                    let to = port(corners(placement.pins(net)), side)[axis];
                    let far = |cell: &&u32| (places[**cell as usize] - to).abs();
                    let nearest = net.cells.iter().min_by(|x, y| far(x).total_cmp(&far(y)));
                    // A port slides along its edge.
                    nearest
                        .filter(|_| to <= 0.0 || to >= side)
                        .into_iter()
                        .for_each(|&cell| springs.tie(cell, to, 1.0));
                }
                springs.relax(PLACER.steps)
            });
            pulled = xs.into_iter().zip(ys).map(Spot::from).collect();
            placement.spots = spread(&self.areas, &pulled, middle);
        }
        swap_cells(self, &mut placement.spots, [side, pitch], passes, random);
        placement
    }
}

impl Placement {
    fn pins(&self, net: &Hyperedge) -> impl Iterator<Item = Spot> {
        net.cells.iter().map(|&cell| self.spots[cell as usize])
    }

    /// In µm.
    pub fn length(&self, net: &Hyperedge) -> f32 {
        let port = (net.has_port && !net.cells.is_empty()).then(|| port(corners(self.pins(net)), self.side));
        length(&Vec::from_iter(self.pins(net).chain(port)))
    }
}
