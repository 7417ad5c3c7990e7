//! Ties must not make the hierarchy dense.

use roadknn_ch::Ch;
use roadknn_graph_core::testing::Sketch;

#[test]
fn a_grid_of_zero_weights_gets_few_shortcuts() {
    let side = 70;
    let across = (0..side * side).filter(|v| v % side != 0).map(|v| (v - 1, v, 0));
    let down = (side..side * side).map(|v| (v - side, v, 0));
    let graph = Sketch::from_edges(side * side, across.chain(down)).build().unwrap();
    let arcs = Ch::build(&graph).unwrap().arc_count();
    assert!(arcs < 3 * graph.arc_count(), "{arcs}");
}
