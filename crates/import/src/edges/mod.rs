//! Networks as rows: tables of edges and nodes, and layers of lines.
//!
//! Every format is first read into a [`Frame`]. Its rows are sifted, brought into one plane, and
//! linked by their node ids or joined where their lines meet. The links then get costs and directions.

mod costs;
mod directions;
mod files;
mod frame;
mod gmns;
mod graphml;
mod join;
mod kept_rows;
mod layout;
mod length_column;
mod nodes;
mod one_way_column;
mod overture;
mod patches;
mod pieces;
mod settings;
mod shapes;
mod speeds;
mod system;
mod topology;
mod twins;
mod weights;

use std::path::Path;

pub(crate) use files::has_header;
pub use frame::{Frame, FrameColumn};
use kept_rows::{Fault, KeptRows};
use layout::EdgeLayout;
pub(crate) use layout::REVERSE_COSTS;
use length_column::Measured;
use nodes::Nodes;
use one_way_column::Open;
use roadknn_graph_core::{CostUnit, Error, Result, report_or_cancel};
use roadknn_map::build::{Plane, Road, Roads, Streets};
use roadknn_map::{EdgeSource, StreetKind};
pub use settings::Join;
pub(crate) use settings::{EDGE_ROLES, NODE_ROLES, ONE_WAY_ROLES, Settings};
use shapes::{Other, Shapes};
use system::{Coordinates, System};
use topology::Topology;
use weights::Weights;

use crate::lines::Context;
use crate::{Notice, ProfileRules, RoadMap, malformed};

const STAGE: &str = "joining roads";

/// How a table is read.
#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub(crate) settings: &'a Settings,
    /// Only Overture's segments have a use for it.
    pub(crate) profile: Option<&'a ProfileRules>,
}

/// Reads any file of rows. `nodes` is the table of nodes that the caller has named.
pub(crate) fn read(
    path: &Path,
    nodes: Option<&Path>,
    options: Options<'_>,
    context: &mut Context<'_>,
) -> Result<RoadMap> {
    let (mut edges, layout, nodes) = files::read(path, nodes, options.settings, context)?;
    let shapes = edges.shapes.take().unwrap_or_default();
    build((&edges, &layout), shapes, nodes.as_ref(), options, context)
}

pub(crate) fn read_graphml(
    path: &Path,
    options: Options<'_>,
    context: &mut Context<'_>,
) -> Result<RoadMap> {
    let (edges, nodes) = graphml::read(path, context.progress)?;
    read_frames(&edges, Some(&nodes).filter(|nodes| nodes.rows > 0), options, context)
}

pub(crate) fn read_frames(
    edges: &Frame,
    nodes: Option<&Frame>,
    options: Options<'_>,
    context: &mut Context<'_>,
) -> Result<RoadMap> {
    edges.check()?;
    let layout = EdgeLayout::recognise(&edges.names, options.settings)?;
    let layout = layout.ok_or_else(|| no_header(&edges.names, options.settings))?;
    let shapes = layout.geometry.map(|column| edges.shapes_in(column)).unwrap_or_default();
    build((edges, &layout), shapes, nodes, options, context)
}

fn no_header(names: &[String], settings: &Settings) -> Error {
    let otherwise =
        "no header names the two ends of an edge, as u and v, source and target, or from and to do";
    malformed(settings.edge_columns.missing(names, otherwise)).settled_by("edge_column")
}

