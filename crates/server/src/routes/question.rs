//! The command's options for a query, as parameters, and how much work they make.

use roadknn::{Condition, CostLimit, Direction, LiveSet, Method, Placing, Query};
use roadknn_output::{Format, WriteOptions};

use crate::params::Params;
use crate::reply::{Outcome, Refusal};

const USUAL_K: usize = 10;
const MOST_ROWS_OF_A_QUERY: usize = 10_000;
const MOST_ROWS: usize = 1_000_000;
const MOST_ROUTES: usize = 10_000;
/// Up to this k, an indexed search takes less time than handing it to another thread would cost
/// the requests that wait.
const INSTANT_ROWS: usize = 100;
const SHORT_ROWS: usize = 1000;
const SHORT_ROUTES: usize = 100;

pub(super) struct Question {
    pub(super) query: Query,
    /// There is no k, only a limit on the cost.
    is_open: bool,
    /// There is a limit on the cost.
    pub(super) is_limited: bool,
    pub(super) conditions: Vec<Condition>,
    pub(super) exclude_self: bool,
    pub(super) placing: Placing,
    pub(super) strict: bool,
    pub(super) unanswered: bool,
    pub(super) format: Format,
    pub(super) writing: WriteOptions,
}

impl Question {
    /// Takes all the parameters that are left.
    pub(super) fn read(params: &mut Params, set: &LiveSet) -> Outcome<Self> {
        let network = set.network();
        let k = params.count("k", [1, MOST_ROWS_OF_A_QUERY])?;
        let max_cost = params.parsed::<CostLimit>("max_cost")?;
        let within = params.parsed::<CostLimit>("within")?;
        let is_open = within.is_some();
        if is_open && (k.is_some() || max_cost.is_some()) {
            return Err(Refusal::bad("within goes with neither k nor max_cost"));
        }
        let directions = [("outbound", Direction::Outbound), ("inbound", Direction::Inbound)];
        let direction = params.choice("direction", &directions)?.unwrap_or(Direction::Outbound);
        // One row past the limit shows that an open question has too many.
        let k = if is_open { MOST_ROWS_OF_A_QUERY + 1 } else { k.unwrap_or(USUAL_K) };
        let mut query = Query::nearest(k).direction(direction);
        let is_limited = is_open || max_cost.is_some();
        if let Some(limit) = within.or(max_cost) {
            query = query.max_cost(limit.cost(network)?);
        }

        let mut placing = set.options().placing;
        let snap = params.parsed("snap")?;
        snap.map(|snap| network.map().check_snap_to(snap)).transpose()?;
        placing.snap = snap.unwrap_or_default();
        placing.max_snap = params.amount("max_snap")?.or(placing.max_snap);

        let formats = [("json", Format::Json), ("geojson", Format::GeoJson)];
        let format = params.choice("format", &formats)?.unwrap_or(Format::Json);
        if format.is_spatial() {
            network.graph().require_geometry("GeoJSON")?;
        }
        let unanswered = params.flag("unanswered")?;
        let mut writing = WriteOptions::new(format)
            .direction(direction)
            .paths(params.flag("paths")?)
            .query_position(params.flag("query_fields")?)
            .unanswered(unanswered);
        if let Some(metric) = params.parsed("also")? {
            writing = writing.also(metric, placing.snapping());
        }

        let conditions = params.all("where")?;
        let (exclude_self, strict) = (params.flag("exclude_self")?, params.flag("strict")?);
        params.finish()?;
        Ok(Self {
            query,
            is_open,
            is_limited,
            conditions,
            exclude_self,
            placing,
            strict,
            unanswered,
            format,
            writing,
        })
    }

    /// Whether one query may run on the thread that serves its connection.
    pub(super) fn is_instant(&self, method: Method) -> bool {
        method != Method::Ine
            && self.query.k() <= INSTANT_ROWS
            && self.conditions.is_empty()
            && !self.writing.needs_routes()
    }

    pub(super) fn is_short(&self, queries: usize) -> bool {
        let rows = queries * self.query.k();
        match self.writing.needs_routes() {
            true => rows <= SHORT_ROUTES,
            false => queries == 1 || rows <= SHORT_ROWS,
        }
    }

    /// Refuses at once what asks for too many rows.
    pub(super) fn check_size(&self, queries: usize) -> Outcome<()> {
        if self.is_open { Ok(()) } else { self.check_rows(0, queries * self.query.k()) }
    }

    pub(super) fn check_rows(&self, of_one_query: usize, in_all: usize) -> Outcome<()> {
        let (limit, what) = match self.writing.needs_routes() {
            _ if of_one_query > MOST_ROWS_OF_A_QUERY => (MOST_ROWS_OF_A_QUERY, "rows of one query"),
            true if in_all > MOST_ROUTES => (MOST_ROUTES, "rows with routes"),
            false if in_all > MOST_ROWS => (MOST_ROWS, "rows"),
            _ => return Ok(()),
        };
        Err(Refusal::too_large(format!("that is more than the limit of {limit} {what}")))
    }
}
