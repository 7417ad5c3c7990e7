//! Which column is the geometry, and in what coordinate system.

use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use roadknn_graph_core::Result;
use serde_json::Value;

use super::damaged;
use super::leaves::Leaf;
use crate::format::foreign;

/// What both specifications mean where they name none.
const USUAL: &str = "OGC:CRS84";

pub(super) struct GeometryColumn {
    pub(super) leaf: usize,
    pub(super) crs: Option<String>,
}

/// By GeoParquet's metadata, or else by Parquet's own types.
pub(super) fn find(file: &FileMetaData, leaves: &[Leaf]) -> Result<Option<GeometryColumn>> {
    let metadata = |key: &str| super::leaves::remark(file, key);
    if let Some(geo) = metadata("geo") {
        let geo: Value = serde_json::from_str(geo).map_err(damaged)?;
        let name = geo["primary_column"].as_str().unwrap_or("geometry");
        let column = &geo["columns"][name];
        if column["encoding"].as_str().is_some_and(|it| !it.eq_ignore_ascii_case("WKB")) {
            let advice = "save it with geometries as WKB, as GeoPandas and GDAL do by default";
            return Err(foreign("GeoParquet in GeoArrow's encoding", advice));
        }
        let crs = match column.get("crs") {
            None => Some(USUAL.into()),
            Some(Value::Null) => None,
            Some(Value::String(text)) => Some(text.clone()),
            Some(projjson) => Some(projjson.to_string()),
        };
        // The metadata outlives a column that was dropped.
        let leaf = leaves.iter().position(|leaf| leaf.name == name);
        return Ok(leaf.map(|leaf| GeometryColumn { leaf, crs }));
    }
    let typed = |(at, leaf): (usize, &Leaf)| {
        let stated = match leaf.descriptor.logical_type_ref()? {
            LogicalType::Geometry(geometry) => geometry.crs.as_deref(),
            LogicalType::Geography(geography) => geography.crs.as_deref(),
            _ => return None,
        };
        let stated = stated.unwrap_or(USUAL);
        let crs = match stated.split_once(':') {
            Some(("srid", "0")) => None,
            Some(("srid", code)) => Some(code),
            Some(("projjson", key)) => metadata(key).or(Some(stated)),
            _ => Some(stated),
        };
        Some(GeometryColumn { leaf: at, crs: crs.map(String::from) })
    };
    Ok(leaves.iter().enumerate().find_map(typed))
}
