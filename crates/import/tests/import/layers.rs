//! Places in the formats of GIS, from files that other tools wrote.

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use roadknn_graph_core::Result;
use roadknn_import::{Areas, NamedPlace, NetworkReader, PlaceOptions, PlaceReader, RoadMap};

use crate::assert_fails;

pub(crate) static TOWN: LazyLock<RoadMap> =
    LazyLock::new(|| NetworkReader::new().read(fixture("../harbourtown.osm")).unwrap().map);

pub(crate) fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/places").join(name)
}

#[derive(Debug)]
pub(crate) struct Read {
    pub(crate) places: Vec<NamedPlace>,
    pub(crate) columns: Vec<String>,
    pub(crate) notices: String,
}

impl Read {
    pub(crate) fn all(reader: Result<PlaceReader>) -> Result<Self> {
        let mut reader = reader?;
        let places = reader.by_ref().collect::<Result<_>>()?;
        let notices = reader.notices().iter().map(|notice| format!("{notice}\n")).collect();
        Ok(Self { places, columns: reader.columns().into(), notices })
    }

    /// Each place's name, its position to 10 m, and these of its columns.
    pub(crate) fn rows(&self, columns: &[&str]) -> Vec<String> {
        let row = |place: &NamedPlace| {
            let [x, y] = place.coordinate.unwrap().pair();
            let position = |name| self.columns.iter().position(|other| other == name).expect(name);
            let cells = columns.iter().map(|name| format!("|{}", place.field(position(name))));
            format!("{} {x:.4} {y:.4}{}", place.name, String::from_iter(cells))
        };
        self.places.iter().map(row).collect()
    }
}

fn open(name: &str, layer: Option<&str>) -> Result<Read> {
    let options = layer.into_iter().fold(PlaceOptions::new(), PlaceOptions::layer);
    Read::all(options.open(fixture(name), &TOWN))
}

