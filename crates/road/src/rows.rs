//! Lists of lists in two flat arrays, for the graphs that a build works on.

/// Items grouped by row. Refilling one reuses its memory.
#[derive(Default)]
pub(crate) struct Rows<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Rows<T> {
    /// Groups fewer than 2³² `(row, item)` pairs, and keeps their order within a row.
    pub(crate) fn fill(&mut self, rows: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) {
        // Counts sit two places up, so that filling a row leaves its end one place up.
        self.starts.clear();
        self.starts.resize(rows + 2, 0);
        pairs.clone().for_each(|(row, _)| self.starts[row as usize + 2] += 1);
        for at in 2..rows + 2 {
            self.starts[at] += self.starts[at - 1];
        }
        self.items.resize(self.starts[rows + 1] as usize, T::default());
        pairs.for_each(|(row, item)| {
            let next = &mut self.starts[row as usize + 1];
            self.items[*next as usize] = item;
            *next += 1;
        });
    }

    pub(crate) fn row(&self, row: u32) -> &[T] {
        &self.items[self.starts[row as usize] as usize..self.starts[row as usize + 1] as usize]
    }

    /// Where each row starts, and where the last one ends.
    pub(crate) fn starts(&self) -> &[u32] {
        &self.starts[..self.starts.len() - 1]
    }

    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }
}
