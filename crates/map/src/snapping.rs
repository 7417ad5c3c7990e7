//! Putting positions on the roads of a map.

use rayon::prelude::*;
use roadknn_graph_core::{Coordinate, Cost, Error, ErrorKind, Result};

use crate::edges::HUNDREDTHS;
use crate::plane::{Plane, Point};
use crate::streets::Streets;
use crate::{Metric, RoadMap, Snap, SnapTo, malformed};

/// Fewer positions than this are not worth another thread.
const POSITIONS_PER_TASK: usize = 256;
const POSITIONS_PER_ROUND: usize = 1 << 15;
const LEAST_KM_PER_HOUR: f64 = 0.1;

#[doc(hidden)]
pub const SWAPPED: &str =
    "latitude and longitude seem to be swapped, so swap them: longitude is x, and comes first";

#[doc(hidden)]
pub fn no_edges() -> Error {
    Error::new(ErrorKind::Unsupported, "the network has no edge to snap to")
}

/// How positions are put on roads, for [`RoadMap::snap_with`].
///
/// ```
/// use roadknn_map::{SnapTo, Snapping};
///
/// let eastbound_vehicle = Snapping::new().to(SnapTo::Any).heading(90.0);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Snapping {
    to: SnapTo,
    heading: Option<f64>,
    off_road_speed: Option<f64>,
}

impl Snapping {
    /// To a street, in either direction, with nothing added for the way there.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets which roads count.
    #[must_use]
    pub fn to(self, to: SnapTo) -> Self {
        Self { to, ..self }
    }

    /// Makes trips start and end there only in this direction: degrees clockwise from north, or
    /// from the y axis, from 0 to 360.
    ///
    /// A road that runs within 60° of it is taken if it is at most 50 m further than the nearest.
    /// With none, it chooses between the directions of the nearest, as far as that allows both.
    #[must_use]
    pub fn heading(self, degrees: f64) -> Self {
        Self { heading: Some(degrees), ..self }
    }

    /// Adds the straight way between a position and its road to the cost of each trip from it or to
    /// it: its time at this speed or, where costs are metres, its length. Needs a map from
    /// OpenStreetMap, since only there is the unit of costs known.
    #[must_use]
    pub fn off_road_speed(self, km_per_hour: f64) -> Self {
        Self { off_road_speed: Some(km_per_hour), ..self }
    }

    /// Fails if the speed off the road is not one.
    pub fn check(&self) -> Result<()> {
        match self.off_road_speed {
            Some(speed) if !(LEAST_KM_PER_HOUR..f64::INFINITY).contains(&speed) => {
                let cause = format!("{speed} is not a speed of {LEAST_KM_PER_HOUR} km/h or more");
                Err(malformed(cause).settled_by("off_road_speed"))
            }
            _ => Ok(()),
        }
    }

    /// What a metre off the road adds to a cost that measures `metric`, in seconds or metres.
    pub(crate) fn per_metre(&self, metric: Metric) -> Option<f64> {
        let km_per_hour = self.off_road_speed?;
        Some(if metric == Metric::Time { 3.6 / km_per_hour } else { 1.0 })
    }
}

/// Refuses what is not a heading.
#[doc(hidden)]
pub fn check_heading(degrees: f64) -> Result<f64> {
    if !(0.0..=360.0).contains(&degrees) {
        return Err(malformed(format!(
            "{degrees} is not a heading, which is from 0 to 360 degrees"
        )));
    }
    Ok(degrees)
}

/// A map with a [`Snapping`] that suits it.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Snapper<'a> {
    pub(crate) map: &'a RoadMap,
    pub streets: &'a Streets,
    to: SnapTo,
    heading: Option<f64>,
    cost_per_metre: Option<f64>,
}

#[doc(hidden)]
impl Snapper<'_> {
    /// The plane holds the point. A `heading` takes the place of the snapping's own.
    #[inline]
    pub fn snap(&self, at: Point, heading: Option<f64>) -> Result<Snap> {
        self.snap_with_handicap(at, heading).map(|(snap, _)| snap)
    }

    /// Also tells how much nearer than a street the road had to be, in detours of 100 m.
    #[inline]
    pub(crate) fn snap_with_handicap(
        &self,
        at: Point,
        heading: Option<f64>,
    ) -> Result<(Snap, f64)> {
        let found = self.streets.snap_with_handicap(at, self.to, heading.or(self.heading));
        let (snap, handicap) = found.ok_or_else(no_edges)?;
        let mut place = snap.place.of(self.map.graph());
        if let Some(cost_per_metre) = self.cost_per_metre {
            place = place.off_road((snap.distance * cost_per_metre).round() as Cost)?;
        }
        Ok((Snap { place, ..snap }, handicap))
    }
}

