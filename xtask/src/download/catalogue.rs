//! The files of the study, and where they are published.

use anyhow::{Result, ensure};

use super::check::Checksum::{self, GitBlob, Unpacked};

/// One commit of the paper's data repository, so that its files cannot change.
const AUTHORS: &str = "https://raw.githubusercontent.com/tenindra/RN-kNN-Exp-Data/\
                       7be3c760a010e292b9a4cbd1390bdcf6a389f41b";
const DIMACS: &str = "https://www.diag.uniroma1.it/challenge9/data";
const LI: &str = "https://users.cs.utah.edu/~lifeifei/research/tpq";

/// The challenge has an NW too, but it is not the paper's.
const FROM_AUTHORS: [&str; 4] = ["DE", "VT", "ME", "NW"];
const FROM_DIMACS: [&str; 7] = ["NY", "COL", "CAL", "E", "W", "CTR", "USA"];
const FROM_LI: [&str; 2] = ["cal", "NA"];

/// What is fetched when nothing is named: all below a million vertices.
const SMALL: [&str; 8] = ["DE", "VT", "ME", "NY", "COL", "pois", "cal", "NA"];

#[rustfmt::skip]
const CHECKSUMS: &[(&str, Checksum)] = &[
    ("real_world_pois.tar.gz", GitBlob("227c391794f70bbbe01c3270d4a865e31aaaf535")),
    ("USA-road-d.DE.co.gz", GitBlob("32ffb3f62ea679d16b777fc69ef80ede6d9f70d8")),
    ("USA-road-d.DE.gr.gz", GitBlob("e53faa11ba9ab3d59dd92b8fef72c21603e9b1fd")),
    ("USA-road-d.ME.co.gz", GitBlob("9add7988ee6c3cb8493343d6bffac23865d46c68")),
    ("USA-road-d.ME.gr.gz", GitBlob("e1f1d16ffc52646bbcc6ef9b83b2f75a529ce9b4")),
    ("USA-road-d.NW.co.gz", GitBlob("ea91e2df8e75e2b4c640d5936007e2ca24c453f5")),
    ("USA-road-d.NW.gr.gz", GitBlob("18d342571452b01a6b2a11b20582878597e6d399")),
    ("USA-road-d.VT.co.gz", GitBlob("9a54628cec362abf6742983e67fc5066441bea0a")),
    ("USA-road-d.VT.gr.gz", GitBlob("df183518dcb294514b77499879b9b896146e1894")),
    ("USA-road-t.DE.gr.gz", GitBlob("ba7bd7625bbdc019686d769ad540ead20cdaec52")),
    ("USA-road-t.ME.gr.gz", GitBlob("e17167c2c245c46f1f6e2902104823a2d233fd51")),
    ("USA-road-t.NW.gr.gz", GitBlob("31c881a185aff80f0b73681325f9e6d200cc9fe3")),
    ("USA-road-t.VT.gr.gz", GitBlob("ebca989e8dc59e64f10c1c3ab1a7721fcdda9f59")),
    ("USA-road-d.NY.co.gz", Unpacked("c39ec9b87c66d6e254f80cd3cfe20c7eb3c5ce4aca4063dc2efc228ab12fa95f")),
    ("USA-road-d.NY.gr.gz", Unpacked("37f5b3eff82330850466956b6c036a8ab8551512bdc7509edca1d4c6cf943fa3")),
    ("USA-road-t.NY.gr.gz", Unpacked("948377c7f0a974bdb0a9be76fd5b7ceff95bb78c2a011fa6661bde2f2f06f732")),
];

#[derive(Clone, Debug)]
pub(super) struct Entry {
    /// What the user calls the files that belong together.
    pub(super) set: &'static str,
    /// `-d` or `-t` if only one kind of weight needs the file.
    weights: Option<&'static str>,
    /// Its folder in the data folder.
    pub(super) folder: &'static str,
    pub(super) name: String,
    pub(super) url: String,
    pub(super) checksum: Option<Checksum>,
}

