//! `/route`: the best route through points in their order.

use roadknn::{Direction, Metric, Network, Router, Snap, Snapping};
use serde_json::{Value, json};

use super::request::{Request, waypoint};
use super::{Answer, fault, hundredths, is_cost, polyline, rounded};
use crate::call::Call;
use crate::reply;

const MOST_POINTS: usize = 500;
const SHORT_POINTS: usize = 25;

#[derive(Clone, Copy)]
enum Geometry {
    /// With this many decimals.
    Polyline(i32),
    GeoJson,
}

#[derive(Clone, Copy)]
struct Form {
    geometry: Geometry,
    has_overview: bool,
    has_steps: bool,
}

/// A leg, or the sum of several.
#[derive(Default)]
struct Way {
    seconds: f64,
    metres: f64,
    cost: f64,
    line: Vec<[f64; 2]>,
}

pub(crate) async fn route(mut call: Call) -> Answer {
    let request = Request::read(&mut call)?;
    let (params, points) = (&mut call.params, request.points.len());
    let geometries = [
        ("polyline", Geometry::Polyline(5)),
        ("polyline6", Geometry::Polyline(6)),
        ("geojson", Geometry::GeoJson),
    ];
    let overviews = [("simplified", true), ("full", true), ("false", false)];
    let form = Form {
        geometry: params.choice("geometries", &geometries)?.unwrap_or(geometries[0].1),
        has_overview: params.choice("overview", &overviews)?.unwrap_or(true),
        has_steps: params.flag("steps")?,
    };
    // OSRM does not promise alternatives either.
    params.text("alternatives")?;
    let straight = [("default", false), ("false", false), ("true", true)];
    if params.choice("continue_straight", &straight)? == Some(true) && points > 2 {
        return Err(fault(
            "InvalidOptions",
            "a route may turn round at any waypoint; give bearings in place of continue_straight",
        ));
    }
    if params.text("annotations")?.is_some_and(|it| it != "false")
        || params.text("waypoints")?.is_some()
    {
        return Err(fault("InvalidOptions", "a route takes neither annotations nor waypoints"));
    }
    params.finish()?;
    match points {
        ..2 => Err(fault("InvalidOptions", "a route needs at least two coordinates")),
        2..=MOST_POINTS => {
            let lane = call.app.lanes.for_queries(points <= SHORT_POINTS);
            lane.run(move |_| Ok(answer(&request, form))).await?
        }
        _ => Err(fault("TooBig", format!("a route is limited to {MOST_POINTS} coordinates"))),
    }
}

fn answer(request: &Request, form: Form) -> Answer {
    let (network, snaps) = (&*request.network, request.snap_all()?);
    let (mut router, mut whole, mut legs) = (network.router()?, Way::default(), Vec::new());
    for (number, ends) in snaps.windows(2).enumerate() {
        let leg = Way::between(network, &mut router, ends[0], ends[1])?.ok_or_else(|| {
            fault("NoRoute", format!("no route leads from coordinate {number} to the next"))
        })?;
        let mut described = leg.totals();
        described["summary"] = json!("");
        described["steps"] = if form.has_steps { leg.steps(form.geometry) } else { json!([]) };
        legs.push(described);
        whole.append(leg);
    }
    let mut route = whole.totals();
    let is_time = is_cost(network, Metric::Time)?;
    route["weight_name"] = json!(if is_time { "duration" } else { "distance" });
    route["legs"] = legs.into();
    if form.has_overview {
        route["geometry"] = form.geometry.of(&whole.line);
    }
    let mut all = json!({ "code": "Ok", "routes": [route] });
    if !request.skips_waypoints {
        all["waypoints"] = snaps.iter().map(waypoint).collect();
    }
    Ok(reply::json(&all))
}

impl Geometry {
    fn of(self, line: &[[f64; 2]]) -> Value {
        match self {
            Self::Polyline(decimals) => polyline::encode(line, decimals).into(),
            Self::GeoJson => {
                let points = Vec::from_iter(line.iter().copied().map(rounded));
                json!({ "type": "LineString", "coordinates": points })
            }
        }
    }
}

impl Way {
    fn between(
        network: &Network,
        router: &mut Router,
        from: Snap,
        to: Snap,
    ) -> Answer<Option<Self>> {
        let Some(cost) = router.cost(from, to, Direction::Outbound)? else { return Ok(None) };
        let cost = network.graph().unit().to_f64(cost);
        let mut measure = |metric| -> Answer<f64> {
            if is_cost(network, metric)? {
                return Ok(cost);
            }
            let measure =
                router.measure(from, to, Direction::Outbound, metric, &Snapping::new())?;
            Ok(measure.unwrap_or_default())
        };
        let (seconds, metres) = (measure(Metric::Time)?, measure(Metric::Distance)?);
        let line = router.route(from, to, Direction::Outbound)?.unwrap_or_default();
        Ok(Some(Self { seconds, metres, cost, line: line.iter().map(|it| it.pair()).collect() }))
    }

    fn append(&mut self, leg: Self) {
        self.seconds += leg.seconds;
        self.metres += leg.metres;
        self.cost += leg.cost;
        self.line.pop();
        self.line.extend(leg.line);
    }

    fn totals(&self) -> Value {
        let [duration, distance, weight] = [self.seconds, self.metres, self.cost].map(hundredths);
        json!({ "duration": duration, "distance": distance, "weight": weight })
    }

    /// Only the departure, which has the whole leg, and the arrival. Some clients draw from steps.
    fn steps(&self, geometry: Geometry) -> Value {
        let end = Self { line: vec![self.line[self.line.len() - 1]; 2], ..Self::default() };
        let step = |(kind, way): (&str, &Self)| {
            let location = rounded(way.line[0]);
            let mut step = way.totals();
            step["geometry"] = geometry.of(&way.line);
            step["name"] = json!("");
            step["mode"] = json!("driving");
            step["intersections"] = json!([]);
            step["maneuver"] = json!({ "type": kind, "location": location, "bearing_before": 0, "bearing_after": 0 });
            step
        };
        [("depart", self), ("arrive", &end)].into_iter().map(step).collect()
    }
}
