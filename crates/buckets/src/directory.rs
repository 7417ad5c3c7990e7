//! Where each hub's bucket starts: a hash table in which a look-up reads one cache line, and a hub
//! with no bucket takes the same branches as one that has. A dense set has a plain array instead.

use roadknn_graph_core::prefetch;

use crate::kernels::{Kernels, Scalar};

const VACANT: u32 = u32::MAX;
/// The lane that holds no hub. Its start is always 0, and in place of a hub it counts the hubs that
/// found the line full and went on to the next.
const LAST: usize = 7;
/// The most hubs that a line holds on average. About one line in a hundred then overflows.
const LOAD: usize = 3;

/// The share of the vertices that must be hubs for a plain array to be used. The networks of unit
/// tests are so small that they would never use the table.
const DIRECT_FROM_ONE_IN: usize = if cfg!(test) { 0 } else { 8 };

#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
struct Line {
    hubs: [u32; 8],
    starts: [u32; 8],
}

#[derive(Clone, Debug)]
pub(crate) struct Directory {
    lines: Vec<Line>,
    len: usize,
    /// If not empty, the start of every vertex's bucket, in place of the lines.
    direct: Vec<u32>,
}

#[inline(always)]
fn home(lines: &[Line], hub: u32) -> usize {
    ((u64::from(hub.wrapping_mul(0x9E37_79B1)) * lines.len() as u64) >> 32) as usize
}

impl Directory {
    pub(crate) fn with_capacity(hubs: usize) -> Self {
        let mut empty = Line { hubs: [VACANT; 8], starts: [0; 8] };
        empty.hubs[LAST] = 0;
        Self { lines: vec![empty; hubs / LOAD + 1], len: 0, direct: Vec::new() }
    }

    /// For `hubs` of so many `vertices`. Where they are many, a plain array is about as small, and
    /// the hubs around a query share its cache lines.
    pub(crate) fn for_share(hubs: usize, vertices: usize) -> Self {
        if hubs.saturating_mul(DIRECT_FROM_ONE_IN) < vertices {
            return Self::with_capacity(hubs);
        }
        Self { direct: vec![0; vertices], ..Self::with_capacity(0) }
    }

    #[inline(always)]
    pub(crate) fn is_direct(&self) -> bool {
        !self.direct.is_empty()
    }

    /// The start of some bucket of a vertex that is numbered close to `hub`, or 0.
    #[inline(always)]
    pub(crate) fn start_near(&self, hub: usize) -> usize {
        let from = hub & !15;
        self.direct
            .get(from..from + 16)
            .map_or(0, |starts| starts.iter().copied().fold(0, u32::max) as usize)
    }

    #[inline(always)]
    fn home(&self, hub: u32) -> usize {
        home(&self.lines, hub)
    }

    /// The lines from `first` on, once around.
    fn probes(&self, first: usize) -> impl Iterator<Item = usize> + use<> {
        (first..self.lines.len()).chain(0..first)
    }

    #[inline]
    pub(crate) fn prefetch(&self, hub: u32) {
        if self.is_direct() {
            prefetch(&self.direct, hub as usize);
        } else {
            prefetch(&self.lines, self.home(hub));
        }
    }

    /// A function from a hub to the start of its bucket, or to 0.
    #[inline(always)]
    pub(crate) fn starts(&self, kernels: impl Kernels) -> impl Fn(u32) -> usize {
        let (lines, direct) = (&self.lines[..], &self.direct[..]);
        #[inline(always)]
        move |hub| {
            if let Some(&start) = direct.get(hub as usize) {
                return start as usize;
            }
            let line = &lines[home(lines, hub)];
            if line.hubs[LAST] != 0 {
                return self.overflowed_start(hub);
            }
            line.starts[kernels.find(&line.hubs, hub)] as usize
        }
    }

    #[cold]
    fn overflowed_start(&self, hub: u32) -> usize {
        self.locate(hub).map_or(0, |(at, lane)| self.lines[at].starts[lane] as usize)
    }

    #[inline]
    fn locate(&self, hub: u32) -> Option<(usize, usize)> {
        for at in self.probes(self.home(hub)) {
            match Scalar.find(&self.lines[at].hubs, hub) {
                LAST if self.lines[at].hubs[LAST] == 0 => break,
                LAST => {}
                lane => return Some((at, lane)),
            }
        }
        None
    }

    /// Adds a hub that is not listed.
    pub(crate) fn insert(&mut self, hub: u32, start: u32) {
        if self.is_direct() {
            return self.update(hub, start);
        }
        if self.len >= LOAD * self.lines.len() {
            let old = std::mem::replace(self, Self::with_capacity(self.len + self.len / 2));
            let lanes = old.lines.iter().flat_map(|line| line.hubs.into_iter().zip(line.starts));
            lanes.filter(|lane| lane.1 != 0).for_each(|(hub, start)| self.insert(hub, start));
        }
        self.len += 1;
        for at in self.probes(self.home(hub)) {
            let line = &mut self.lines[at];
            match Scalar.find(&line.hubs, VACANT) {
                LAST => line.hubs[LAST] += 1,
                lane => return (line.hubs[lane], line.starts[lane]) = (hub, start),
            }
        }
    }

    /// Changes the start of a listed hub.
    pub(crate) fn update(&mut self, hub: u32, start: u32) {
        if self.is_direct() {
            return self.direct[hub as usize] = start;
        }
        let (at, lane) = self.locate(hub).expect("the hub is listed");
        self.lines[at].starts[lane] = start;
    }

    /// Drops a listed hub.
    pub(crate) fn remove(&mut self, hub: u32) {
        if self.is_direct() {
            return self.update(hub, 0);
        }
        let (at, lane) = self.locate(hub).expect("the hub is listed");
        (self.lines[at].hubs[lane], self.lines[at].starts[lane]) = (VACANT, 0);
        self.len -= 1;
        for passed in self.probes(self.home(hub)).take_while(|&passed| passed != at) {
            self.lines[passed].hubs[LAST] -= 1;
        }
    }

    pub(crate) fn memory_usage(&self) -> usize {
        size_of_val(&self.lines[..]) + size_of_val(&self.direct[..])
    }
}