impl Entry {
    fn new(set: &'static str, folder: &'static str, base: &str, name: String) -> Self {
        let checksum = CHECKSUMS.iter().find(|known| known.0 == name).map(|known| known.1);
        Self { set, weights: None, folder, url: format!("{base}/{name}"), name, checksum }
    }

    /// Its path in the data folder and on a mirror.
    pub(super) fn path(&self) -> String {
        format!("{}/{}", self.folder, self.name)
    }

    /// Case counts, since `cal` and `CAL` are two networks.
    fn is_called(&self, wanted: &str) -> bool {
        match wanted.strip_prefix(self.set) {
            Some("") => true,
            Some(kind @ ("-d" | "-t")) if self.name.starts_with("USA-road-") => {
                self.weights.is_none_or(|own| own == kind)
            }
            _ => wanted == "all",
        }
    }
}

fn all() -> Vec<Entry> {
    let mut entries = Vec::new();
    for set in FROM_AUTHORS.into_iter().chain(FROM_DIMACS) {
        for (kind, ending) in [("-d", "gr"), ("-t", "gr"), ("-d", "co")] {
            let base = match FROM_AUTHORS.contains(&set) {
                true => format!("{AUTHORS}/road_networks"),
                false => format!("{DIMACS}/USA-road{kind}"),
            };
            let entry =
                Entry::new(set, "dimacs", &base, format!("USA-road{kind}.{set}.{ending}.gz"));
            entries.push(Entry { weights: (ending == "gr").then_some(kind), ..entry });
        }
    }
    let pois = format!("{AUTHORS}/pois");
    entries.push(Entry::new("pois", "dimacs", &pois, "real_world_pois.tar.gz".into()));
    for set in FROM_LI {
        let file = |ending| Entry::new(set, "spatial", LI, format!("{set}.{ending}"));
        entries.extend(["cedge", "cnode"].map(file));
    }
    entries
}

/// The files that these names stand for, each once.
pub(super) fn select(names: &[String]) -> Result<Vec<Entry>> {
    let names = match names {
        [] => SMALL.to_vec(),
        _ => names.iter().map(String::as_str).collect(),
    };
    let mut entries = all();
    let mut sets = Vec::from_iter(entries.iter().map(|entry| entry.set));
    sets.dedup();
    for name in &names {
        let is_known = entries.iter().any(|entry| entry.is_called(name));
        ensure!(is_known, "the catalogue has no {name:?}, only {} and all", sets.join(", "));
    }
    entries.retain(|entry| names.iter().any(|name| entry.is_called(name)));
    Ok(entries)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paths(names: &[&str]) -> Result<Vec<String>> {
        let names = Vec::from_iter(names.iter().map(|&name| name.to_owned()));
        Ok(select(&names)?.iter().map(Entry::path).collect())
    }

    #[test]
    fn names_select_files() {
        let time = ["dimacs/USA-road-t.CAL.gr.gz", "dimacs/USA-road-d.CAL.co.gz"];
        assert_eq!(paths(&["CAL-t"]).unwrap(), time);
        assert_eq!(paths(&["cal"]).unwrap(), ["spatial/cal.cedge", "spatial/cal.cnode"]);
        assert_eq!(paths(&["E", "E-d"]).unwrap().len(), 3);
        assert_eq!(paths(&[]).unwrap().len(), 20);
        assert_eq!(paths(&["all"]).unwrap().len(), 38);
        for unknown in ["", "de", "cal-d", "DE-x"] {
            assert!(paths(&["DE", unknown]).is_err(), "{unknown}");
        }
    }

    #[test]
    fn every_checksum_has_its_file() {
        let checked = all().iter().filter(|entry| entry.checksum.is_some()).count();
        assert_eq!(checked, CHECKSUMS.len());
    }
}
