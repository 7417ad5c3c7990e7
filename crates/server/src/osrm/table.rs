//! `/table`: the durations and distances of the best routes between many points.

use rayon::prelude::*;
use roadknn::{Direction, Metric, Network, Place, Progress, QueryCount, Snap, Snapping};
use serde_json::{Value, json};

use super::request::{Request, waypoint};
use super::{Answer, crow_flies, fault, is_cost};
use crate::call::Call;
use crate::lanes::check_wanted;
use crate::params::Params;
use crate::reply::{self, JSON};

const MOST_CELLS: usize = 6_250_000;
/// Of the measure that costs are not, which takes each cell's route.
const MOST_MEASURED_CELLS: usize = 1_000_000;
/// About how many plain cells take as long as one that is measured.
const CELLS_PER_ROUTE: usize = 200;
const SHORT_CELLS: usize = 40_000;

struct Table {
    request: Request,
    sources: Vec<usize>,
    destinations: Vec<usize>,
    metrics: &'static [Metric],
    scale_factor: f64,
    /// Metres a second in a straight line, for the pairs that have no route.
    fallback_speed: Option<f64>,
    falls_back_from_roads: bool,
}

pub(crate) async fn table(mut call: Call) -> Answer {
    let table = Table::read(Request::read(&mut call)?, &mut call.params)?;
    let cells = table.sources.len().saturating_mul(table.destinations.len());
    let mut is_measured = false;
    for &metric in table.metrics {
        is_measured |= !is_cost(&table.request.network, metric)?;
    }
    let (limit, weight) =
        if is_measured { (MOST_MEASURED_CELLS, CELLS_PER_ROUTE) } else { (MOST_CELLS, 1) };
    if cells > limit {
        let hint = if is_measured { " with both annotations" } else { "" };
        return Err(fault("TooBig", format!("a table{hint} is limited to {limit} cells")));
    }
    let lane = call.app.lanes.for_queries(cells * weight <= SHORT_CELLS);
    lane.run(move |progress| Ok(table.answer(progress))).await?
}

fn indices(params: &mut Params, name: &str, points: usize) -> Answer<Vec<usize>> {
    let all = || Vec::from_iter(0..points);
    let indices = params.read(name, "all, or indices such as 0;2", |text| match text {
        "all" => Some(all()),
        _ => text.split(';').map(|index| index.parse().ok()).collect(),
    })?;
    match indices.unwrap_or_else(all) {
        indices if indices.iter().all(|&index| index < points) => Ok(indices),
        _ => Err(fault("InvalidOptions", format!("{name} has an index past the coordinates"))),
    }
}

fn positive(params: &mut Params, name: &str) -> Answer<Option<f64>> {
    match params.number(name)? {
        Some(number) if !(1e-6..=1e6).contains(&number) => {
            Err(fault("InvalidOptions", format!("{name} must be from 0.000001 to 1000000")))
        }
        number => Ok(number),
    }
}

impl Table {
    fn read(request: Request, params: &mut Params) -> Answer<Self> {
        let both = &[Metric::Time, Metric::Distance][..];
        let annotations = [
            ("duration", &both[..1]),
            ("distance", &both[1..]),
            ("duration,distance", both),
            ("distance,duration", both),
        ];
        let ends = [("input", false), ("snapped", true)];
        let table = Self {
            sources: indices(params, "sources", request.points.len())?,
            destinations: indices(params, "destinations", request.points.len())?,
            metrics: params.choice("annotations", &annotations)?.unwrap_or(&both[..1]),
            scale_factor: positive(params, "scale_factor")?.unwrap_or(1.0),
            fallback_speed: positive(params, "fallback_speed")?,
            falls_back_from_roads: params.choice("fallback_coordinate", &ends)?.unwrap_or(false),
            request,
        };
        params.finish()?;
        Ok(table)
    }

