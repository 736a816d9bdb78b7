use std::collections::BTreeMap;

use adder_base::Random;

use super::least::Least;
use super::path::{CUTS, Path};
use crate::timing::Ticks;

fn paths(leaves: usize) -> impl Iterator<Item = Path> {
    let turns = |top: usize| (top % 2..=top).step_by(2).map(move |turn| (top, turn));
    (0..leaves).flat_map(turns).flat_map(|(top, turn)| (0..=turn).map(move |bottom| Path { top, turn, bottom }))
}

fn cuts(path: Path) -> impl Iterator<Item = [Path; 2]> {
    let of_kind = move |cut| (0..path.places(cut)).map(move |place| [path.high(cut, place), path.low(cut, place)]);
    CUTS.into_iter().flat_map(of_kind)
}

#[test]
fn every_cut_keeps_the_function() {
    const LEAVES: usize = 9;
    let value = |Path { top, turn, bottom }: Path, bits: usize| {
        let join = |below: bool, leaf: usize| match (leaf % 2 == 1, bits >> leaf & 1 == 1) {
            (true, own) => own && below,
            (false, own) => own || below,
        };
        (bottom + 1..=turn).chain((turn + 2..=top).step_by(2)).fold(bits >> bottom & 1 == 1, join)
    };
    for path in paths(LEAVES) {
        for [high, low] in cuts(path) {
            assert!(high.leaves().max(low.leaves()) < path.leaves());
            for bits in 0..1 << LEAVES {
                let (x, y) = (value(high, bits), value(low, bits));
                assert_eq!(if path.is_and_of(low) { x && y } else { x || y }, value(path, bits), "{path:?} {high:?}");
            }
        }
    }
}

#[test]
fn the_pointers_find_the_best_of_all_cuts() {
    let mut random = Random::new(1);
    for _ in 0..60 {
        let (leaves, spread) = (1 + random.below(28), 1 + random.below(12));
        let times: Vec<Ticks> = (0..leaves).map(|_| random.below(spread) as Ticks).collect();
        let (least, mut known, mut all) = (Least::new(&times), BTreeMap::new(), paths(leaves).collect::<Vec<_>>());
        all.sort_by_key(|path| path.leaves());
        for path in all {
            let delays = cuts(path).map(|parts| parts.map(|part| known[&least.numbering.of(part)]));
            let best = delays.map(|[high, low]: [Ticks; 2]| high.max(low) + 1).min().unwrap_or(times[path.top]);
            assert_eq!(least.of(path), best, "{path:?} of {times:?}");
            known.insert(least.numbering.of(path), best);
        }
    }
}

#[test]
fn a_depth_takes_as_many_leaves_as_it_is_known_to() {
    let least = Least::new(&[0; 112]);
    for (depth, leaves) in [(3, 6), (4, 10), (5, 19), (6, 33), (7, 60), (8, 109)] {
        let delay = |leaves: usize| least.of(Path { top: leaves - 1, turn: leaves - 1, bottom: 0 });
        assert_eq!((delay(leaves), delay(leaves + 1)), (depth, depth + 1));
    }
}
