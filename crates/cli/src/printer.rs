//! Turns each query's answer into named rows, with their paths and routes where those are wanted.

use std::io::{self, IsTerminal, Write};

use roadknn::{Direction, Graph, Neighbour, Network, Progress, Router};

use crate::args::{Format, QueryArgs};
use crate::console::Console;
use crate::failure::Outcome;
use crate::output::{self, Layout, Row, RowWriter};
use crate::picture::Picture;
use crate::sources::Source;

pub(crate) struct Printer<'a> {
    out: Box<dyn RowWriter + 'a>,
    graph: &'a Graph,
    layout: Layout<'a>,
    routes: bool,
    /// Present if anything needs it.
    router: Option<Router>,
    direction: Direction,
    picture: Option<Picture<'a>>,
    /// Absent where a bar would tear rows that go to the same terminal.
    progress: Option<&'a Console>,
    queries: u64,
    unanswered: u64,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(
        args: &QueryArgs,
        network: &'a Network,
        layout: Layout<'a>,
        out: &'a mut dyn Write,
        console: &'a Console,
    ) -> Outcome<Self> {
        let (format, draws) = (args.format()?, args.map.is_some());
        let routes = format == Format::Geojson;
        Ok(Self {
            out: output::writer(format, layout, out),
            graph: network.graph(),
            layout,
            routes,
            router: (args.paths || routes || draws).then(|| network.router()).transpose()?,
            direction: args.direction.into(),
            picture: draws.then(|| Picture::new(network, layout.objects)),
            progress: (args.output.is_some() || !io::stdout().is_terminal()).then_some(console),
            queries: 0,
            unanswered: 0,
        })
    }

    pub(crate) fn print(&mut self, query: &Source, rows: &[Neighbour]) -> Outcome {
        let mut picture =
            self.picture.as_mut().and_then(|picture| picture.start(query).then_some(picture));
        for (rank, &Neighbour { object, cost, .. }) in (1..).zip(rows) {
            let (place, mut path, mut route) =
                (self.layout.objects.places[object.index()].place, Vec::new(), &[][..]);
            if let Some(router) = &mut self.router {
                if self.layout.paths {
                    let vertices = router.path(query, place, self.direction)?.unwrap_or_default();
                    path.extend(vertices.iter().map(|&vertex| self.graph.id(vertex).to_string()));
                }
                if self.routes || picture.is_some() {
                    route = router.route(query, place, self.direction)?.unwrap_or_default();
                }
            }
            let row = Row { query, rank, object: object.index(), cost, path: &path, route };
            picture.take_if(|picture| !picture.add(&row));
            self.out.row(&row)?;
        }
        self.queries += 1;
        self.unanswered += u64::from(rows.is_empty());
        if let Some(console) = self.progress.filter(|_| self.queries.is_multiple_of(1024)) {
            console.report("answering queries", self.queries, 0);
        }
        Ok(())
    }

    /// Returns the number of queries that had no rows, and the picture if one is asked for.
    pub(crate) fn finish(mut self) -> Outcome<(u64, Option<Picture<'a>>)> {
        self.out.finish()?;
        Ok((self.unanswered, self.picture))
    }
}