    fn answer(&self, progress: &dyn Progress) -> Answer {
        let (network, snaps) = (&*self.request.network, self.request.snap_all()?);
        let places = |points: &[usize]| Vec::from_iter(points.iter().map(|&at| snaps[at].place));
        let (from, to) = (places(&self.sources), places(&self.destinations));
        let mut text = br#"{"code":"Ok""#.to_vec();
        let mut fallbacks = Vec::new();
        for &metric in self.metrics {
            let mut cells = match is_cost(network, metric)? {
                true => costs(network, &from, &to, progress)?,
                false => measures(network, &from, &to, metric, progress)?,
            };
            fallbacks = self.fall_back(&mut cells, metric, &snaps);
            let (key, scale) = match metric {
                Metric::Time => (r#","durations":["#, self.scale_factor),
                _ => (r#","distances":["#, 1.0),
            };
            text.extend(key.bytes());
            let rows: Vec<_> = cells.par_chunks(to.len()).map(|row| row_text(row, scale)).collect();
            text.reserve(rows.iter().map(Vec::len).sum());
            rows.iter().for_each(|row| text.extend_from_slice(row));
            close_list(&mut text);
        }
        let mut add = |key: &str, value: Value| text.extend(format!(",\"{key}\":{value}").bytes());
        if !self.request.skips_waypoints {
            add("sources", self.sources.iter().map(|&at| waypoint(&snaps[at])).collect());
            add("destinations", self.destinations.iter().map(|&at| waypoint(&snaps[at])).collect());
        }
        if self.fallback_speed.is_some() {
            add("fallback_speed_cells", json!(fallbacks));
        }
        text.push(b'}');
        Ok(reply::with_type(JSON, text))
    }

    /// Fills the cells that have no route, if that is asked for, and lists them.
    fn fall_back(&self, cells: &mut [f64], metric: Metric, snaps: &[Snap]) -> Vec<[usize; 2]> {
        let Some(speed) = self.fallback_speed else { return Vec::new() };
        let end = |point: usize| match self.falls_back_from_roads {
            true => snaps[point].coordinate.pair(),
            false => self.request.points[point],
        };
        let width = self.destinations.len();
        let mut filled = Vec::new();
        for (at, cell) in cells.iter_mut().enumerate().filter(|(_, cell)| cell.is_infinite()) {
            let (row, column) = (at / width, at % width);
            let metres = crow_flies(end(self.sources[row]), end(self.destinations[column]));
            *cell = if metric == Metric::Time { metres / speed } else { metres };
            filled.push([row, column]);
        }
        filled
    }
}

/// Row by row, and infinite where there is no route.
fn costs(
    network: &Network,
    from: &[Place],
    to: &[Place],
    progress: &dyn Progress,
) -> Answer<Vec<f64>> {
    let mut cells = vec![0.0; from.len() * to.len()];
    let queries = QueryCount::About(from.len() as u64);
    let matrix = network.matrix(to, Direction::Outbound, queries, progress)?;
    matrix.costs_into(from, &mut cells, progress)?;
    Ok(cells)
}

fn measures(
    network: &Network,
    from: &[Place],
    to: &[Place],
    metric: Metric,
    progress: &dyn Progress,
) -> Answer<Vec<f64>> {
    let mut cells = vec![0.0; from.len() * to.len()];
    // A router's scratch is as large as the network, so each thread makes one.
    let rows = from.len().div_ceil(rayon::current_num_threads());
    let tasks = cells.par_chunks_mut(rows * to.len()).zip(from.par_chunks(rows));
    tasks.try_for_each(|(cells, from)| -> Answer<()> {
        let mut router = network.router()?;
        let pairs = from.iter().flat_map(|start| to.iter().map(move |end| (start, end)));
        for (cell, (start, end)) in cells.iter_mut().zip(pairs) {
            check_wanted(progress)?;
            let measure =
                router.measure(start, end, Direction::Outbound, metric, &Snapping::new())?;
            *cell = measure.unwrap_or(f64::INFINITY);
        }
        Ok(())
    })?;
    Ok(cells)
}

/// A list of numbers with two decimals, and a comma after it. Printing floats would take longer
/// than finding them.
fn row_text(row: &[f64], scale: f64) -> Vec<u8> {
    let (mut text, mut digits) = (Vec::with_capacity(8 * row.len() + 2), itoa::Buffer::new());
    text.push(b'[');
    for &cell in row {
        if cell.is_infinite() {
            text.extend_from_slice(b"null,");
            continue;
        }
        let hundredths = (cell * scale * 100.0 + 0.5) as u64;
        let digit = |value: u64| b'0' + (value % 10) as u8;
        text.extend_from_slice(digits.format(hundredths / 100).as_bytes());
        text.extend_from_slice(&[b'.', digit(hundredths / 10), digit(hundredths), b',']);
    }
    close_list(&mut text);
    text.push(b',');
    text
}

/// The list has an item, which a comma follows.
fn close_list(text: &mut Vec<u8>) {
    text.pop();
    text.push(b']');
}
