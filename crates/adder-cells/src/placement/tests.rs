use super::hypergraph::{Hypergraph, Spot};
use super::length::{distance, length};
use super::placer::Placement;

const ACROSS: usize = 24;

/// Each cell is joined to the next in its row and in its column. Its numbers give no hint of that.
fn mesh() -> Hypergraph {
    let (mut graph, number) = (Hypergraph::default(), |cell: usize| cell * 101 % (ACROSS * ACROSS));
    for cell in 0..ACROSS * ACROSS {
        graph.add_cell(9.0);
        let next =
            [(cell % ACROSS + 1 < ACROSS).then_some(cell + 1), (cell / ACROSS + 1 < ACROSS).then_some(cell + ACROSS)];
        next.into_iter().flatten().for_each(|next| graph.add_net([cell, next].map(number), false));
    }
    graph
}

fn wire(graph: &Hypergraph, placement: &Placement) -> f32 {
    graph.nets.iter().map(|net| placement.length(net)).sum()
}

#[test]
fn a_mesh_is_untangled_and_its_cells_stay_apart() {
    let graph = mesh();
    for placement in (0..4).map(|seed| graph.place(seed)) {
        // With neighbours that abut. At random it is 17 times that.
        let (least, spots) = (3.0 * graph.nets.len() as f32, &placement.spots);
        assert!((least..1.8 * least).contains(&wire(&graph, &placement)), "{}", wire(&graph, &placement) / least);
        assert!(spots.as_flattened().iter().all(|place| (1.5..placement.side - 1.5).contains(place)));
        assert!((0..spots.len()).all(|cell| spots[..cell].iter().all(|&other| distance(spots[cell], other) > 2.0)));
    }
}

#[test]
fn a_placement_is_the_same_on_every_machine() {
    let graph = mesh();
    assert_eq!(wire(&graph, &graph.place(0)), 5005.0493);
}

#[test]
fn it_follows_an_edit_and_moves_little_else() {
    let mut graph = mesh();
    let mut spots = graph.place(0).spots;
    let (new, far): (_, Spot) = (graph.add_cell(9.0), spots[0].map(|place| (place + 45.0) % 90.0));
    graph.add_net([0, new], false);
    spots.push(far);
    let followed = graph.follow(&spots, 0).spots;
    assert!(distance(followed[new], followed[0]) < 0.2 * distance(far, spots[0]));
    let moved: f32 = spots.iter().zip(&followed).map(|(&old, &new)| distance(old, new)).sum();
    assert!(moved < 5.0 * spots.len() as f32, "{moved}");
}

#[test]
fn a_net_is_as_long_as_its_steiner_tree_and_reaches_its_port() {
    assert_eq!([length(&[]), length(&[[1.0, 1.0]]), length(&[[0.0, 0.0], [4.0, 1.0], [1.0, 2.0]])], [0.0, 0.0, 6.16]);
    assert_eq!(length(&[[0.0, 0.0], [5.0, 0.0], [2.0, 0.0], [9.0, 0.0]]), 9.0);
    let mut graph = Hypergraph::default();
    assert!(graph.place(0).spots.is_empty());
    graph.add_cell(60.0);
    graph.add_net([0], true);
    graph.add_net([], true);
    assert!((wire(&graph, &graph.place(0)) - 5.0).abs() < 1e-4);
    (0..3).for_each(|_| _ = graph.add_cell(0.0));
    assert!(graph.place(0).spots.as_flattened().iter().all(|place| (0.0..10.1).contains(place)));
}
