//! The experiments, laid out as figures.

use clap::ValueEnum;

use super::atlas::{Atlas, Weights};
use super::contestant::*;
use super::objects::{CLUSTER_SIZE, DEFAULT_DENSITY, Objects, count_at};
use super::point::{Point, Quantity, Setting};
use super::{flag_name, pois};

pub(super) const KS: [usize; 5] = [1, 5, 10, 25, 50];
pub(super) const DENSITIES: [f64; 5] = [0.0001, 0.001, 0.01, 0.1, 1.0];
const CLUSTERS: [usize; 4] = [1, 10, 100, 1000];
const OLD_DENSITY: f64 = 0.01;

/// The comments are the headings of the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Experiment {
    /// IER over five distance oracles (Section 5)
    IerOracles,
    /// G-tree's matrices as an array and as hash tables (Section 6.1)
    GtreeMatrices,
    /// INE from first cut to final (Section 6.2)
    IneSteps,
    /// Size and build time of the network indexes (Section 7.2)
    NetworkIndexes,
    /// Query time by network size (Section 7.3.1)
    NetworkSize,
    /// G-tree's path cost against the vertices that ROAD bypasses (Section 7.3.1)
    PathCost,
    /// Query time by k (Section 7.3.2)
    K,
    /// Query time by density (Section 7.3.3)
    Density,
    /// Query time on clustered objects (Section 7.3.4)
    Clusters,
    /// Query time by minimum object distance (Section 7.3.5)
    MinDistance,
    /// Query time on real POI sets (Section 7.3.6)
    RealPois,
    /// Query time at the older default density of 0.01 (Section 7.3.7)
    OldDensity,
    /// Size and build time of the object indexes (Section 7.4)
    ObjectIndexes,
    /// Distance Browsing by object hierarchy and by DB-ENN (Appendix A.1.1)
    DbEnn,
    /// Distance Browsing with and without chain jumps (Appendix A.1.2)
    ChainJumps,
    /// G-tree's leaf search, original and improved (Appendix A.2.1)
    LeafSearch,
    /// The repeats on travel times (Section 7.5 and Appendix B)
    TravelTime,
}

/// A place on the x axis.
#[derive(Debug)]
pub(super) struct Column {
    pub(super) label: String,
    /// A count that is shown under the label.
    pub(super) size: Option<usize>,
    pub(super) setting: Setting,
}

#[derive(Debug)]
pub(super) struct Figure {
    pub(super) experiment: Experiment,
    /// The stem of its files.
    pub(super) name: String,
    pub(super) title: String,
    pub(super) axis: &'static str,
    pub(super) columns: Vec<Column>,
    pub(super) contestants: Vec<Contestant>,
    pub(super) quantity: Quantity,
}

impl Figure {
    pub(super) fn point(&self, column: &Column, contestant: Contestant) -> Point {
        Point { setting: column.setting, contestant, quantity: self.quantity }
    }

    /// Column by column, so that the points that are compared are measured close together.
    pub(super) fn points(&self) -> impl Iterator<Item = Point> {
        let column = move |column| self.contestants.iter().map(move |&one| self.point(column, one));
        self.columns.iter().flat_map(column)
    }
}

#[derive(Clone, Copy)]
enum Axis {
    K,
    Density,
    Clusters,
    Remoteness,
    Pois,
    Network,
}

struct Planner<'a> {
    atlas: &'a Atlas,
    experiment: Experiment,
    weights: Weights,
    figures: Vec<Figure>,
}

/// Every figure that the networks allow.
pub(super) fn figures(atlas: &Atlas) -> Vec<Figure> {
    use Experiment::*;
    let mut figures = Vec::new();
    for &experiment in Experiment::value_variants() {
        let repeats =
            [IerOracles, NetworkIndexes, NetworkSize, K, Density, Clusters, MinDistance, RealPois];
        let (weights, parts) = match experiment {
            TravelTime => (Weights::Time, &repeats[..]),
            _ => (Weights::Distance, &[experiment][..]),
        };
        let mut planner = Planner { atlas, experiment, weights, figures };
        parts.iter().for_each(|&part| planner.lay_out(part));
        figures = planner.figures;
    }
    figures
}

