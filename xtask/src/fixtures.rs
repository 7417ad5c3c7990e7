//! `cargo xtask fixtures`.

use std::fs;

use anyhow::Result;
use fastrand::Rng;
use roadknn::Coordinate;
use roadknn_graph_core::testing::Sketch;

use crate::data::workspace;

const CLINICS: [&str; 11] = [
    "Mill Lane",
    "Old Market",
    "Station Road",
    "Orchard",
    "Town Hall",
    "Riverside",
    "Hilltop",
    "Chapel Street",
    "Meadow",
    "Ring Road",
    "Harbour",
];

pub(crate) fn run() -> Result<()> {
    for (name, text) in generate() {
        fs::write(workspace().join("fixtures").join(name), text)?;
        println!("wrote fixtures/{name}");
    }
    Ok(())
}

fn generate() -> [(&'static str, String); 6] {
    let (town, village) = (Sketch::town(19, 1), Sketch::town(6, 2));
    let mut rng = Rng::with_seed(1);
    let mut any_vertex = || rng.u32(1..=town.vertices);
    let clinics =
        String::from_iter(CLINICS.map(|name| format!("{name} Clinic,{}\n", any_vertex())));
    let homes = String::from_iter((0..19).map(|_| format!("{}\n", any_vertex())));
    // The island's vertices come last.
    let (island_clinic, island_home) = (town.vertices, town.vertices - 5);
    [
        ("town.gr", arcs(&town)),
        ("town.co", coordinates(&town)),
        ("clinics.csv", format!("id,vertex\n{clinics}Island Clinic,{island_clinic}\n")),
        ("homes.txt", format!("{homes}{island_home}\n")),
        ("village.gr", arcs(&village)),
        ("village.co", coordinates(&village)),
    ]
}

fn arcs(sketch: &Sketch) -> String {
    let lines = sketch
        .arcs
        .iter()
        .map(|(tail, head, weight)| format!("a {} {} {weight}\n", tail + 1, head + 1));
    let about = "c Written by `cargo xtask fixtures`. Weights are tenths of a second.";
    format!("{about}\np sp {} {}\n{}", sketch.vertices, sketch.arcs.len(), String::from_iter(lines))
}

fn coordinates(sketch: &Sketch) -> String {
    let lines = (1..).zip(&sketch.coordinates).map(|(id, coordinate)| match coordinate {
        Coordinate::LonLat(lon, lat) => format!("v {id} {:.0} {:.0}\n", lon * 1e6, lat * 1e6),
        _ => unreachable!("a town has longitudes and latitudes"),
    });
    format!("p aux sp co {}\n{}", sketch.vertices, String::from_iter(lines))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_committed_fixtures_are_what_the_generator_writes() {
        for (name, text) in generate() {
            let committed = fs::read_to_string(workspace().join("fixtures").join(name)).unwrap();
            assert!(committed == text, "fixtures/{name} differs");
        }
    }
}