pub(crate) fn piped(options: &PlaceOptions, bytes: impl Into<Vec<u8>>) -> Result<Read> {
    Read::all(options.read(Cursor::new(bytes.into()), "f", &TOWN))
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

pub(crate) fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

const COLUMNS: [&str; 4] = ["name", "beds", "rating", "open"];
const CLINICS: [&str; 3] = [
    "007 10.0171 54.0041|Больница|240|4.5|true",
    "9007199254740993 10.0032 54.0012|Quay Clinic & Spa||0.125|false",
    "c3 10.0098 54.0063|Hill|0||true",
];

#[test]
fn every_format_gives_the_same_places_whatever_its_name_or_packing() {
    for (name, layer) in [
        ("clinics.geojson", None),
        ("clinics.parquet", None),
        ("clinics.xlsx", None),
        ("town.gpkg", None),
        ("town.kml", Some("clinics")),
        ("town.zip", Some("clinics")),
    ] {
        assert_eq!(open(name, layer).expect(name).rows(&COLUMNS), CLINICS, "{name}");
        let options = layer.into_iter().fold(PlaceOptions::new(), PlaceOptions::layer);
        let bytes = fs::read(fixture(name)).unwrap();
        let mut forms = vec![gzip(&bytes), bytes.clone()];
        forms.extend((name != "town.zip").then(|| zip(&[(name, &bytes)])));
        for form in forms {
            assert_eq!(piped(&options, form).expect(name).rows(&COLUMNS), CLINICS, "{name}");
        }
    }
    for name in ["clinics.shp", "clinics.shx", "clinics.dbf"] {
        let read = open(name, None).unwrap();
        assert_eq!((read.rows(&COLUMNS), &*read.notices), (CLINICS.map(String::from).into(), ""));
    }
}

#[test]
fn a_layer_is_taken_only_if_no_other_would_do() {
    assert!(open("town.gpkg", None).unwrap().notices.contains("read the layer \"clinics\", of"));
    assert!(open("clinics.xlsx", None).unwrap().notices.contains("read the layer \"Clinics\""));
    assert_eq!(open("town.gpkg", Some("Streets")).unwrap().places.len(), 2);
    for (name, layer, words) in [
        (
            "town.zip",
            None,
            "layers: \"clinics\" (points), \"parks\" (polygons), \"streets\" (lines)",
        ),
        ("town.gpkg", Some("parks"), "no layer \"parks\", only \"streets\" (lines), \"clinics\""),
        ("town.kml", Some("Shops"), "only \"Clinics\", \"Parks\""),
        ("clinics.xlsx", Some("Shops"), "only \"Notes\", \"Clinics\", \"Homes\""),
        ("clinics.parquet", Some("Shops"), "it has no layers"),
    ] {
        let error = open(name, layer).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(error.setting(), Some("place_layer"));
    }
    let feed = zip(&[
        ("agency.txt", b"id\n1\n"),
        ("stops.txt", b"stop_id,stop_lon,stop_lat\ns,10.003,54.001\n"),
    ]);
    assert_eq!(piped(&PlaceOptions::new(), feed).unwrap().rows(&[]), ["s 10.0030 54.0010"]);
}

#[test]
fn holes_count_and_a_row_with_no_shape_is_named() {
    let zipped = open("town.zip", Some("parks")).unwrap();
    assert_eq!(zipped.rows(&[]), ["holed 10.0070 54.0030"]);
    assert!(zipped.notices.contains("\"nowhere\" (row 2) has no usable geometry"), "{zipped:?}");
    let kml = open("town.kml", Some("Parks")).unwrap();
    assert_eq!(kml.rows(&["name", "folder"]), ["holed 10.0070 54.0030|<b>Green</b>|Parks"]);
}

#[test]
fn durations_are_seconds_and_a_formula_with_no_result_is_not_blank() {
    let durations =
        open("durations.parquet", None).unwrap().rows(&["plain", "s", "ms", "us", "ns"]);
    assert_eq!(durations, ["1 10.0171 54.0041|7|1500|1.5|0.0015|0.0000015"]);
    let formulas = open("formulas.xlsx", None).unwrap().rows(&["never", "blank"]);
    assert_eq!(formulas, ["1 10.0171 54.0041|#UNCALCULATED|"]);
}

#[test]
fn nested_and_typed_columns_become_text() {
    let read = open("nested.parquet", None).unwrap();
    assert_eq!(
        read.rows(&["names.primary", "links.to", "links.at", "tags.key", "tags.value"]),
        [
            r#"1 10.0171 54.0041|A "1"|["x",null,"y"]|[[0,0.5],null,[]]|["k"]|["v"]"#,
            "2 10.0032 54.0012||||[]|[]"
        ]
    );
    assert_eq!(
        read.rows(&["big", "price", "day", "seen"]),
        [
            "1 10.0171 54.0041|18446744073709551615|-0.05|2024-02-29|2024-01-02T03:04:05.6Z",
            "2 10.0032 54.0012|7|12|1969-12-31|"
        ]
    );
    // A typed number has no doubtful mark.
    let options = PlaceOptions::new().layer("Homes").decimal_comma(true);
    let homes =
        Read::all(options.crs("32632".parse().unwrap()).open(fixture("clinics.xlsx"), &TOWN));
    let homes = homes.unwrap();
    assert_eq!(homes.rows(&["built"]), ["1 10.0048 54.0037|1999-12-31"]);
    assert!(homes.notices.contains("(row 3) has \"unknown\""), "{homes:?}");
}

type Edit<'a> = &'a dyn Fn(&mut Vec<u8>);

/// The clinics' Shapefile, with one of its files edited or, if that leaves nothing, missing.
fn edited_shapefile(edits: &[(&str, Edit<'_>)]) -> Result<Read> {
    let folder = tempfile::tempdir()?;
    for part in ["shp", "shx", "dbf", "prj", "cpg"] {
        let mut bytes = fs::read(fixture(&format!("clinics.{part}")))?;
        edits.iter().filter(|edit| edit.0 == part).for_each(|edit| edit.1(&mut bytes));
        if !bytes.is_empty() {
            fs::write(folder.path().join(format!("C.{}", part.to_uppercase())), bytes)?;
        }
    }
    Read::all(PlaceOptions::new().open(folder.path().join("C.SHP"), &TOWN))
}

#[test]
fn a_shapefile_with_a_part_missing_or_damaged_says_so() {
    let missing = |part| edited_shapefile(&[(part, &Vec::clear)]);
    assert_eq!(missing("shx").unwrap().rows(&COLUMNS), CLINICS);
    assert!(missing("dbf").unwrap().notices.contains("its .dbf file is missing"));
    assert!(missing("cpg").unwrap().notices.contains("row 1 is not UTF-8"));
    assert_eq!(missing("prj").unwrap_err().setting(), Some("place_crs"));
    for part in ["shp", "shx", "dbf"] {
        let cut = edited_shapefile(&[(part, &|bytes| bytes.truncate(bytes.len() - 5))]);
        assert_fails(cut, &format!(":3: its .{part} file is cut short"));
    }
    let fewer_rows: Edit<'_> = &|bytes| bytes[4] = 2;
    assert_fails(edited_shapefile(&[("dbf", fewer_rows)]), "different numbers of rows");
    assert_fails(
        edited_shapefile(&[("dbf", fewer_rows), ("shx", &Vec::clear)]),
        "different numbers",
    );
}

#[test]
fn a_shapefile_that_was_edited_in_place_is_read_by_its_index() {
    let delete_first = |bytes: &mut Vec<u8>| {
        let first_row = usize::from(bytes[8]) + 256 * usize::from(bytes[9]);
        bytes[first_row] = b'*';
    };
    let swap_last_two = |bytes: &mut Vec<u8>| bytes[108..].rotate_left(8);
    let read = edited_shapefile(&[("dbf", &delete_first), ("shx", &swap_last_two)]).unwrap();
    assert_eq!(read.rows(&[]), ["9007199254740993 10.0098 54.0063", "c3 10.0032 54.0012"]);
    assert!(read.notices.contains("marked as deleted: 1"), "{read:?}");
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for name in ["clinics.geojson", "clinics.parquet", "clinics.xlsx", "town.gpkg", "town.kml"] {
        let bytes = fs::read(fixture(name)).unwrap();
        for kept in [bytes.len() / 2, bytes.len() * 9 / 10] {
            assert!(piped(&PlaceOptions::new(), &bytes[..kept]).is_err(), "{name} {kept}");
        }
    }
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let forms: [(Vec<u8>, &str); 7] = [
        (b"fgb\x03fgb\0".into(), "FlatGeobuf, which is not read; convert it"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1".into(), "an .xls workbook"),
        (b"<?xml version=\"1.0\"?><!-- <kml> --><gpx>".into(), "GPX"),
        (br#"{"type": "Topology", "objects": {}}"#.into(), "TopoJSON"),
        (br#"{"geometryType": "esriGeometryPoint", "features": []}"#.into(), "f=geojson"),
        (zip(&[("mimetype", b""), ("content.xml", b"")]), "OpenDocument"),
        (zip(&[("a.gdb/a1.gdbtable", b"")]), "file geodatabase"),
    ];
    for (bytes, words) in forms {
        assert_fails(piped(&PlaceOptions::new(), bytes), words);
    }
}

#[test]
fn geojson_is_read_in_any_order_and_with_numbers_in_quotes() {
    let text = r#"[{"features": [
        {"properties": {"note": "} \" \"features\": [", "features": [1]}, "type": "Feature",
         "geometry": {"coordinates": ["565860.5", " 5984400"], "type": "Point"}}],
        "crs": {"type": "EPSG", "properties": {"code": 32632}}, "type": "FeatureCollection"}]"#;
    let read = piped(&PlaceOptions::new(), text).unwrap();
    assert_eq!(read.rows(&["note", "features"]), [r#"1 10.0048 54.0037|} " "features": [|[1]"#]);
}

#[test]
fn a_bare_nan_in_geojson_is_a_blank() {
    let text = r#"{"type": "Feature", "properties": {"a": NaN, "b": "\" NaN", "c": NaN},
        "geometry": {"type": "Point", "coordinates": [10.003, 54.001]}}"#;
    let read = piped(&PlaceOptions::new(), text).unwrap();
    assert_eq!(read.rows(&["a", "b", "c"]), ["1 10.0030 54.0010||\" NaN|"]);
}

#[test]
fn a_map_gives_the_places_that_pass_the_filter() {
    for name in ["../seeds/map.osm", "../seeds/map.osm.pbf"] {
        let cafes = PlaceOptions::new().filter("amenity", "Cafe").open(fixture(name), &TOWN);
        assert_eq!(
            Read::all(cafes).unwrap().rows(&["name"]),
            ["node/5 10.0030 54.0010|Tea & Cake"]
        );
        let all = open(name, None).unwrap();
        let names = Vec::from_iter(all.places.iter().map(|place| &*place.name));
        assert_eq!(names, ["node/3", "node/5", "way/1", "way/2", "way/3", "relation/2"]);
        assert!(all.notices.contains("roads included"), "{all:?}");
    }
}

#[test]
fn geometries_in_memory_are_places_too() {
    let wkb = |kind: u8, counts: &[u32], axes: &[f64]| {
        let counts = counts.iter().flat_map(|count| count.to_le_bytes());
        let axes = axes.iter().flat_map(|axis| axis.to_le_bytes());
        Vec::from_iter([1, kind, 0, 0, 0].into_iter().chain(counts).chain(axes))
    };
    let [x, y] = [565_860.5, 5_984_400.0];
    let ring = [x - 150.0, y - 100.0, x + 150.0, y - 100.0, x, y + 200.0, x - 150.0, y - 100.0];
    let all = [wkb(1, &[], &[x, y]), wkb(3, &[1, 4], &ring), Vec::new(), vec![7]];
    let named = ["point", "area", "none", "broken"].map(String::from).into_iter().zip(all);
    let options = PlaceOptions::new().crs("32632".parse().unwrap()).areas(Areas::Access);
    let read = Read::all(options.geometries(named, "frame", &TOWN)).unwrap();
    assert_eq!(read.rows(&[]), ["point 10.0048 54.0037", "area 10.0048 54.0037"]);
    assert!(read.places[1].has_gates() && read.notices.contains("left out 2 places"), "{read:?}");
}
