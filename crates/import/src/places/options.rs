//! How places are read, and which of them.

use std::io::Read;
use std::path::Path;

use roadknn_graph_core::{Coordinate, Result};

use super::{PlaceReader, in_memory, overpass, rows, tagged};
use crate::format::Format;
use crate::table::{Columns, Dialect, Input};
use crate::{Areas, Condition, Crs, Fields, RoadMap, Snapping};

const ROLES: &[&str] = &["id", "vertex", "lon", "lat", "x", "y", "geometry", "heading"];

/// Opens a [`PlaceReader`].
///
/// ```no_run
/// # let map: roadknn_import::RoadMap = unimplemented!();
/// let options = roadknn_import::PlaceOptions::new().filter("kind", "hospital").max_snap(250.0);
/// let hospitals = options.open("places.csv", &map)?.collect::<Result<Vec<_>, _>>()?;
/// # Ok::<(), roadknn_graph_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct PlaceOptions {
    pub(super) columns: Columns,
    pub(super) filters: Vec<Condition>,
    pub(super) fields: Option<Fields>,
    pub(super) max_snap: Option<f64>,
    pub(super) strict: bool,
    pub(super) keep_unplaced: bool,
    pub(super) skip_fields: bool,
    pub(super) sparse_fields: bool,
    pub(super) crs: Option<Crs>,
    pub(crate) dialect: Dialect,
    pub(super) snapping: Snapping,
    pub(super) objects: bool,
    areas: Option<Areas>,
    pub(super) merge_ids: bool,
}

