//! Finds the columns of a table by their usual names, or by those that the user gives.

use roadknn_graph_core::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use super::OWN_GEOMETRY;
use crate::malformed;

const LON: &[&str] = &["lon", "lng", "long", "longitude", "longitud", "longitudine"];
const LAT: &[&str] = &["lat", "latitude", "latitud", "latitudine"];
const X: &[&str] = &["x", "easting", "xcoord"];
const Y: &[&str] = &["y", "northing", "ycoord"];
pub(crate) const GEOMETRY: &[&str] = &[
    "wkt",
    "geometry",
    "geom",
    "the_geom",
    "wkt_geom",
    "wkb_geometry",
    "point",
    "shape",
    "location",
];

/// The columns that the user has named, by role.
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns(pub(crate) Vec<(String, String)>);

impl Columns {
    pub(crate) fn check(&self, roles: &[&str], setting: &'static str) -> Result<()> {
        match self.0.iter().find(|(role, _)| !roles.contains(&&**role)) {
            Some((role, _)) => {
                let cause =
                    format!("a column cannot have the role {role:?}, only {}", roles.join(", "));
                Err(malformed(cause).settled_by(setting))
            }
            None => Ok(()),
        }
    }

    /// Says why no line was taken for a header: a named column is missing, or else `otherwise`.
    pub(crate) fn missing(&self, likeliest: &[String], otherwise: &str) -> String {
        let header = Header::new(likeliest, self, "");
        let cause = match self.0.iter().find(|(_, name)| header.position(name).is_none()) {
            Some((_, name)) => format!("no header has a column {name:?}"),
            None => otherwise.into(),
        };
        if likeliest.is_empty() {
            return format!("{cause}; it is empty");
        }
        let shown = likeliest.iter().take(20).map(|cell| crate::quoted(cell.as_bytes()));
        format!("{cause}; the line most like a header has {}", Vec::from_iter(shown).join(", "))
    }
}

/// The columns that give a position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PointColumns {
    /// With whether their names say that they are degrees.
    Pair([usize; 2], bool),
    Geometry(usize),
}

/// A line that may be a header.
pub(crate) struct Header<'a> {
    written: &'a [String],
    /// In lower case, with `_` between words.
    plain: Vec<String>,
    given: &'a Columns,
    setting: &'static str,
}

fn plain(name: &str) -> String {
    let name = name.to_lowercase();
    Vec::from_iter(name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()))
        .join("_")
}

/// The names with a number after each that came before, as in `name`, `name_2`. Blanks stay blank.
pub(super) fn numbered(names: &[String]) -> Vec<String> {
    let written = FxHashSet::from_iter(names);
    let mut counts = FxHashMap::<&str, usize>::default();
    let mut unique = Vec::new();
    for name in names {
        let count = counts.entry(name).or_default();
        *count += 1;
        if *count == 1 || name.is_empty() {
            unique.push(name.clone());
            continue;
        }
        while written.contains(&format!("{name}_{count}")) {
            *count += 1;
        }
        unique.push(format!("{name}_{count}"));
    }
    unique
}

/// Adds the column of a layer's own geometry, whose name no other may have.
pub(super) fn with_own_geometry(mut names: Vec<String>) -> Vec<String> {
    for name in names.iter_mut().filter(|name| plain(name) == OWN_GEOMETRY) {
        name.push_str("_2");
    }
    names.push(OWN_GEOMETRY.into());
    names
}

impl<'a> Header<'a> {
    /// `setting` is the option through which the columns are `given`.
    pub(crate) fn new(written: &'a [String], given: &'a Columns, setting: &'static str) -> Self {
        Self { written, plain: written.iter().map(|name| plain(name)).collect(), given, setting }
    }

