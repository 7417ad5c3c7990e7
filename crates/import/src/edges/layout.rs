//! Which column of a table of edges is what.

use roadknn_graph_core::Result;

use super::Settings;
use crate::Metric;
use crate::table::{Header, Layout};

/// Words for the two ends. A column has one as its name, or with a word of [`AFFIXES`].
const ENDS: [[&str; 2]; 7] = [
    ["u", "v"],
    ["source", "target"],
    ["from", "to"],
    ["start", "end"],
    ["tail", "head"],
    ["src", "dst"],
    ["origin", "destination"],
];
const AFFIXES: [&str; 5] = ["", "id", "node", "node_id", "vertex"];
const AXES: [[&str; 2]; 4] =
    [["lon", "lat"], ["lng", "lat"], ["longitude", "latitude"], ["x", "y"]];

const COSTS: &[&str] = &["cost", "weight", "impedance"];
/// A Shapefile cuts names at ten letters.
pub(crate) const REVERSE_COSTS: &[&str] = &["reverse_cost", "rcost", "cost_reverse", "reverse_co"];
const LENGTHS: &[&str] =
    &["length_m", "length", "distance", "dist", "len", "km", "metres", "meters"];
const TIMES: &[&str] = &["travel_time", "cost_s", "time", "duration", "seconds", "minutes"];
const SPEEDS: &[&str] = &[
    "speed_kmh",
    "speed_kph",
    "speed_km_h",
    "kmh",
    "kph",
    "speed_mph",
    "mph",
    "free_speed",
    "speed",
    "maxspeed_forward",
    "maxspeed",
    "max_speed",
    "speed_limit",
    "speedlimit",
    "speed_limi",
];
/// The level of each end of a line, as Esri, HERE and New York's LION name them.
const END_LEVELS: [[&str; 2]; 8] = [
    ["from_level", "to_level"],
    ["f_zlev", "t_zlev"],
    ["f_zlevel", "t_zlevel"],
    ["from_zlev", "to_zlev"],
    ["f_elev", "t_elev"],
    ["from_elev", "to_elev"],
    ["ref_zlevel", "nref_zlevel"],
    ["nodelevelf", "nodelevelt"],
];
/// A column with one of these in its name may say which way an edge runs.
const DIRECTION_WORDS: [&str; 10] =
    ["dir", "oneway", "one_way", "1way", "twoway", "two_way", "flow", "sen", "richt", "einbahn"];

#[derive(Clone, Debug)]
pub(super) struct EdgeLayout {
    pub(super) ends: Option<[usize; 2]>,
    /// x and y of each end.
    pub(super) points: Option<[[usize; 2]; 2]>,
    pub(super) in_degrees: bool,
    pub(super) geometry: Option<usize>,
    /// The weight along the edge, and the one against it if that has a column.
    pub(super) cost: Option<(usize, Option<usize>)>,
    /// The columns in which a negative number closes each direction, as pgRouting has it.
    pub(super) signs: Option<[usize; 2]>,
    pub(super) one_way: Option<usize>,
    /// Other columns that may hold directions.
    pub(super) direction_like: Vec<usize>,
    /// The OpenStreetMap tags `junction` and `highway`, which can imply a direction.
    pub(super) implying_tags: [Option<usize>; 2],
    /// Whether each row is an arc or an edge, as GMNS has it.
    pub(super) directed: Option<usize>,
    /// The columns are those of an OSMnx graph.
    pub(super) osmnx: bool,
    /// The `from` and `to` of an undirected OSMnx graph, whose `u` and `v` are in no order.
    pub(super) oriented_ends: Option<[usize; 2]>,
    pub(super) gmns: bool,
    pub(super) overture: bool,
    pub(super) length: Option<usize>,
    /// Along the edge, and against it.
    pub(super) speeds: Option<[usize; 2]>,
    pub(super) end_levels: Option<[usize; 2]>,
    /// The level of a whole line, and whether it is a bridge and whether a tunnel.
    pub(super) line_levels: [Option<usize>; 3],
    /// Every column whose cells are needed, apart from the geometry.
    pub(super) wanted: Vec<usize>,
}

