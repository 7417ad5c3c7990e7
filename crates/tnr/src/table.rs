//! The distances between all transit nodes: a square, row by row.

use roadknn_graph_core::{Array, PartReader, PartWriter, Result};

#[derive(Clone, Debug)]
pub(crate) enum Table {
    Narrow(Array<u32>),
    Wide(Array<u64>),
}

impl Table {
    pub(crate) fn bytes(&self) -> usize {
        match self {
            Self::Narrow(costs) => costs.memory_usage(),
            Self::Wide(costs) => costs.memory_usage(),
        }
    }

    pub(crate) fn save(&self, part: &mut PartWriter<'_>) -> Result<()> {
        match self {
            Self::Narrow(costs) => part.array("table32", costs),
            Self::Wide(costs) => part.array("table64", costs),
        }
    }

    pub(crate) fn load(part: &PartReader<'_>, side: usize) -> Result<Self> {
        if part.has("table32") {
            part.array_of("table32", side.saturating_mul(side)).map(Self::Narrow)
        } else {
            part.array_of("table64", side.saturating_mul(side)).map(Self::Wide)
        }
    }
}
