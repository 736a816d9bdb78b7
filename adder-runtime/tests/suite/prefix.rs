//! The textbook graphs, tested on symbols so that a wrong order shows.

use adder_runtime::prefix::{self, PrefixGraph};
use adder_runtime::{Algorithm, Options};

/// Every output joins the inputs from its own down to 0, in order.
#[track_caller]
pub fn assert_spans(graph: &PrefixGraph) {
    let mut words: Vec<Vec<usize>> = (0..graph.width()).map(|input| vec![input]).collect();
    for node in graph.nodes() {
        words.push([&words[node.low()][..], &words[node.high()][..]].concat());
    }
    assert!(graph.output(graph.width() - 1).is_some());
    for (bit, signal) in (0..graph.width()).filter_map(|bit| Some((bit, graph.output(bit)?))) {
        assert!(words[signal].iter().copied().eq(0..=bit), "output {bit} is {:?}", words[signal]);
    }
}

#[test]
fn every_width_has_every_output() {
    for build in [prefix::ripple, prefix::sklansky, prefix::kogge_stone, prefix::brent_kung, prefix::han_carlson] {
        for width in 1..=70 {
            let graph = build(width).unwrap();
            assert_spans(&graph);
            assert!((0..width).all(|bit| graph.output(bit).is_some()));
        }
        assert!(build(0).is_err() && build(usize::MAX).is_err());
    }
}

#[test]
fn nodes_and_depth_follow_the_textbook_formulas() {
    let shape = |graph: PrefixGraph| (graph.nodes().len(), graph.depth());
    for log in 2..9 {
        let n = 1 << log;
        assert_eq!(shape(prefix::ripple(n).unwrap()), (n - 1, n - 1));
        assert_eq!(shape(prefix::sklansky(n).unwrap()), (n * log / 2, log));
        assert_eq!(shape(prefix::kogge_stone(n).unwrap()), (n * log - n + 1, log));
        assert_eq!(shape(prefix::brent_kung(n).unwrap()), (2 * n - 2 - log, 2 * log - 2));
        assert_eq!(shape(prefix::han_carlson(n).unwrap()).0, n * log / 2);
    }
}

#[test]
fn adders_have_the_delay_and_gates_of_the_same_ones_in_yosys() {
    use Algorithm::*;
    let figures = |algorithm| {
        Options::new().width(64).algorithm(algorithm).build().map(|adder| (adder.delay(), adder.gates())).unwrap()
    };
    assert_eq!(
        [BrentKung, Sklansky, HanCarlson, KoggeStone].map(figures),
        [(22, 488), (14, 704), (15, 704), (13, 1091)]
    );
}
