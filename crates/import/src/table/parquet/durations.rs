//! Parquet has no type for a duration. Arrow's writers store its ticks as plain integers, and give
//! their unit in a schema of their own: a FlatBuffer in Base64. Only that much of it is read.

use std::collections::HashMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::limits::MOST_COLUMNS;

/// The positions of members in Arrow's tables `Message`, `Schema`, `Field` and `Duration`.
const HEADER: usize = 2;
const FIELDS: usize = 1;
const NAME: usize = 0;
const KIND: usize = 2;
const TYPE: usize = 3;
const UNIT: usize = 0;
/// In Arrow's union `Type`.
const DURATION: u8 = 18;
const MILLISECONDS: u16 = 1;
/// Any number of fields can share one name.
const LONGEST_NAME: usize = 1024;

struct Buffer<'a>(&'a [u8]);

impl Buffer<'_> {
    fn bytes<const N: usize>(&self, at: usize) -> Option<[u8; N]> {
        self.0.get(at..)?.first_chunk().copied()
    }

    fn number(&self, at: usize) -> Option<usize> {
        Some(u32::from_le_bytes(self.bytes(at)?) as usize)
    }

    /// Where the offset at this position points.
    fn follow(&self, at: usize) -> Option<usize> {
        at.checked_add(self.number(at)?)
    }

    /// `None` also for one that has its default.
    fn member(&self, table: usize, position: usize) -> Option<usize> {
        let layout =
            table.checked_add_signed(-(i32::from_le_bytes(self.bytes(table)?) as isize))?;
        let entry = |at| Some(usize::from(u16::from_le_bytes(self.bytes(layout + at)?)));
        let at = 4 + 2 * position;
        let offset = if at < entry(0)? { entry(at)? } else { 0 };
        (offset != 0).then_some(table + offset)
    }

    fn child(&self, table: usize, position: usize) -> Option<usize> {
        self.follow(self.member(table, position)?)
    }

    fn duration(&self, field: usize) -> Option<(String, f64)> {
        if self.bytes(self.member(field, KIND)?)? != [DURATION] {
            return None;
        }
        let unit = self.member(self.child(field, TYPE)?, UNIT).and_then(|at| self.bytes(at));
        let per_second = [1.0, 1e3, 1e6, 1e9];
        let per_second =
            per_second.get(usize::from(unit.map_or(MILLISECONDS, u16::from_le_bytes)))?;
        let name = self.child(field, NAME)?;
        let name = self.0.get(name + 4..)?.get(..self.number(name)?.min(LONGEST_NAME))?;
        Some((String::from_utf8_lossy(name).into(), *per_second))
    }
}

/// The name of each column of durations at the top of the schema, and its ticks in a second.
pub(super) fn of(arrow_schema: &str) -> Option<HashMap<String, f64>> {
    let bytes = STANDARD.decode(arrow_schema).ok()?;
    // A length comes first, and in all but the oldest files a marker before that.
    let buffer = Buffer(bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?);
    let fields = buffer.child(buffer.child(buffer.follow(0)?, HEADER)?, FIELDS)?;
    let fields = (1..=buffer.number(fields)?).map_while(|at| buffer.follow(fields + 4 * at));
    Some(fields.take(MOST_COLUMNS).filter_map(|field| buffer.duration(field)).collect())
}
