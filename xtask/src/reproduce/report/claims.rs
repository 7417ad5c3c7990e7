//! The paper's headline claims, each with the comparison that tests it.

use super::chart::label;
use super::verdict::{Claim, Evidence, Finding, all_of};
use super::{Results, grouped, rounded};
use crate::reproduce::atlas::Weights;
use crate::reproduce::contestant::*;
use crate::reproduce::objects::Objects;
use crate::reproduce::plan::KS;
use crate::reproduce::point::{DEFAULT_K, Quantity, Setting};

/// The paper sees its trends with size between 1 and 24 million vertices.
const LARGE: usize = 5_000_000;

/// A setting, or why the run has none such.
type Scene = Result<Setting, String>;

pub(super) fn judge(results: &Results<'_>) -> Vec<Claim> {
    use Contestant::{DisBrwNoJumps, GTreeChained, GTreeOpenAddressing, GTreeOriginalLeaf};
    use Quantity::*;
    let (r, atlas) = (results, results.atlas);
    let scene =
        |stage: Option<usize>, lack: &str| stage.map(Setting::on).ok_or(format!("Needs {lack}."));
    let main = scene(atlas.main(Weights::Distance), "a network with distances");
    let timed = scene(atlas.main(Weights::Time), "a network with travel times");
    let largest = scene(atlas.largest(Weights::Distance), "a network with distances");
    let largest_timed = scene(atlas.largest(Weights::Time), "a network with travel times");
    let huge = atlas.largest(Weights::Distance).filter(|&at| atlas.stages[at].vertices() >= LARGE);
    let huge = scene(huge, &format!("a network of {} vertices or more", grouped(LARGE)));
    let highway = scene(atlas.stages.iter().rposition(|stage| stage.is_highway()), "cal or NA");
    let dense = main.clone().map(|on| on.density(1.0));
    let remote = huge
        .clone()
        .map(|on| on.objects(Objects::Remote(atlas.stages[on.stage].remoteness().rings())));
    let faster = |on: &Scene, winner, losers: &[Contestant]| r.faster(on, winner, losers);
    let faster_at =
        |on: &Scene, winner, losers: &[Contestant]| r.lower(QueryTime, on, winner, losers);
    let is_real =
        |setting: Setting| matches!(setting.objects, Objects::Real(_)) && setting.k == DEFAULT_K;
    let on_highway = |setting: Setting| atlas.stages[setting.stage].is_highway();
    let weights = |setting: Setting| atlas.stages[setting.stage].weights;

    let claims = [
        (
            "IER-PHL is the fastest method at the default density (by 5×).",
            faster(&main, IER_PHL, &[INE, ROAD, DISBRW, GTREE, IER_GTREE]),
        ),
        (
            "IER is the fastest method in most settings.",
            r.ier_wins(|on| weights(on) == Weights::Distance),
        ),
        (
            "IER stays the fastest in most settings on travel times.",
            r.ier_wins(|on| weights(on) == Weights::Time),
        ),
        (
            "IER is the fastest on most of the paper's real POI sets.",
            r.ier_wins(|on| is_real(on) && !on_highway(on))
                .map_err(|_| "Needs those sets measured, on COL, NW or USA.".into()),
        ),
        (
            "IER is the fastest on most real POI sets (tested on California's, which are denser).",
            r.ier_wins(|on| is_real(on) && on_highway(on)),
        ),
        (
            "PHL is the best oracle for IER.",
            faster(&main, IER_PHL, &[IER_DIJKSTRA, IER_CH, IER_TNR, IER_GTREE]),
        ),
        (
            "G-tree is the next best oracle.",
            faster(&main, IER_GTREE, &[IER_DIJKSTRA, IER_CH, IER_TNR]),
        ),
        (
            "IER-Gt beats G-tree's own search on distances (by up to 2×).",
            faster(&largest, IER_GTREE, &[GTREE]),
        ),
        (
            "IER-Gt takes fewer border steps than G-tree.",
            r.lower(Work, &largest, IER_GTREE, &[GTREE]),
        ),
        ("G-tree beats IER-Gt on travel times.", faster(&largest_timed, GTREE, &[IER_GTREE])),
        (
            "G-tree overtakes IER-Gt on a large network when objects are remote.",
            faster_at(&remote, GTREE, &[IER_GTREE]),
        ),
        ("G-tree beats ROAD, DisBrw and INE.", faster(&main, GTREE, &[ROAD, DISBRW, INE])),
        (
            "ROAD and DisBrw beat INE at the default density.",
            all_of([ROAD, DISBRW].map(|one| faster(&main, one, &[INE]))),
        ),
        ("ROAD falls behind INE among dense objects.", faster_at(&dense, INE, &[ROAD])),
        ("INE beats IER among dense objects.", faster_at(&dense, INE, &[IER_PHL, IER_GTREE])),
        (
            "G-tree's lead over ROAD shrinks as networks grow.",
            r.gtree_grows_faster(QueryTime, &huge),
        ),
        (
            "G-tree's path cost grows with the network, unlike what ROAD bypasses.",
            r.gtree_grows_faster(Work, &huge),
        ),
        ("G-tree's index is smaller than ROAD's.", r.lower(IndexSize, &largest, GTREE, &[ROAD])),
        (
            "SILC is larger and slower to build than even PHL.",
            all_of(
                [IndexSize, BuildTime].map(|quantity| r.lower(quantity, &main, IER_PHL, &[DISBRW])),
            ),
        ),
        ("PHL is smaller on travel times than on distances.", r.phl_shrinks(&main, &timed)),
        (
            "An R-tree is quicker to build than the object indexes of G-tree and ROAD.",
            r.lower(ObjectIndexTime, &largest, IER_PHL, &[GTREE, ROAD]),
        ),
        (
            "G-tree's matrices are faster as an array than hashed (by 30× if chained, else 10×).",
            all_of(
                [GTreeChained, GTreeOpenAddressing].map(|hashed| faster(&main, GTREE, &[hashed])),
            ),
        ),
        (
            "INE is faster without decrease-key (by 2×).",
            faster(&main, INE_STEPS[1], &[INE_STEPS[0]]),
        ),
        (
            "INE is faster with a bit array of settled vertices (by 2×).",
            faster(&main, INE_STEPS[2], &[INE_STEPS[1]]),
        ),
        (
            "INE is faster with all arcs in one array (by 2×).",
            faster(&main, INE_STEPS[3], &[INE_STEPS[2]]),
        ),
        (
            "DB-ENN beats the object hierarchy among dense objects (by up to 10×).",
            faster_at(&dense, DISBRW, &[DISBRW_OH]),
        ),
        (
            "Chain jumps speed DisBrw up on a highway network (by up to 10×).",
            faster(&highway, DISBRW, &[DisBrwNoJumps]),
        ),
        (
            "The improved leaf search speeds G-tree up among dense objects (by over 10× for k = 1).",
            faster_at(&dense.clone().map(|on| on.k(1)), GTREE, &[GTreeOriginalLeaf]),
        ),
    ];
    claims.map(|(statement, finding)| Claim::new(statement, finding)).into()
}

