//! Customizable contraction hierarchies: order the vertices by nested dissection, which looks at no
//! weight, and add every shortcut that any weights could need. *Customization* then works out the
//! weights of the shortcuts, and new weights need only that step.
//!
//! [`Cch`] takes any graph. [`Cch::customize`] gives the hierarchy for a graph from
//! [`Graph::with_weights`](roadknn_graph_core::Graph::with_weights): it redoes the parts that the
//! changes reach, in parallel, and shares the rest. [`SeparatorSearch`] finds nearest objects with an
//! object index that no weight enters. [`CchSearch`] is quicker: it reads buckets, which for a large
//! set hold only the near hubs, and leaves to the separators what lies beyond those.
//! [`CchOracle`] gives distances and paths. The hierarchy also gives labels, and sweeps.
//!
//! ```
//! use roadknn_cch::{Cch, CchOracle};
//! use roadknn_graph_core::{Direction, DistanceOracle, GraphBuilder, VertexIds};
//!
//! let mut builder = GraphBuilder::new(VertexIds::range(0..=2))?;
//! builder.add_edge(0, 1, 5)?;
//! builder.add_edge(1, 2, 4)?;
//! builder.add_edge(0, 2, 12)?;
//! let graph = builder.build()?;
//! let (a, b, c) = (graph.vertex(0)?, graph.vertex(1)?, graph.vertex(2)?);
//! let cch = Cch::build(&graph)?.customize(&graph.with_weights([(b, c, None)])?)?;
//! let mut oracle = CchOracle::new(&cch);
//! oracle.pin(a, Direction::Outbound);
//! assert_eq!(oracle.distance(c), Some(12));
//! # Ok::<(), roadknn_graph_core::Error>(())
//! ```
//!
//! Dibbelt, Strasser and Wagner, *Customizable Contraction Hierarchies*, ACM Journal of Experimental
//! Algorithmics 21, 2016. Buchhold and Wagner, *Nearest-Neighbor Queries in Customizable Contraction
//! Hierarchies and Applications*, SEA 2021.

#![forbid(unsafe_code)]

mod blocks;
mod climb;
mod customization;
mod expansion;
mod index;
mod kernels;
mod labels;
mod objects;
mod oracle;
mod order;
mod reach;
mod search;
mod separators;
mod sites;
mod sweep;
mod table;
mod tree;
mod weights;

pub use index::Cch;
pub use objects::SeparatorSites;
pub use oracle::CchOracle;
pub use search::CchSearch;
pub use separators::SeparatorSearch;
pub use sites::CchSites;
#[doc(hidden)]
pub use table::{CchTable, SOURCES, TableScratch};