    /// A column by its number from 1, or by its name, as written or nearly so. The number comes
    /// first, since the line may be a row that happens to hold it.
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        let number = name.parse::<usize>().ok().filter(|at| (1..=self.plain.len()).contains(at));
        let written = || self.written.iter().position(|other| other == name);
        let plain = plain(name);
        let nearly = || self.plain.iter().position(|other| *other == plain);
        let repeated = || {
            name.rsplit_once('_')?.1.parse::<usize>().ok()?;
            numbered(self.written).iter().position(|other| other == name)
        };
        number.map(|number| number - 1).or_else(written).or_else(nearly).or_else(repeated)
    }

    /// Whether it has every column that the user has named.
    pub(crate) fn has_given(&self) -> bool {
        self.given.0.iter().all(|(_, name)| self.position(name).is_some())
    }

    pub(crate) fn given(&self, role: &str) -> Option<usize> {
        self.position(&self.given.0.iter().rfind(|given| given.0 == role)?.1)
    }

    pub(crate) fn plain(&self, column: usize) -> &str {
        &self.plain[column]
    }

    /// The column that was given for `role`, else the first of the `usual` names that is there.
    pub(crate) fn find(&self, role: &str, usual: &[&str]) -> Result<Option<usize>> {
        let named = |name: &&str| self.only(role, |other| other == *name).transpose();
        self.given(role).map(Ok).or_else(|| usual.iter().find_map(named)).transpose()
    }

    fn only(&self, role: &str, fits: impl Fn(&str) -> bool) -> Result<Option<usize>> {
        match Vec::from_iter((0..self.plain.len()).filter(|&at| fits(&self.plain[at])))[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            // A data frame is saved with its ids as the index, and as a column too.
            [a, b] if role == "id" && self.written[a] == self.written[b] => Ok(Some(a)),
            [a, b, ..] => {
                let a = &self.written[a];
                let b = &self.written[b];
                let cause =
                    format!("the header has two columns that could be {role}: {a:?} and {b:?}");
                Err(malformed(cause).settled_by(self.setting))
            }
        }
    }

    /// The column that has one of the `words` as its name or, if not `whole`, in its name.
    fn axis(&self, role: &str, words: &[&str], whole: bool) -> Result<Option<usize>> {
        if let Some(given) = self.given(role) {
            Ok(Some(given))
        } else if whole {
            self.only(role, |name| words.contains(&name))
        } else {
            self.only(role, |name| name.split('_').any(|word| words.contains(&word)))
        }
    }

    /// Longitude and latitude come first, since x and y beside them are usually projected.
    pub(crate) fn point(&self) -> Result<Option<PointColumns>> {
        self.point_by([(true, true), (true, false), (false, true), (false, false)])
    }

    /// As [`point`](Self::point), with x and y first unless the others were given.
    pub(crate) fn projected_point(&self) -> Result<Option<PointColumns>> {
        if self.given("lon").or(self.given("lat")).is_some() {
            return self.point();
        }
        self.point_by([(false, true), (false, false), (true, true), (true, false)])
    }

    /// Each tier says whether it looks for degrees, and whether for whole names.
    fn point_by(&self, tiers: [(bool, bool); 4]) -> Result<Option<PointColumns>> {
        if let Some(column) = self.given("geometry") {
            return Ok(Some(PointColumns::Geometry(column)));
        }
        let planar_given = self.given("x").is_some() || self.given("y").is_some();
        for (degrees, whole) in tiers.into_iter().filter(|tier| !(tier.0 && planar_given)) {
            let axes = if degrees { [("lon", LON), ("lat", LAT)] } else { [("x", X), ("y", Y)] };
            match axes.map(|(role, words)| self.axis(role, words, whole)) {
                [Ok(Some(x)), Ok(Some(y))] if x != y => {
                    return Ok(Some(PointColumns::Pair([x, y], degrees)));
                }
                [Err(error), Ok(Some(_)) | Err(_)] | [Ok(Some(_)), Err(error)] => {
                    return Err(error);
                }
                _ => {}
            }
        }
        Ok(self.find("geometry", GEOMETRY)?.map(PointColumns::Geometry))
    }
}

impl PointColumns {
    pub(crate) fn columns(self) -> Vec<usize> {
        match self {
            Self::Pair(columns, _) => columns.into(),
            Self::Geometry(column) => vec![column],
        }
    }

    /// Whether the cells hold something like a position.
    pub(crate) fn look_filled(self, cells: &[&str]) -> bool {
        let cell = |column: usize| cells.get(column).map_or("", |cell| cell.trim_matches('"'));
        match self {
            Self::Pair([x, y], _) => super::degrees(cell(x), ['E', 'W'])
                .and(super::degrees(cell(y), ['N', 'S']))
                .is_some(),
            Self::Geometry(column) => crate::well_known::parse(cell(column)).is_some(),
        }
    }
}