impl Planner<'_> {
    fn lay_out(&mut self, part: Experiment) {
        use Experiment::*;
        let (atlas, weights) = (self.atlas, self.weights);
        let (Some(main), Some(largest)) = (atlas.main(weights), atlas.largest(weights)) else {
            return;
        };
        let mut both = vec![Setting::on(main), Setting::on(largest)];
        both.dedup();
        let (main, largest) = (Setting::on(main), Setting::on(largest));
        // The paper does not run Distance Browsing on travel times.
        let field = |paper: &[Contestant]| {
            let runs = |one: &Contestant| weights == Weights::Distance || *one != DISBRW;
            Vec::from_iter(paper.iter().copied().filter(runs).chain(Contestant::extras()))
        };
        let rivals = field(&RIVALS);
        match part {
            IerOracles => {
                self.by_k_and_density(part, "IER's oracles", main, &ORACLES);
                if weights == Weights::Time {
                    self.time(part, "IER's oracles", Axis::Network, main, &ORACLES);
                }
            }
            GtreeMatrices => {
                let stores = [Contestant::GTreeChained, Contestant::GTreeOpenAddressing, GTREE];
                self.by_k_and_density(part, "G-tree's matrices", main, &stores);
            }
            IneSteps => {
                self.by_k_and_density(
                    part,
                    "INE's steps",
                    main,
                    &[&INE_STEPS[..], &[INE]].concat(),
                );
            }
            NetworkIndexes => {
                let all = field(&[INE, ROAD, DISBRW, GTREE, IER_PHL]);
                self.add(
                    "index-size",
                    "Index size",
                    Axis::Network,
                    main,
                    &all,
                    Quantity::IndexSize,
                );
                let built = &all[1..];
                self.add(
                    "index-time",
                    "Build time",
                    Axis::Network,
                    main,
                    built,
                    Quantity::BuildTime,
                );
            }
            NetworkSize => self.time(part, "Query time", Axis::Network, main, &rivals),
            PathCost => {
                let counted = [ROAD, GTREE, IER_GTREE];
                self.add("path-cost", "Path cost", Axis::Network, main, &counted, Quantity::Work);
            }
            K => both.iter().for_each(|&on| self.time(part, "Query time", Axis::K, on, &rivals)),
            Density => {
                both.iter()
                    .for_each(|&on| self.time(part, "Query time", Axis::Density, on, &rivals));
            }
            Clusters => {
                self.time(part, "Query time", Axis::Clusters, main, &rivals);
                if weights == Weights::Distance {
                    let objects = count_at(DEFAULT_DENSITY, atlas.stages[main.stage].vertices());
                    let clustered =
                        main.objects(Objects::Clustered(objects.div_ceil(CLUSTER_SIZE)));
                    self.time(part, "Clustered objects", Axis::K, clustered, &rivals);
                }
            }
            MinDistance => {
                for &on in &both {
                    self.time(part, "Query time", Axis::Remoteness, on, &rivals);
                }
            }
            RealPois => self.real_pois(&rivals),
            OldDensity => {
                for axis in [Axis::K, Axis::Network] {
                    self.time(part, "Density 0.01", axis, main.density(OLD_DENSITY), &rivals);
                }
            }
            ObjectIndexes => {
                let all = field(&[INE, ROAD, GTREE, IER_PHL]);
                for (name, title, quantity) in [
                    ("object-index-size", "Object index size", Quantity::ObjectIndexSize),
                    ("object-index-time", "Object index build", Quantity::ObjectIndexTime),
                ] {
                    self.add(name, title, Axis::Density, largest, &all, quantity);
                }
            }
            DbEnn => {
                let kinds = [DISBRW_OH, DISBRW, Contestant::DisBrwRankingOnly];
                self.by_k_and_density(part, "Distance Browsing", main, &kinds);
            }
            ChainJumps => {
                let wanted =
                    |&at: &usize| atlas.stages[at].is_highway() || atlas.smallest() == Some(at);
                for stage in (0..atlas.stages.len()).filter(wanted) {
                    let kinds = [Contestant::DisBrwNoJumps, DISBRW];
                    self.by_k_and_density(part, "Chain jumps", Setting::on(stage), &kinds);
                }
            }
            LeafSearch => {
                for on in both.iter().flat_map(|&on| [on.k(1), on]) {
                    let (name, title) =
                        (format!("leaf-search-k{}", on.k), format!("Leaf search, k = {},", on.k));
                    let kinds = [Contestant::GTreeOriginalLeaf, GTREE];
                    self.add(&name, &title, Axis::Density, on, &kinds, Quantity::QueryTime);
                }
            }
            TravelTime => unreachable!("it is made of the others"),
        }
    }

    fn real_pois(&mut self, rivals: &[Contestant]) {
        for (at, stage) in self.atlas.stages.iter().enumerate() {
            if stage.weights != self.weights || stage.pois.is_empty() {
                continue;
            }
            self.time(Experiment::RealPois, "Query time", Axis::Pois, Setting::on(at), rivals);
            for (set, pois::PoiSet { name, .. }) in stage.pois.iter().enumerate() {
                if pois::VARIED_BY_K.contains(&name.as_str()) {
                    let on = Setting::on(at).objects(Objects::Real(set));
                    let (stem, title) = (format!("real-pois-{name}"), format!("POI set “{name}”"));
                    self.add(&stem, &title, Axis::K, on, rivals, Quantity::QueryTime);
                }
            }
        }
    }

    fn by_k_and_density(&mut self, part: Experiment, title: &str, on: Setting, who: &[Contestant]) {
        self.time(part, title, Axis::K, on, who);
        self.time(part, title, Axis::Density, on, who);
    }

    fn time(&mut self, part: Experiment, title: &str, axis: Axis, on: Setting, who: &[Contestant]) {
        let stem = if title == "Query time" { "query".into() } else { flag_name(&part) };
        self.add(&stem, title, axis, on, who, Quantity::QueryTime);
    }

    /// Adds a figure that varies one thing about `base`.
    fn add(
        &mut self,
        stem: &str,
        title: &str,
        axis: Axis,
        base: Setting,
        contestants: &[Contestant],
        quantity: Quantity,
    ) {
        let (by, axis_title) = match axis {
            Axis::K => ("k", "k"),
            Axis::Density => ("density", "Density"),
            Axis::Clusters => ("clusters", "Clusters"),
            Axis::Remoteness => ("remoteness", "Minimum object distance (doubles at each step)"),
            Axis::Pois => ("POI set", "POI set and its vertices"),
            Axis::Network => ("network", "Network and its vertices"),
        };
        let network = self.atlas.stages[base.stage].name();
        let (suffix, place) = match (axis, self.weights) {
            (Axis::Network, Weights::Distance) => ("d", "distances"),
            (Axis::Network, Weights::Time) => ("t", "travel times"),
            _ => (network, network),
        };
        self.figures.push(Figure {
            experiment: self.experiment,
            name: format!("{stem}-by-{}-{suffix}", by.to_lowercase().replace(' ', "-")),
            title: format!("{title} by {by} on {place}"),
            axis: axis_title,
            columns: self.columns(axis, base),
            contestants: contestants.into(),
            quantity,
        });
    }

    fn columns(&self, axis: Axis, base: Setting) -> Vec<Column> {
        let stages = &self.atlas.stages;
        let plain = |label: String, setting| Column { label, size: None, setting };
        let sized =
            |label: &str, size, setting| Column { label: label.into(), size: Some(size), setting };
        match axis {
            Axis::K => KS.map(|k| plain(k.to_string(), base.k(k))).into(),
            Axis::Density => DENSITIES.map(|d| plain(d.to_string(), base.density(d))).into(),
            Axis::Clusters => {
                CLUSTERS.map(|n| plain(n.to_string(), base.objects(Objects::Clustered(n)))).into()
            }
            Axis::Remoteness => (1..=stages[base.stage].remoteness().rings())
                .map(|ring| plain(format!("R{ring}"), base.objects(Objects::Remote(ring))))
                .collect(),
            Axis::Pois => (stages[base.stage].pois.iter().enumerate())
                .map(|(at, set)| {
                    sized(&set.name, set.vertices.len(), base.objects(Objects::Real(at)))
                })
                .collect(),
            Axis::Network => (self.atlas.ladder(self.weights).into_iter())
                .map(|stage| {
                    sized(
                        stages[stage].region(),
                        stages[stage].vertices(),
                        Setting { stage, ..base },
                    )
                })
                .collect(),
        }
    }
}