impl PlaceOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a column, by its name or its number from 1, the role `id`, `vertex`, `lon`, `lat`, `x`,
    /// `y`, `geometry` or `heading`. A file whose columns are given by number needs no header.
    ///
    /// Only a column that is given this way holds [headings](Snapping::heading). A blank is none.
    #[must_use]
    pub fn column(mut self, role: impl Into<String>, name: impl Into<String>) -> Self {
        self.columns.0.push((role.into(), name.into()));
        self
    }

    /// Takes only the rows that have this value in this column or tag, in any letter case. A row
    /// must pass one of the filters of each column. A tag's value is written as for
    /// [`tagged`](Self::tagged).
    #[must_use]
    pub fn filter(self, column: impl Into<String>, value: impl Into<String>) -> Self {
        self.condition(Condition::equal(column, value))
    }

    /// As [`filter`](Self::filter), with any comparison. A value that nothing has draws a warning.
    #[must_use]
    pub fn condition(mut self, condition: Condition) -> Self {
        self.filters.push(condition);
        self
    }

    /// Carries only these columns of a file. Places of a map carry these tags besides their usual.
    #[must_use]
    pub fn fields(self, fields: Fields) -> Self {
        Self { fields: Some(fields), skip_fields: false, ..self }
    }

    /// Leaves out places that are further from a road. By default that is 1,000 m or, on a planar
    /// network, a tenth of its diagonal.
    #[must_use]
    pub fn max_snap(self, distance: f64) -> Self {
        Self { max_snap: Some(distance), ..self }
    }

    /// Sets how positions are put on roads.
    #[must_use]
    pub fn snapping(self, snapping: Snapping) -> Self {
        Self { snapping, ..self }
    }

    /// Reads the places as objects, and not as queries: areas are reached as the map's
    /// [`usual_areas`](RoadMap::usual_areas) says, and repeated ids draw a note.
    #[must_use]
    pub fn as_objects(self) -> Self {
        Self { objects: true, ..self }
    }

    /// Sets where areas are reached. By default a query stands at its centroid.
    ///
    /// With [`Areas::Access`], a node of the map that lies in an area with the same tag and name is
    /// left to that area.
    #[must_use]
    pub fn areas(self, areas: Areas) -> Self {
        Self { areas: Some(areas), ..self }
    }

    /// Makes the rows of one id the [gates](crate::NamedPlace::gate) of one place, which has the
    /// fields of the first. All rows are then read before the first place is given.
    #[must_use]
    pub fn merge_ids(self, merge_ids: bool) -> Self {
        Self { merge_ids, ..self }
    }

    pub(super) fn areas_on(&self, map: &RoadMap) -> Areas {
        self.areas.unwrap_or(if self.objects { map.usual_areas() } else { Areas::Centroid })
    }

    /// Makes it an error for a row to have no usable position, or to be too far from a road.
    #[must_use]
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// For queries that are to be run by a plan: a row that has no usable position, or is too far
    /// from a road, stays in its turn and finds nothing. It still draws the warning. Its place is on
    /// no network, and its distance from a road is NaN if that is not known.
    #[must_use]
    pub fn keep_unplaced(self, keep_unplaced: bool) -> Self {
        Self { keep_unplaced, ..self }
    }

    /// Leaves [`NamedPlace::fields`](crate::NamedPlace::fields) empty, which is faster.
    #[must_use]
    pub fn skip_fields(self, skip_fields: bool) -> Self {
        Self { skip_fields, ..self }
    }

    /// Stores only the cells that are not blank, where there are over 32 columns. They are then read
    /// with [`NamedPlace::field`](crate::NamedPlace::field), and `fields` is empty.
    #[must_use]
    pub fn sparse_fields(self, sparse_fields: bool) -> Self {
        Self { sparse_fields, ..self }
    }

    /// Names the places' coordinate system, whatever their file says. Errors and notices call this
    /// setting `place_crs`, since `crs` is the network's.
    ///
    /// Otherwise it is the one that the file states. With none, longitudes and latitudes are WGS 84,
    /// and other coordinates are in the system of the network's [source](RoadMap::crs).
    #[must_use]
    pub fn crs(self, crs: Crs) -> Self {
        Self { crs: Some(crs), ..self }
    }

    /// Names the layer of a GeoPackage, the sheet of a workbook, the folder of KML or the member of
    /// an archive. Errors and notices call this setting `place_layer`.
    #[must_use]
    pub fn layer(mut self, name: impl Into<String>) -> Self {
        self.dialect.layer = Some(name.into());
        self
    }

    /// Names the encoding, such as `windows-1251`, of a file that is not Unicode or Windows-1252.
    #[must_use]
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.dialect.encoding = Some(label.into());
        self
    }

    /// Says whether `1,234` has decimals, for planar coordinates where the file does not show it.
    #[must_use]
    pub fn decimal_comma(mut self, comma: bool) -> Self {
        self.dialect.decimal_comma = Some(comma);
        self
    }

    /// Opens a file of places, in a format that its content tells.
    pub fn open(&self, path: impl AsRef<Path>, map: &RoadMap) -> Result<PlaceReader> {
        let path = path.as_ref();
        self.open_input(|| Input::of_file(path, &self.dialect), path, map)
    }

    /// Reads from any source. Messages call it `name`. A table in text is streamed, and any other
    /// format is first read into memory.
    pub fn read(
        &self,
        input: impl Read + Send + 'static,
        name: impl AsRef<Path>,
        map: &RoadMap,
    ) -> Result<PlaceReader> {
        let path = name.as_ref();
        self.open_input(|| Input::of_stream(input, path, &self.dialect), path, map)
    }

    fn open_input(
        &self,
        input: impl FnOnce() -> Result<Input>,
        path: &Path,
        map: &RoadMap,
    ) -> Result<PlaceReader> {
        map.check_snapping(&self.snapping)?;
        let open = || {
            self.columns.check(ROLES, "column")?;
            let input = input()?;
            let opened = match input.source().filter(|_| input.format == Format::Osm) {
                Some(source) => overpass::open(&input, source, path, map, self)?,
                None => rows::open(input, path, map, self)?,
            };
            PlaceReader::new(opened, path, map, self)
        };
        open().map_err(|error| match error.setting() {
            Some("layer") => error.in_file(path).settled_by(rows::PLACE_LAYER),
            _ => error.in_file(path),
        })
    }

    /// The nodes, ways and multipolygons of an OpenStreetMap network that have a tag: `key=value`,
    /// `key=one,other`, `key=*` or several, as in `amenity=cafe,shop=bakery`. Each has `name` and the
    /// keys as its columns.
    ///
    /// Fails if not all of them were [kept](crate::NetworkReader::keep_places).
    pub fn tagged(&self, tag: &str, map: &RoadMap) -> Result<PlaceReader> {
        let whole = Self { fields: None, ..self.clone() };
        PlaceReader::new(tagged::open(tag, map, self)?, Path::new(tag), map, &whole)
    }

    /// Places for positions that have names already, under the same rules as those of a file.
    /// Messages call them `name`. They are in the system of the network's source if the first is
    /// planar, unless one is [given](Self::crs).
    pub fn positions(
        &self,
        positions: impl IntoIterator<Item = (String, Coordinate)>,
        name: impl AsRef<Path>,
        map: &RoadMap,
    ) -> Result<PlaceReader> {
        let opened = in_memory::coordinates(positions.into_iter(), map, self)?;
        PlaceReader::new(opened, name.as_ref(), map, self)
    }

    /// As [`positions`](Self::positions), for pairs as a user types them, named by their numbers
    /// from 1. On a network whose source was projected, they are in that system if any is out of the
    /// range of degrees or meets a road only so. Otherwise they are the network's own coordinates.
    pub fn pairs(
        &self,
        pairs: &[[f64; 2]],
        name: impl AsRef<Path>,
        map: &RoadMap,
    ) -> Result<PlaceReader> {
        let named = (1u64..).zip(pairs).map(|(number, &at)| (number.to_string(), at));
        let opened = in_memory::points(named, in_memory::claim_of_pairs(pairs, map)?, map, self)?;
        PlaceReader::new(opened, name.as_ref(), map, self)
    }

    /// As [`positions`](Self::positions), for geometries in well-known binary. An empty slice stands
    /// for none. They are in the [given](Self::crs) system, or else that of the network's source.
    pub fn geometries(
        &self,
        geometries: impl IntoIterator<Item = (String, impl AsRef<[u8]>)>,
        name: impl AsRef<Path>,
        map: &RoadMap,
    ) -> Result<PlaceReader> {
        let opened = in_memory::geometries(geometries.into_iter(), map, self)?;
        PlaceReader::new(opened, name.as_ref(), map, self)
    }
}
