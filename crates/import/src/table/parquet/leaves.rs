//! The columns of a nested schema.

use parquet::basic::{ConvertedType, Repetition};
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor, Type};
use roadknn_graph_core::Result;

use super::durations;
use crate::limits::check_nesting;

pub(super) struct Leaf {
    /// Its path with dots between, and without the wrappers of lists.
    pub(super) name: String,
    /// Among the leaves of the file.
    pub(super) number: usize,
    pub(super) descriptor: ColumnDescPtr,
    /// For each list around it, the definition level from which that has an element.
    pub(super) lists: Vec<i16>,
    /// If its integers are durations, which are given in seconds.
    pub(super) ticks_per_second: Option<f64>,
}

/// What the ancestors of a node hand down.
#[derive(Clone, Default)]
struct Ancestry<'a> {
    names: Vec<&'a str>,
    lists: Vec<i16>,
    level: i16,
    depth: usize,
    /// So many further levels only wrap the elements of a list.
    wrappers: u8,
}

/// A text that the file's writer has added to its metadata.
pub(super) fn remark<'a>(file: &'a FileMetaData, key: &str) -> Option<&'a str> {
    file.key_value_metadata()?.iter().find(|entry| entry.key == key)?.value.as_deref()
}

pub(super) fn of(file: &FileMetaData) -> Result<Vec<Leaf>> {
    let schema = file.schema_descr();
    let mut leaves = Vec::new();
    if schema.root_schema().is_group() {
        for field in schema.root_schema().get_fields() {
            add(field, Ancestry::default(), schema, &mut leaves)?;
        }
    }
    let durations = remark(file, "ARROW:schema").and_then(durations::of).unwrap_or_default();
    for leaf in &mut leaves {
        leaf.ticks_per_second = durations.get(&leaf.name).copied();
    }
    Ok(leaves)
}

fn add<'a>(
    node: &'a Type,
    mut path: Ancestry<'a>,
    schema: &SchemaDescriptor,
    leaves: &mut Vec<Leaf>,
) -> Result<()> {
    path.depth += 1;
    check_nesting(path.depth)?;
    let info = node.get_basic_info();
    let repetition = if info.has_repetition() { info.repetition() } else { Repetition::REQUIRED };
    path.level += i16::from(repetition != Repetition::REQUIRED);
    if repetition == Repetition::REPEATED {
        path.lists.push(path.level);
    }
    if path.wrappers == 0 {
        path.names.push(node.name());
    }
    if node.is_primitive() {
        let number = leaves.len();
        let descriptor = schema.column(number);
        leaves.push(Leaf {
            name: path.names.join("."),
            number,
            descriptor,
            lists: path.lists,
            ticks_per_second: None,
        });
        return Ok(());
    }
    path.wrappers = match info.converted_type() {
        ConvertedType::LIST => 2,
        ConvertedType::MAP => 1,
        // An older form of list has the fields of its elements right in the repeated group.
        _ if node.get_fields().len() > 1 => 0,
        _ => path.wrappers.saturating_sub(1),
    };
    node.get_fields().iter().try_for_each(|field| add(field, path.clone(), schema, leaves))
}
