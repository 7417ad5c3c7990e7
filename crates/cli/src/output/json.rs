//! A JSON array of rows, or GeoJSON with each row as the properties of its route.
//!
//! Names and fields are strings, since many readers round long numbers.

use std::io::{self, Write};

use super::{BUFFER, Cell, Layout, Row, RowWriter, spill};

pub(super) struct Json<'a> {
    out: &'a mut dyn Write,
    buffer: Vec<u8>,
    layout: Layout<'a>,
    columns: Vec<String>,
    /// Each object's last members, once it has had a row.
    objects: Vec<Option<Vec<u8>>>,
    geo: bool,
    started: bool,
}

impl<'a> Json<'a> {
    pub(super) fn new(out: &'a mut dyn Write, layout: Layout<'a>, geo: bool) -> Self {
        let buffer =
            if geo { r#"{"type": "FeatureCollection", "features": ["# } else { "[" }.into();
        let objects = vec![None; layout.objects.places.len()];
        Self { out, buffer, layout, columns: layout.columns(), objects, geo, started: false }
    }
}

impl RowWriter for Json<'_> {
    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        let Self { out, buffer, layout, columns, objects, geo, started } = self;
        let object = &layout.objects.places[row.object];
        buffer.extend(if std::mem::replace(started, true) { ",\n  " } else { "\n  " }.bytes());
        if *geo {
            buffer.extend(br#"{"type": "Feature", "properties": "#);
        }
        buffer.extend(br#"{"query": "#);
        serde_json::to_writer(&mut *buffer, &row.query.name)?;
        write!(buffer, r#", "rank": {}, "object": "#, row.rank)?;
        serde_json::to_writer(&mut *buffer, &object.name)?;
        buffer.extend(br#", "cost": "#);
        layout.push_cost(buffer, row.cost);
        if layout.paths {
            buffer.extend(br#", "path": "#);
            serde_json::to_writer(&mut *buffer, row.path)?;
        }
        if layout.snaps {
            buffer.extend(br#", "query_snap": "#);
            layout.push_snap(buffer, row.query.snap_distance);
        }
        buffer.extend_from_slice(objects[row.object].get_or_insert_with(|| {
            let cells = layout.cells(object);
            let member = |(name, cell): (&String, &Cell<'_>)| {
                let name = serde_json::Value::from(&**name);
                match cell {
                    Cell::Number(number) => format!(", {name}: {number}"),
                    Cell::Text(text) => format!(", {name}: {}", serde_json::Value::from(*text)),
                }
            };
            String::from_iter(columns[columns.len() - cells.len()..].iter().zip(&cells).map(member))
                .into()
        }));
        buffer.push(b'}');
        if *geo {
            buffer.extend(br#", "geometry": "#);
            push_line(buffer, row, *layout)?;
            buffer.push(b'}');
        }
        spill(buffer, out, BUFFER)
    }

    fn finish(&mut self) -> io::Result<()> {
        let (before, after) =
            (if self.started { "\n" } else { "" }, if self.geo { "}" } else { "" });
        writeln!(self.buffer, "{before}]{after}")?;
        spill(&mut self.buffer, self.out, 0)?;
        self.out.flush()
    }
}

/// Longitudes run on past ±180, so that a route across it is not drawn round the Earth.
fn push_line(buffer: &mut Vec<u8>, row: &Row<'_>, layout: Layout<'_>) -> io::Result<()> {
    buffer.extend(br#"{"type": "LineString", "coordinates": ["#);
    let mut last = None;
    for [mut x, y] in row.route.iter().map(|point| point.pair()) {
        if let Some(last) = last {
            buffer.extend(b", ");
            x -= if layout.units.lon_lat { 360.0 * f64::round((x - last) / 360.0) } else { 0.0 };
        }
        last = Some(x);
        write!(buffer, "[{}, {}]", layout.axis(x), layout.axis(y))?;
    }
    buffer.write_all(b"]}")
}