fn build(
    table: (&Frame, &EdgeLayout),
    mut shapes: Shapes,
    node_frame: Option<&Frame>,
    options: Options<'_>,
    context: &mut Context<'_>,
) -> Result<RoadMap> {
    let (frame, layout) = table;
    let Context { progress, notices, .. } = context;
    let settings = options.settings;
    if frame.rows == 0 {
        return Err(malformed("the table has no edges"));
    } else if layout.overture {
        return overture::read(frame, shapes, options, notices);
    } else if options.profile.is_some() {
        return Err(malformed("a network of this format takes no profile"));
    }
    report_or_cancel(*progress, STAGE, 0, 4)?;
    let mut kept_rows = KeptRows::new(frame, settings.strict);
    kept_rows.filter(settings, notices)?;
    let is_drawn = !shapes.parts.is_empty();
    // A layer's own geometry outranks columns, which keep their values when it is transformed.
    let written_ends = layout.points.filter(|_| !is_drawn || frame.crs.is_none());
    reject_without_lines(&shapes, layout.ends.is_none() && written_ends.is_none(), &mut kept_rows)?;
    if let Some(columns) = written_ends {
        shapes = with_written_ends(frame, columns, &shapes, settings, &mut kept_rows)?;
    }
    let mut nodes = match node_frame.filter(|_| layout.ends.is_some()) {
        Some(nodes) => {
            Nodes::read(nodes, settings, notices).map_err(|error| error.in_file(&nodes.path))?
        }
        None => Nodes::default(),
    };
    let coordinates = Coordinates {
        shapes: &mut shapes,
        shapes_in_degrees: written_ends.is_some() && layout.in_degrees,
        nodes: &mut nodes,
        edge_crs: frame.crs.as_deref(),
        node_crs: node_frame.and_then(|nodes| nodes.crs.as_deref()),
    };
    let system = System::settle(coordinates, settings, &mut kept_rows)?;
    notices.extend(system.notices(frame));

    report_or_cancel(*progress, STAGE, 1, 4)?;
    let mut topology = match (layout.ends, system.plane) {
        (Some(columns), plane) => {
            let linked =
                nodes.link((frame, layout, columns), &shapes, plane, &mut kept_rows, notices);
            drop(shapes);
            linked?
        }
        (None, Some(plane)) => join::join(table, shapes, plane, settings, &kept_rows, notices)?,
        (None, None) => return Err(malformed("the table has no line with usable coordinates")),
    };

    report_or_cancel(*progress, STAGE, 2, 4)?;
    let link_lengths = system.plane.map(|plane| topology.lengths(plane)).unwrap_or_default();
    let row_count = if system.plane.is_some() { frame.rows } else { 0 };
    let lengths = topology.by_row(&link_lengths, row_count);
    let measured =
        Measured { frame, layout, settings, topology: &topology, lengths: &lengths, is_drawn };
    let costs = costs::read(&measured, system.crs.as_ref(), &mut kept_rows, notices)?;
    let (unit, is_rounded) = costs.weights.unit(topology.positions.len())?;
    let rounding =
        if is_rounded { format!(" to {} decimals", unit.decimals()) } else { String::new() };
    let ends = match layout.oriented_ends.filter(|_| frame.directed != Some(true)).or(layout.ends) {
        Some([from, to]) if !topology.is_joined() => {
            format!("run from {:?} to {:?}, and ", frame.names[from], frame.names[to])
        }
        _ => String::new(),
    };
    let text = format!("edges {ends}cost {}{rounding}", costs.about);
    notices.push(Notice::note(&frame.path, text).settled_by("edge_column"));
    let open = directions::read(table, &topology, settings, &mut kept_rows, notices)?;
    notices.extend(gmns::unused_uses(table, settings));
    let roads = roads(
        frame,
        &topology,
        (&link_lengths, &lengths),
        (&costs.weights, unit),
        &open,
        &kept_rows,
    );
    kept_rows.finish(notices)?;
    topology.links = Vec::new();
    drop((link_lengths, lengths, costs.weights));

    report_or_cancel(*progress, STAGE, 3, 4)?;
    let mut all = Roads { roads, points: std::mem::take(&mut topology.points) };
    twins::pair_up(&mut all);
    let graph = topology.graph(&all.roads, unit)?;
    notices.extend(pieces::notice(&frame.path, &graph, &topology, &all.roads));
    if system.plane.is_some() && are_coarse(&all.roads) {
        let text = "most weights have one digit, and a position along an edge is rounded to as few; \
                    for finer costs write the weights with more decimals, as in 5.00";
        notices.push(Notice::note(&frame.path, text));
    }
    let streets =
        system.plane.map(|_| Streets::new(&graph, &all, |&end| graph.vertex(topology.id(end))));
    let crs = system.crs.map(|crs| crs.to_string());
    Ok(RoadMap::of_table(graph.clone(), streets.transpose()?, crs, costs.measure))
}

