//! PHL, and IER over it, against Dijkstra.

use roadknn_graph_core::testing::{Needs, Sketch, check_knn, check_oracle, reload};
use roadknn_graph_core::{ErrorKind, Graph, NetworkIndex, Result};
use roadknn_ier::Ier;
use roadknn_phl::{Phl, PhlBuilder, PhlOracle};
use roadknn_rtree_objects::RTreeSites;

fn oracle(graph: &Graph, variant: u64) -> Result<PhlOracle> {
    let index = PhlBuilder::new().contraction_level(variant as usize % 3).build(graph)?;
    Ok(PhlOracle::new(&if variant % 8 == 2 { reload(&index)? } else { index }))
}

#[test]
fn the_oracle_conforms() {
    check_oracle(Needs::nothing().symmetry(), oracle);
}

#[test]
fn ier_conforms() {
    check_knn(Needs::nothing().symmetry().coordinates(), |graph, variant| {
        Ier::<_, RTreeSites>::new(oracle(graph, variant)?)
    });
}

#[test]
fn pruning_and_contraction_keep_the_index_small() {
    let graph = Sketch::town(30, 1).build().unwrap();
    let [none, trees, chains] = [0, 1, 2].map(|level| {
        PhlBuilder::new().contraction_level(level).build(&graph).unwrap().memory_usage()
    });
    assert!(chains < trees && trees < none, "{chains}, {trees}, {none}");
    assert!(chains < 200 * graph.vertex_count(), "{chains}");
    let error = PhlBuilder::new().contraction_level(3).build(&graph).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let graph = Sketch::town(30, 2).build().unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Phl::build(&graph)).unwrap().memory_usage()
    });
    assert_eq!(one, three);
}
