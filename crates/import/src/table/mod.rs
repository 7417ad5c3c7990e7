//! The one reader of rows and geometries, under all formats that have them.

#[cfg(any(feature = "geopackage", feature = "kml", feature = "shapefile", feature = "xlsx"))]
mod archive;
#[cfg(any(feature = "geopackage", feature = "parquet", feature = "xlsx"))]
mod cells;
mod columns;
mod delimited;
mod geojson;
#[cfg(feature = "geopackage")]
mod geopackage;
mod header_search;
#[cfg(feature = "kml")]
mod kml;
mod layers;
mod numbers;
mod open;
#[cfg(feature = "parquet")]
mod parquet;
mod properties;
mod records;
#[cfg(feature = "shapefile")]
mod shapefile;
#[cfg(feature = "xlsx")]
mod workbook;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

#[cfg(any(feature = "geopackage", feature = "kml", feature = "shapefile", feature = "xlsx"))]
pub(crate) use archive::Archive;
pub(crate) use columns::{Columns, Header, PointColumns};
use delimited::Delimited;
use encoding_rs::Encoding;
pub(crate) use layers::Holding;
pub(crate) use numbers::{Numbers, degrees, may_be_number, needs_mark};
use open::Content;
pub(crate) use open::{Input, Opened};
pub(crate) use records::{Layer, Records, Value};
use roadknn_graph_core::{Progress, Result, report_or_cancel};

use crate::geometry::Geometry;
use crate::limits::check_columns;
use crate::{Crs, Notice, malformed};

/// The name of the column that stands for a layer's own geometry.
const OWN_GEOMETRY: &str = "geometry";
const ROWS_PER_REPORT: u64 = 1 << 14;

/// How a reader's tables are written, where the files do not show it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dialect {
    pub(crate) encoding: Option<String>,
    pub(crate) decimal_comma: Option<bool>,
    /// The layer, sheet or member to read, of a file that has several.
    pub(crate) layer: Option<String>,
}

impl Dialect {
    pub(crate) fn encoding(&self) -> Result<Option<&'static Encoding>> {
        let find = |label: &String| {
            let unknown =
                || malformed(format!("there is no encoding {label:?}")).settled_by("encoding");
            Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(unknown)
        };
        self.encoding.as_ref().map(find).transpose()
    }
}

/// What a reader makes of a header.
pub(crate) trait Layout {
    /// Whether these cells are data, as far as a glance tells.
    fn is_row(&self, cells: &[&str]) -> bool;

    /// The columns that [`is_row`](Self::is_row) looks at.
    fn required_columns(&self) -> Vec<usize>;
}

/// Says what it would make of these names as the header.
type Recognise<'a, L> = &'a dyn Fn(&[String]) -> Result<Option<L>>;

pub(crate) struct Table<'a, L> {
    /// `None` if no header was recognised.
    pub(crate) layout: Option<L>,
    /// The names of the columns, with numbers after repeated ones. With no layout, the cells of the
    /// line most like a header.
    pub(crate) names: Vec<String>,
    /// A comma, where the format has none.
    pub(crate) separator: u8,
    /// The layer's own geometry, which comes last.
    pub(crate) geometry_column: Option<usize>,
    /// All layers of the file, if it has such.
    pub(crate) layers: Vec<String>,
    /// Every file that is read.
    pub(crate) files: Vec<PathBuf>,
    rows: Rows<'a>,
    stated_crs: Option<String>,
    notices: Vec<Notice>,
    /// Which lines were not read as rows, if no name showed the header.
    assumption: Option<String>,
    progress: &'a dyn Progress,
}

