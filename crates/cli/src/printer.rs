//! Turns each query's answer into named rows.

use std::io::{self, IsTerminal, Write};

use roadknn::{Direction, Graph, NamedPlace, Neighbour, Network, Place, Progress, Router};

use crate::args::QueryArgs;
use crate::console::Console;
use crate::failure::Outcome;
use crate::output::{self, Layout, Row, RowWriter};

pub(crate) struct Printer<'a> {
    out: Box<dyn RowWriter + 'a>,
    graph: &'a Graph,
    objects: &'a [NamedPlace],
    /// Present if paths are asked for.
    router: Option<(Router, Direction)>,
    /// Absent where a bar would tear rows that go to the same terminal.
    progress: Option<&'a Console>,
    queries: u64,
    unanswered: u64,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(
        args: &QueryArgs,
        network: &'a Network,
        objects: &'a [NamedPlace],
        out: &'a mut dyn Write,
        console: &'a Console,
    ) -> Outcome<Self> {
        let layout = Layout { unit: network.graph().unit(), paths: args.paths };
        Ok(Self {
            out: output::writer(args.format()?, layout, out),
            graph: network.graph(),
            objects,
            router: args
                .paths
                .then(|| network.router())
                .transpose()?
                .zip(Some(args.direction.into())),
            progress: (args.output.is_some() || !io::stdout().is_terminal()).then_some(console),
            queries: 0,
            unanswered: 0,
        })
    }

    pub(crate) fn print(&mut self, query: &str, from: Place, rows: &[Neighbour]) -> Outcome {
        for (rank, row) in (1..).zip(rows) {
            let object = &self.objects[row.object.index()];
            let mut path = Vec::new();
            if let Some((router, direction)) = &mut self.router {
                let vertices = router.path(from, object, *direction)?.unwrap_or_default();
                path.extend(vertices.iter().map(|&vertex| self.graph.id(vertex).to_string()));
            }
            self.out.row(&Row {
                query,
                rank,
                object: &object.name,
                cost: row.cost,
                path: &path,
            })?;
        }
        self.queries += 1;
        self.unanswered += u64::from(rows.is_empty());
        if let Some(console) = self.progress.filter(|_| self.queries.is_multiple_of(1024)) {
            console.report("answering queries", self.queries, 0);
        }
        Ok(())
    }

    /// Returns the number of queries that had no rows.
    pub(crate) fn finish(mut self) -> Outcome<u64> {
        self.out.finish()?;
        Ok(self.unanswered)
    }
}
