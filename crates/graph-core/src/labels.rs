//! Hub labels, stored or searched for.

use crate::{
    AccessPoint, Cost, Direction, NetworkIndex, ObjectId, Place, Result, SiteIndex, Vertex,
};

/// An index that gives each vertex two *labels*: lists of hubs, with the cost of a path to each
/// (outbound) or from each (inbound).
///
/// The distance from `s` to `t` is the lowest sum over the hubs that the outbound label of `s` and
/// the inbound label of `t` share. If they share none there is no path. On a symmetric graph the
/// two labels of a vertex are the same.
pub trait LabelIndex: NetworkIndex {
    /// What one thread needs to produce labels. It stays small, whatever the size of the graph.
    type Scratch: Clone + Default + Send + Sync + std::fmt::Debug;

    /// Whether a label is stored, so that reading its start twice costs next to nothing.
    const STORED: bool = false;

    /// Calls `visit` with each hub of a label and its cost, as far as that is at most `limit`.
    /// `visit` returns the limit from then on, which must not grow.
    ///
    /// A hub is any number below the graph's vertex count, and comes at most once. Near hubs tend
    /// to come first. No cost exceeds the graph's [`cost_bound`](crate::Graph::cost_bound), and
    /// equal calls give equal pairs.
    fn label(
        &self,
        scratch: &mut Self::Scratch,
        vertex: Vertex,
        direction: Direction,
        limit: Cost,
        visit: impl FnMut(u32, Cost) -> Cost,
    );

    /// As [`label`](Self::label), for several vertices whose own costs are added, and which are as
    /// for [`KnnSearch::search_from`](crate::KnnSearch::search_from). A hub may come once for each.
    #[doc(hidden)]
    #[inline(always)]
    fn label_of_all(
        &self,
        scratch: &mut Self::Scratch,
        sources: &[AccessPoint],
        direction: Direction,
        mut limit: Cost,
        mut visit: impl FnMut(u32, Cost) -> Cost,
    ) {
        for source in sources {
            let Some(rest) = limit.checked_sub(source.cost) else { break };
            self.label(
                scratch,
                source.vertex,
                direction,
                rest,
                #[inline(always)]
                |hub, cost| {
                    limit = visit(hub, source.cost + cost);
                    limit.saturating_sub(source.cost)
                },
            );
        }
    }

    /// Equal for two indexes that give the same labels. It takes constant time.
    fn label_fingerprint(&self) -> u64;
}

/// An object index that files the labels of `L` by hub, and can leave out their far hubs.
pub trait BucketIndex<L>: SiteIndex + Sized {
    /// Files the hubs that cost at most `reach`, for these objects and for later ones. A query then
    /// has the right rows as far as they cost at most that from its nearest access point.
    ///
    /// The objects are in ascending order, and `sites` lists their sites.
    fn within(
        labels: &L,
        reach: Cost,
        objects: &[(ObjectId, Place)],
        sites: &[Vertex],
    ) -> Result<Self>;
}