impl RoadMap {
    /// The nearest point of the nearest street, however far that is: see [`SnapTo::Street`].
    ///
    /// It takes under a microsecond, after [`prepare_snapping`](Self::prepare_snapping) if that is due.
    pub fn snap(&self, position: Coordinate) -> Result<Snap> {
        self.snap_with(position, &Snapping::new())
    }

    /// As [`snap`](Self::snap), by other rules.
    pub fn snap_with(&self, position: Coordinate, snapping: &Snapping) -> Result<Snap> {
        let snapper = self.snapper(snapping)?;
        let (plane, at) = Plane::split(position);
        if plane != snapper.streets.plane() {
            return Err(malformed(match plane {
                Plane::LonLat => "the network's positions are x and y, and not lon and lat",
                Plane::Planar => "the network's positions are lon and lat, and not x and y",
            }));
        }
        if !plane.holds(at) {
            return Err(malformed(format!("the position {}, {} is out of range", at[0], at[1])));
        }
        snapper.snap(at, None)
    }

    /// As [`snap`](Self::snap), but fails over 1,000 m from a road or, on a planar network, over a
    /// tenth of its diagonal.
    pub fn snap_nearby(&self, position: Coordinate) -> Result<Snap> {
        let (snap, streets, [x, y]) = (self.snap(position)?, self.streets()?, position.pair());
        let (plane, max_snap) = (streets.plane(), streets.usual_max_snap());
        if snap.distance <= max_snap {
            return Ok(snap);
        }
        let swapped = streets.is_near([y, x], max_snap);
        let hint = if swapped { format!("; {SWAPPED}") } else { String::new() };
        Err(malformed(format!("{x}, {y} is {} from any road{hint}", plane.describe(snap.distance))))
    }

    /// As [`snap_nearby`](Self::snap_nearby) for each position, on the threads of the current rayon
    /// pool.
    pub fn snap_all(&self, positions: &[Coordinate]) -> Vec<Result<Snap>> {
        let Ok(streets) = self.streets() else {
            return positions.iter().map(|&position| self.snap_nearby(position)).collect();
        };
        let mut all = Vec::with_capacity(positions.len());
        for round in positions.chunks(POSITIONS_PER_ROUND) {
            let order = streets.snapping_order(round.iter().map(|position| position.pair()));
            let tasks = order.into_par_iter().with_min_len(POSITIONS_PER_TASK);
            let mut snaps: Vec<_> = tasks.map(|at| (at, self.snap_nearby(round[at]))).collect();
            snaps.sort_by_cached_key(|(at, _)| *at);
            all.extend(snaps.into_iter().map(|(_, snap)| snap));
        }
        all
    }

    /// Fails if the map lacks what the rule needs, and would snap as by [`SnapTo::Any`] instead.
    pub fn check_snap_to(&self, to: SnapTo) -> Result<()> {
        let cause = match self.profile() {
            _ if to == SnapTo::Any || self.streets()?.tells_streets() => return Ok(()),
            Some(_) => "the saved file does not tell streets from other roads; build it again",
            None => "only a network from OpenStreetMap tells streets from other roads",
        };
        Err(Error::new(ErrorKind::Unsupported, cause).settled_by("snap"))
    }

    /// Fails if the map cannot price the way off the road as the snapping asks.
    pub fn check_snapping(&self, snapping: &Snapping) -> Result<()> {
        self.off_road_per_metre(snapping).map(drop)
    }

    /// Builds the index of edges unless it is at hand, so that it is saved. Needs coordinates.
    pub fn prepare_snapping(&self) -> Result<()> {
        self.streets().map(drop)
    }

    #[doc(hidden)]
    #[inline]
    pub fn snapper(&self, snapping: &Snapping) -> Result<Snapper<'_>> {
        let streets = self.streets()?;
        if streets.is_empty() {
            return Err(no_edges());
        }
        let heading = snapping.heading.map(check_heading).transpose();
        Ok(Snapper {
            map: self,
            streets,
            to: snapping.to,
            heading: heading.map_err(|error| error.settled_by("heading"))?,
            cost_per_metre: self.off_road_per_metre(snapping)?.map(|cost| cost * HUNDREDTHS),
        })
    }

    fn off_road_per_metre(&self, snapping: &Snapping) -> Result<Option<f64>> {
        snapping.check()?;
        match self.metric() {
            Some(metric) => Ok(snapping.per_metre(metric)),
            None if snapping.off_road_speed.is_none() => Ok(None),
            None => {
                let cause = "the way off the road has a cost only on a network from OpenStreetMap";
                Err(Error::new(ErrorKind::Unsupported, cause).settled_by("off_road_speed"))
            }
        }
    }
}
