//! The least delay of every path, in cubic time.
//!
//! A path is no faster for having more leaves. So along the places of one cut, the high part's delay
//! rises and the low part's falls, and the best place is where they cross. A new bottom leaf slows
//! only the low parts, so each crossing moves one way, and one pointer follows it.

use super::path::{CUTS, Cut, Numbering, Path};
use crate::timing::{RELAXED, Ticks};

pub(super) struct Least {
    pub numbering: Numbering,
    pub delays: Box<[Ticks]>,
}

impl Least {
    /// For leaves that are ready at `times`, and gates that each take 1.
    pub fn new(times: &[Ticks]) -> Self {
        let numbering = Numbering::new(times.len());
        let mut least = Self { delays: vec![0; numbering.count].into(), numbering };
        for (top, &time) in times.iter().enumerate() {
            least.delays[least.numbering.of(Path::leaf(top))] = time;
            // Those with no turn come first, since they are the high parts of the others.
            let (turns, mut place) = ((top % 2..top + 1).step_by(2), 0);
            for turn in turns.clone().rev().skip(1) {
                let path = Path { top, turn, bottom: turn };
                least.delays[least.numbering.of(path)] = least.slide(path, Cut::Lead, &mut place);
            }
            turns.for_each(|turn| least.fill_row(top, turn));
        }
        least
    }

    fn fill_row(&mut self, top: usize, turn: usize) {
        let (mut path, mut places) = (Path { top, turn, bottom: turn }, [0; CUTS.len()]);
        while path.bottom > 0 {
            path.bottom -= 1;
            let number = self.numbering.of(path);
            let (floor, mut best, mut kind) = (self.delays[number + 1], RELAXED, 0);
            while kind < CUTS.len() && best > floor {
                let delay = self.slide(path, CUTS[kind], &mut places[kind]);
                best = if delay < best { delay } else { best };
                kind += 1;
            }
            self.delays[number] = best;
        }
    }

    /// The least delay by one kind of cut, whose best place is not before `place`.
    #[inline(always)]
    fn slide(&self, path: Path, cut: Cut, place: &mut usize) -> Ticks {
        let (places, mut best) = (path.places(cut), RELAXED);
        let mut next = *place;
        while next < places {
            let (high, low) = (self.of(path.high(cut, next)), self.of(path.low(cut, next)));
            if high >= low {
                return if high < best { high + 1 } else { best };
            }
            (best, *place) = (low + 1, next);
            next += 1;
        }
        best
    }

    #[inline(always)]
    pub fn of(&self, path: Path) -> Ticks {
        self.delays[self.numbering.of(path)]
    }
}
