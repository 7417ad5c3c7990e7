//! A user who picks one method compiles graph-core and nothing else of ours.

use std::process::Command;

use serde_json::Value;

/// The crates that wire the others together, and the helper of the benchmarks.
const OUTER: [&str; 4] = ["roadknn", "roadknn-cli", "roadknn-dev", "xtask"];
const CORE: &str = "roadknn-graph-core";

#[test]
fn inner_crates_depend_on_graph_core_alone() {
    let arguments = ["metadata", "--no-deps", "--offline", "--format-version", "1"];
    let output = Command::new(env!("CARGO")).args(arguments).output().unwrap();
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let packages = metadata["packages"].as_array().unwrap();
    let inner = Vec::from_iter(
        packages.iter().filter(|package| !OUTER.iter().any(|o| package["name"] == *o)),
    );
    assert!(inner.len() >= 7);
    for package in inner {
        let ours = package["dependencies"].as_array().unwrap().iter().filter(|dependency| {
            dependency["kind"] != "dev"
                && packages.iter().any(|other| other["name"] == dependency["name"])
        });
        let allowed = if package["name"] == CORE { vec![] } else { vec![CORE] };
        assert_eq!(
            Vec::from_iter(ours.map(|d| d["name"].as_str().unwrap())),
            allowed,
            "{}",
            package["name"]
        );
    }
}
