//! Answers as CSV or JSON. What a query or an object adds to a row is encoded only once.

use std::marker::PhantomData;
use std::{iter, slice};

use crate::Schema;
use crate::columns::{Column, Layout, Row, Scope};
use crate::formats::{Syntax, push_fixed, push_start, push_value};

const BLOCK: usize = 32;
/// The bytes of objects' text that an encoder keeps. Wide rows are mostly the names of blank cells.
const MOST_KEPT: usize = 1 << 26;

/// Text that many rows repeat.
#[derive(Clone, Default)]
struct Snippet {
    bytes: Vec<u8>,
    /// The start of `bytes`, so that a short text is copied as one block.
    block: [u8; BLOCK],
}

impl Snippet {
    fn rewrite(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        self.bytes.clear();
        self.bytes.reserve(2 * BLOCK);
        write(&mut self.bytes);
        let length = self.bytes.len().min(BLOCK);
        self.block[..length].copy_from_slice(&self.bytes[..length]);
    }

    #[inline(always)]
    fn push_to(&self, out: &mut Vec<u8>) {
        match self.bytes.len() {
            length @ ..=BLOCK => push_start(out, &self.block, length),
            _ => out.extend_from_slice(&self.bytes),
        }
    }
}

/// The text of a query or an object.
#[derive(Clone, Default)]
struct Encoded {
    /// Its name, and the prefix of the number that follows: the rank or the cost.
    name: Snippet,
    /// Its other columns.
    rest: Snippet,
}

/// A column with its prefix.
type Prefixed = (Column, Vec<u8>);

/// A row is the query, the rank, the object and the cost, and then the columns of each [`Scope`].
pub(crate) struct RowEncoder<S> {
    leading: [Prefixed; 4],
    row_columns: Vec<Prefixed>,
    query_columns: Vec<Prefixed>,
    object_columns: Vec<Prefixed>,
    query: Encoded,
    queries: usize,
    /// The objects of the first query pass through here. A server's reply often has no other.
    unkept: Encoded,
    /// For each object that has had a row, the gate of its last one and its text.
    objects: Vec<Option<Box<(u32, Encoded)>>>,
    kept: usize,
    syntax: PhantomData<S>,
}

impl<S: Syntax> RowEncoder<S> {
    pub(crate) fn new(layout: &Layout<'_>, schema: &Schema) -> Self {
        let names = schema.columns.iter().enumerate();
        let mut prefixes = Vec::from_iter(names.map(|(at, (name, _))| S::prefix(at, name)));
        prefixes[0].splice(..0, S::ROW_START.iter().copied());
        let mut columns = layout.columns.iter().copied().zip(prefixes).peekable();
        let leading = [(); 4].map(|()| columns.next().expect("every result has four columns"));
        let [row_columns, query_columns, object_columns] =
            [Scope::Row, Scope::Query, Scope::Object].map(|scope| {
                iter::from_fn(|| columns.next_if(|next| next.0.scope() == scope)).collect()
            });
        assert!(columns.next().is_none(), "the columns are not in the order of their scopes");
        Self {
            leading,
            row_columns,
            query_columns,
            object_columns,
            query: Encoded::default(),
            queries: 0,
            unkept: Encoded::default(),
            objects: vec![None; layout.objects.places.len()],
            kept: 0,
            syntax: PhantomData,
        }
    }

    #[inline(always)]
    pub(crate) fn push_row(&mut self, out: &mut Vec<u8>, row: &Row<'_>, layout: &Layout<'_>) {
        let [query_name, rank, object_name, cost] = &self.leading;
        if row.rank == 1 {
            self.queries += 1;
            Self::encode(&mut self.query, [query_name, rank], &self.query_columns, row, layout);
            if self.kept > MOST_KEPT {
                self.objects.fill(None);
                self.kept = 0;
            }
        }
        let object = match &mut self.objects[row.object] {
            Some(known) if known.0 == row.gate => &known.1,
            _ if self.queries == 1 => {
                let text = &mut self.unkept;
                Self::encode(text, [object_name, cost], &self.object_columns, row, layout);
                text
            }
            slot => {
                let (gate, text) = &mut **slot.get_or_insert_default();
                *gate = row.gate;
                Self::encode(text, [object_name, cost], &self.object_columns, row, layout);
                self.kept += text.rest.bytes.len();
                text
            }
        };
        self.query.name.push_to(out);
        push_fixed(out, row.rank, 0);
        object.name.push_to(out);
        push_fixed(out, row.cost, layout.units.cost.decimals());
        if !self.row_columns.is_empty() {
            Self::push_cells(out, &self.row_columns, row, layout);
        }
        self.query.rest.push_to(out);
        object.rest.push_to(out);
        out.push(S::ROW_END);
    }

    fn encode(
        text: &mut Encoded,
        [name, number]: [&Prefixed; 2],
        rest: &[Prefixed],
        row: &Row<'_>,
        layout: &Layout<'_>,
    ) {
        text.name.rewrite(|out| {
            Self::push_cells(out, slice::from_ref(name), row, layout);
            out.extend_from_slice(&number.1);
        });
        text.rest.rewrite(|out| Self::push_cells(out, rest, row, layout));
    }

    fn push_cells(out: &mut Vec<u8>, columns: &[Prefixed], row: &Row<'_>, layout: &Layout<'_>) {
        for (column, prefix) in columns {
            out.extend_from_slice(prefix);
            push_value::<S>(out, column.kind(), column.value(row, layout), layout.units);
        }
    }
}