/// Rejects the rows whose geometry is something else and, if they `need` one, those that have none.
fn reject_without_lines(shapes: &Shapes, need: bool, kept_rows: &mut KeptRows<'_>) -> Result<()> {
    for row in (0..shapes.rows()).filter(|&row| shapes.parts_of(row).is_empty()) {
        let (fault, cause) = match shapes.other(row) {
            _ if !kept_rows.keeps(row) => continue,
            Some(Other::Broken(cause)) => (Fault::Line, &**cause),
            Some(Other::Place(_)) => (Fault::OtherShape, "the geometry is not a line"),
            None if need => (Fault::Line, "the edge has no geometry"),
            None => continue,
        };
        kept_rows.reject(row, fault, malformed(cause))?;
    }
    kept_rows.check()
}

/// Each row as one line between the points in its `columns`, by way of its own line if it has one.
fn with_written_ends(
    frame: &Frame,
    columns: [[usize; 2]; 2],
    drawn: &Shapes,
    settings: &Settings,
    kept_rows: &mut KeptRows<'_>,
) -> Result<Shapes> {
    let mut numbers = frame.numbers(columns.as_flattened(), settings.dialect.decimal_comma);
    let mut shapes = Shapes::default();
    shapes.srid = drawn.srid;
    let mut line = Vec::new();
    let mut astray = 0;
    for row in 0..frame.rows {
        line.clear();
        if kept_rows.keeps(row) {
            match columns.map(|columns| nodes::point(frame, columns, row, &mut numbers)) {
                [Ok(from), Ok(to)] => {
                    astray += usize::from(shapes::fit(
                        drawn.line(row),
                        [from, to],
                        Plane::Planar,
                        &mut line,
                    ));
                }
                [Err(error), _] | [_, Err(error)] => {
                    kept_rows.reject(row, Fault::Position, error)?
                }
            }
        }
        shapes.push_line(line.iter().copied());
    }
    if 2 * astray > shapes.parts.len() {
        return Err(malformed(nodes::ELSEWHERE).settled_by("edge_column"));
    }
    kept_rows.check().map(|()| shapes)
}

/// The links of the rows that are kept. Those of one row share its weights by their lengths.
fn roads(
    frame: &Frame,
    topology: &Topology,
    (link_lengths, row_lengths): (&[f64], &[f64]),
    (weights, unit): (&Weights, CostUnit),
    open: &[Open],
    kept_rows: &KeptRows<'_>,
) -> Vec<Road<u32>> {
    let per_unit = 10f64.powi(unit.decimals() as i32);
    let links = &topology.links;
    let mut roads = Vec::with_capacity(links.len());
    let mut share = 0.0;
    for (at, link) in links.iter().enumerate() {
        let row = link.row as usize;
        let is_last = links.get(at + 1).is_none_or(|next| next.row != link.row);
        let next_share =
            if is_last { 1.0 } else { (share + link_lengths[at] / row_lengths[row]).min(1.0) };
        if kept_rows.keeps(row) {
            let cost = |side: usize| {
                weights.cost(row, side, [share, next_share], per_unit).filter(|_| open[at][side])
            };
            roads.push(Road {
                ends: link.ends,
                weights: [cost(0), cost(1)],
                times: [None; 2],
                source: EdgeSource::Line(frame.line(row)),
                kind: StreetKind::Street,
                local: [false; 2],
                no_stopping: false,
                shape: link.shape.clone(),
            });
        }
        share = if is_last { 0.0 } else { next_share };
    }
    roads
}

/// Whether most edges are under ten units, so that places along one often tie.
fn are_coarse(roads: &[Road<u32>]) -> bool {
    let all = || roads.iter().flat_map(|road| road.weights).flatten();
    2 * all().filter(|&cost| cost < 10).count() > all().count()
}