impl EdgeLayout {
    pub(super) fn recognise(names: &[String], settings: &Settings) -> Result<Option<Self>> {
        let header = Header::new(names, &settings.edge_columns, "edge_column");
        // The column that joins two words, in either order.
        let joined = |role, a: &str, b: &str| {
            let spellings =
                [format!("{a}_{b}"), format!("{a}{b}"), format!("{b}_{a}"), format!("{b}{a}")];
            header.find(role, &spellings.each_ref().map(String::as_str))
        };
        let mut ends = None;
        let mut points = None;
        let mut in_degrees = false;
        for [from, to] in ENDS.into_iter().chain([["1", "2"]]) {
            for affix in AFFIXES.into_iter().filter(|affix| !affix.is_empty() || from != "1") {
                if ends.is_none() {
                    ends = joined("from", from, affix)?
                        .zip(joined("to", to, affix)?)
                        .map(<[_; 2]>::from);
                }
            }
            for [x, y] in AXES {
                let columns = [("x1", from, x), ("y1", from, y), ("x2", to, x), ("y2", to, y)];
                if points.is_none()
                    && let [Ok(Some(x1)), Ok(Some(y1)), Ok(Some(x2)), Ok(Some(y2))] =
                        columns.map(|(role, a, b)| joined(role, a, b))
                {
                    (points, in_degrees) =
                        (Some([[x1, y1], [x2, y2]]), header.plain(x1).contains("lon"));
                }
            }
        }
        let geometry = header.find(
            "geometry",
            &["geometry", "the_geom", "geom", "wkt", "geom_way", "wkb_geometry"],
        )?;
        if !header.has_given() || (ends.is_none() && points.is_none() && geometry.is_none()) {
            return Ok(None);
        }
        let named = |name: &str| header.position(name);
        let first_named = |names: &[&str]| names.iter().find_map(|name| named(name));
        let pair = |[a, b]: [&str; 2]| Some([named(a)?, named(b)?]);

        let usual = match settings.wanted_metric() {
            None => [COSTS, LENGTHS, TIMES].concat(),
            Some(Metric::Time) => TIMES.into(),
            Some(_) => LENGTHS.into(),
        };
        let forward = header.find("cost", &usual)?;
        let reverse = header.find("reverse_cost", REVERSE_COSTS)?;
        // The column that `reverse` is the counterpart of. Old osm2pgrouting tables call it length.
        let partner = match header.given("reverse_cost") {
            Some(_) => forward,
            None => ["cost", "length"].iter().find_map(|name| header.position(name)).or(forward),
        };
        let backward = |forward| match reverse.filter(|_| partner == Some(forward)) {
            None => header.position(&format!("reverse_{}", header.plain(forward))),
            some => some,
        };
        let cost = forward.map(|forward| (forward, backward(forward)));
        let is_computed =
            settings.own_length || (settings.gives_speeds() && !settings.gives("cost"));

        let speed = header.given("speed").or(header.given("speed_mph")).or(first_named(SPEEDS));
        let speed_back = |speed| named(&header.plain(speed).replace("forward", "backward"));
        let is_direction_like = |&column: &usize| {
            let name = header.plain(column);
            name != "dir_flag" && DIRECTION_WORDS.iter().any(|word| name.contains(word))
        };
        let osmnx = ["u", "v", "key"].iter().all(|name| named(name).is_some());
        let has_osmnx_ends = ends == pair(["u", "v"]) && first_named(&["key", "osmid"]).is_some();
        let given_levels = header.given("from_level").zip(header.given("to_level"));
        let mut layout = Self {
            ends: ends
                .filter(|_| settings.join.is_none() || (points.is_none() && geometry.is_none())),
            points,
            in_degrees,
            geometry,
            cost: cost.filter(|_| !is_computed),
            signs: partner
                .zip(reverse)
                .or(cost.and_then(|(there, back)| Some((there, back?))))
                .map(Into::into),
            one_way: header.find("oneway", &["oneway", "one_way"])?,
            direction_like: (0..names.len()).filter(is_direction_like).collect(),
            implying_tags: ["junction", "highway"].map(named),
            directed: named("directed"),
            osmnx,
            oriented_ends: pair(["from", "to"]).filter(|_| has_osmnx_ends),
            gmns: named("link_id").is_some() && pair(["from_node_id", "to_node_id"]).is_some(),
            overture: super::overture::is_meant(names, settings),
            length: first_named(LENGTHS),
            speeds: speed.map(|speed| [speed, speed_back(speed).unwrap_or(speed)]),
            end_levels: given_levels.map(Into::into).or(END_LEVELS.into_iter().find_map(pair)),
            line_levels: [
                header.given("level").or(first_named(&["layer", "level", "z_level"])),
                named("bridge"),
                named("tunnel"),
            ],
            wanted: Vec::new(),
        };
        layout.wanted = layout.columns_to_read(names, &header, settings);
        Ok(Some(layout))
    }

    fn columns_to_read(
        &self,
        names: &[String],
        header: &Header<'_>,
        settings: &Settings,
    ) -> Vec<usize> {
        let mut wanted =
            Vec::from_iter(settings.filters.iter().filter_map(|it| header.position(it.column())));
        if self.overture {
            wanted.extend((0..names.len()).filter(|&at| super::overture::reads(&names[at])));
        } else {
            let speeds = self.speeds.filter(|_| settings.wanted_metric() == Some(Metric::Time));
            let points = self.points.iter().flatten().copied().map(Some);
            let pairs = [self.ends, self.oriented_ends, self.signs, speeds];
            wanted.extend(pairs.into_iter().chain(points).flatten().flatten());
            wanted
                .extend(self.cost.iter().flat_map(|&(there, back)| [there, back.unwrap_or(there)]));
            wanted.extend([self.one_way, self.directed, self.length].into_iter().flatten());
            wanted.extend(self.direction_like.iter().filter(|_| self.one_way.is_none()));
            if self.ends.is_none() {
                wanted.extend(self.end_levels.into_iter().flatten());
                wanted.extend(self.line_levels.into_iter().chain(self.implying_tags).flatten());
            }
            let of_gmns =
                ["geometry_id", "dir_flag", "allowed_uses"].into_iter().filter(|_| self.gmns);
            wanted.extend(of_gmns.filter_map(|name| header.position(name)));
        }
        wanted.sort_unstable();
        wanted.dedup();
        wanted
    }
}

impl Layout for EdgeLayout {
    fn is_row(&self, cells: &[&str]) -> bool {
        let cell = self.required_columns().first().and_then(|&at| cells.get(at));
        cell.is_some_and(|cell| {
            cell.starts_with(|c: char| c.is_ascii_digit() || "-.".contains(c)) || cell.contains('(')
        }) && cell.is_some_and(|cell| cell.contains(|c: char| c.is_ascii_digit()))
    }

    fn required_columns(&self) -> Vec<usize> {
        let number = self.cost.map(|cost| cost.0).or(self.points.map(|points| points[0][0]));
        number.or(self.geometry).or(self.ends.map(|ends| ends[0])).into_iter().collect()
    }
}