enum Rows<'a> {
    Delimited(Delimited<'a>),
    Layer(Layer<'a>),
}

impl<'a, L: Layout> Table<'a, L> {
    /// A table in any format. `recognise` says what it would make of a line as the header.
    pub(crate) fn open(
        path: &Path,
        dialect: &Dialect,
        holding: Holding,
        progress: &'a dyn Progress,
        recognise: impl Fn(&[String]) -> Result<Option<L>>,
    ) -> Result<Self> {
        Self::of(Input::of_file(path, dialect)?.open(holding, progress)?, recognise)
    }

    pub(crate) fn of(
        opened: Opened<'a>,
        recognise: impl Fn(&[String]) -> Result<Option<L>>,
    ) -> Result<Self> {
        #[cfg_attr(not(feature = "xlsx"), expect(unused_mut))]
        let Opened { content, crs, layers, files, mut notices, progress } = opened;
        let mut geometry_column = None;
        let (head, rows) = match content {
            Content::Text(text) => {
                let (head, rows) = Delimited::open(text, &recognise)?;
                (head, Rows::Delimited(rows))
            }
            #[cfg(feature = "xlsx")]
            Content::Workbook(workbook) => {
                let (head, sheet) = workbook.first_table(&recognise, &mut notices)?;
                (head, Rows::Layer(sheet))
            }
            Content::Layer(mut layer) => {
                let mut names = std::mem::take(&mut layer.names);
                check_columns(names.len())?;
                if layer.has_geometry {
                    geometry_column = Some(names.len());
                    names = columns::with_own_geometry(names);
                }
                let head =
                    Head { layout: recognise(&names)?, names, separator: b',', assumption: None };
                (head, Rows::Layer(layer))
            }
        };
        let Head { layout, mut names, separator, assumption } = head;
        if layout.is_some() {
            check_columns(names.len() - usize::from(geometry_column.is_some()))?;
            names = columns::numbered(&names);
        }
        Ok(Self {
            layout,
            names,
            separator,
            geometry_column,
            layers,
            files,
            rows,
            stated_crs: crs,
            notices,
            assumption,
            progress,
        })
    }

    /// Moves to the next row that is not empty, and returns its [line or number](Self::row_word).
    #[inline]
    pub(crate) fn next_row(&mut self) -> Result<Option<u64>> {
        match &mut self.rows {
            Rows::Delimited(rows) => rows.next_row(self.layout.as_ref(), self.names.len()),
            Rows::Layer(layer) => {
                if layer.done % ROWS_PER_REPORT == 0 {
                    let total = layer.count.map_or(0, |count| count.max(layer.done));
                    report_or_cancel(self.progress, "reading rows", layer.done, total)?;
                }
                layer.done += 1;
                layer.records.next_row()
            }
        }
    }
}

/// What was found at the top of a table.
struct Head<L> {
    layout: Option<L>,
    names: Vec<String>,
    separator: u8,
    assumption: Option<String>,
}

impl<L> Table<'_, L> {
    /// Lets the format pass over all other columns but its own geometry. Call it before the first row.
    pub(crate) fn read_only(&mut self, columns: &[usize]) {
        if let Rows::Layer(layer) = &mut self.rows {
            layer.records.read_only(columns);
        }
    }

    /// What the numbers of the rows count.
    pub(crate) fn row_word(&self) -> &'static str {
        match &self.rows {
            Rows::Layer(layer) if !layer.counts_lines => "row",
            _ => "line",
        }
    }

    /// The system that the file states. That of GeoJSON with none is WGS 84, if it can be.
    pub(crate) fn crs(&self) -> Result<Option<Crs>> {
        self.stated_crs.as_deref().map_or(Ok(None), Crs::stated)
    }

    #[inline]
    fn value(&self, column: usize) -> Value<'_> {
        match &self.rows {
            Rows::Delimited(rows) => Value::Text(rows.cell(column)),
            Rows::Layer(_) if self.geometry_column == Some(column) => Value::Empty,
            Rows::Layer(layer) => layer.records.value(column),
        }
    }

    /// Any cell as text, with no white space at either end. Empty if the row has none there.
    #[inline]
    pub(crate) fn cell(&self, column: usize) -> Cow<'_, str> {
        match &self.rows {
            Rows::Delimited(rows) => rows.cell(column),
            Rows::Layer(_) => self.value(column).into_text(),
        }
    }

    /// As [`cell`](Self::cell), with the white space that a typed format has kept.
    pub(crate) fn text(&self, column: usize) -> Cow<'_, str> {
        match self.value(column) {
            Value::Text(text) => text,
            other => other.into_text(),
        }
    }

    /// A cell that its format says is a number, and so has no doubtful marks.
    #[inline]
    pub(crate) fn number(&self, column: usize) -> Option<f64> {
        match &self.rows {
            Rows::Delimited(_) => None,
            Rows::Layer(_) => self.value(column).number(),
        }
    }

    /// Reads the layer's own geometry, or a cell of WKT or WKB. An error concerns this row alone.
    #[inline]
    pub(crate) fn geometry(&self, column: usize, into: &mut Geometry) -> Result<()> {
        if let Rows::Layer(layer) = &self.rows
            && self.geometry_column == Some(column)
        {
            into.clear();
            return layer.records.geometry(into);
        }
        match self.value(column) {
            Value::Bytes(bytes @ [0 | 1, ..]) => into.read_wkb(bytes),
            other => into.read_text(&other.into_text()),
        }
    }

    /// Visits at least the columns in which the row has something, in any order. The time is in
    /// proportion to the row, and not to the header.
    pub(crate) fn for_each_filled(&self, visit: impl FnMut(usize)) {
        let width = match &self.rows {
            Rows::Delimited(rows) => rows.width(),
            Rows::Layer(layer) => match layer.records.filled() {
                Some(columns) => return columns.iter().copied().for_each(visit),
                None => self.names.len(),
            },
        };
        (0..width).for_each(visit);
    }

    /// Whether a row of text has no cell in this column, not even an empty one.
    pub(crate) fn ends_before(&self, column: usize) -> bool {
        matches!(&self.rows, Rows::Delimited(rows) if rows.width() <= column)
    }

    pub(crate) fn has_cells_from(&self, first: usize) -> bool {
        let mut found = false;
        self.for_each_filled(|column| found |= column >= first && !self.cell(column).is_empty());
        found
    }

    /// The id that a feature has beside its columns: `None` if none has one, and empty if this one
    /// has none.
    pub(crate) fn own_id(&self) -> Option<&str> {
        match &self.rows {
            Rows::Delimited(_) => None,
            Rows::Layer(layer) => layer.records.own_id(),
        }
    }

    /// What was assumed of the layer, the header, and the encoding of the cells that were read.
    pub(crate) fn notices(&self, path: &Path) -> impl Iterator<Item = Notice> + use<L> {
        let mut notices = self.notices.clone();
        notices.extend(self.assumption.as_ref().map(|text| Notice::note(path, text)));
        match &self.rows {
            Rows::Delimited(rows) => notices.extend(rows.notice(path)),
            Rows::Layer(layer) => notices.extend(layer.records.notices(path)),
        }
        notices.into_iter()
    }
}