impl Results<'_> {
    fn need(&self, quantity: Quantity, setting: Setting, one: Contestant) -> Result<f64, String> {
        let network = self.atlas.stages[setting.stage].name();
        let lack = || format!("{} was not measured on {network}.", one.label());
        self.value(quantity, setting, one).ok_or_else(lack)
    }

    /// That `winner` has a lower value than each of `losers`.
    fn lower(
        &self,
        quantity: Quantity,
        on: &Scene,
        winner: Contestant,
        losers: &[Contestant],
    ) -> Finding {
        self.compare(quantity, &[on.clone()?], winner, losers)
    }

    /// As [`lower`](Self::lower), over every k: five points withstand noise that one would not.
    fn faster(&self, on: &Scene, winner: Contestant, losers: &[Contestant]) -> Finding {
        let setting = on.clone()?;
        self.compare(Quantity::QueryTime, &KS.map(|k| setting.k(k)), winner, losers)
    }

    /// Compares geometric means over settings of one network.
    fn compare(
        &self,
        quantity: Quantity,
        over: &[Setting],
        winner: Contestant,
        losers: &[Contestant],
    ) -> Finding {
        let mean = |one: Contestant| {
            let values = over.iter().map(|&setting| self.need(quantity, setting, one));
            Ok::<_, String>(values.product::<Result<f64, _>>()?.powf(1.0 / over.len() as f64))
        };
        let (own, mut best) = (mean(winner)?, (winner, f64::INFINITY));
        for &loser in losers {
            let value = mean(loser)?;
            if value < best.1 {
                best = (loser, value);
            }
        }
        let ratio = best.1 / own;
        let text = format!(
            "{}{}: {} {} for “{}”, {} for “{}” ({}×).",
            self.atlas.stages[over[0].stage].name(),
            if over.len() > 1 { ", all k" } else { "" },
            rounded(own),
            quantity.unit(),
            label(winner, quantity),
            rounded(best.1),
            label(best.0, quantity),
            rounded(ratio)
        );
        Ok(Evidence { ratio, text })
    }

    /// That IER-PHL or IER-Gt wins more of the main experiments' settings than it loses.
    fn ier_wins(&self, counts: impl Fn(Setting) -> bool) -> Finding {
        let contests = self.figures.iter().filter(|figure| {
            figure.quantity == Quantity::QueryTime
                && [INE, IER_PHL].iter().all(|one| figure.contestants.contains(one))
        });
        let (mut seen, mut wins) = (Vec::new(), 0);
        for setting in contests.flat_map(|figure| &figure.columns).map(|column| column.setting) {
            if counts(setting) && !seen.contains(&setting) {
                let time = |one| Some((one, self.value(Quantity::QueryTime, setting, one)?));
                let best = RIVALS.into_iter().filter_map(time).min_by(|a, b| a.1.total_cmp(&b.1));
                wins += usize::from(matches!(best, Some((IER_PHL | IER_GTREE, _))));
                seen.push(setting);
            }
        }
        if seen.is_empty() {
            return Err("No such setting was measured.".into());
        }
        let text =
            format!("IER-PHL or IER-Gt is the fastest in {wins} of {} settings.", seen.len());
        Ok(Evidence { ratio: wins as f64 / (seen.len() - wins) as f64, text })
    }

    /// That G-tree's value grows by more than ROAD's from the smallest network to a huge one.
    fn gtree_grows_faster(&self, quantity: Quantity, huge: &Scene) -> Finding {
        let to = huge.clone()?;
        let smaller = self.atlas.smallest().filter(|&stage| stage != to.stage);
        let from = Setting::on(smaller.ok_or("Needs a smaller network too.")?);
        let growth =
            |one| Ok::<_, String>(self.need(quantity, to, one)? / self.need(quantity, from, one)?);
        let (gtree, road) = (growth(GTREE)?, growth(ROAD)?);
        let [from, to] = [from, to].map(|on| self.atlas.stages[on.stage].name());
        let text = format!(
            "From {from} to {to}: {}× for G-tree, {}× for ROAD.",
            rounded(gtree),
            rounded(road)
        );
        Ok(Evidence { ratio: gtree / road, text })
    }

    fn phl_shrinks(&self, distances: &Scene, times: &Scene) -> Finding {
        let scenes = [distances.clone()?, times.clone()?];
        let [long, quick] = scenes.map(|on| &self.atlas.stages[on.stage]);
        if long.region() != quick.region() {
            return Err("Needs the main network with both weights.".into());
        }
        let [before, after] = scenes.map(|on| self.need(Quantity::IndexSize, on, IER_PHL));
        let (before, after) = (before?, after?);
        let text = format!(
            "{} MB on {}, {} on {}.",
            rounded(after),
            quick.name(),
            rounded(before),
            long.name()
        );
        Ok(Evidence { ratio: before / after, text })
    }
}
