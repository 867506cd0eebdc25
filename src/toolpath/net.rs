//! Closes the loose pieces of a region's curve into loops.
//!
//! The curve has been cut into *chords*, which end on the outline of the region's *core*. The *edge* lies one line
//! width further out, where a line touches the wall. Each chord's end gets a *stub*, straight out to the edge.
//!
//! Going round the edge, the stretch from one stub to the next is printed, the one after is not, and so on. So every
//! chord runs on into another, and together they make closed loops. Chords keep out of the band between core and
//! edge, so no two lines come closer than their width.
//!
//! ```text
//!     two loops                          one loop
//!   ━━━━━━━━━━━━━━━━━━━━━━━━━  wall    ━━━━━━━━━━━━━━━━━━━━━━━━━
//!    ┌──────┐       ┌──────┐   edge     ┌─────────────────────┐
//!   ·│······│·······│······│·  core    ·│······┌───────┐······│·
//!    ╲      ╱       ╲      ╱            ╲      ╱ link  ╲      ╱
//!     ╲____╱         ╲____╱    chords    ╲____╱         ╲____╱
//! ```
//!
//! A *link* makes one loop of two neighbours. Their facing stubs go, a line along the core's outline joins the two
//! chords, and the edge is printed straight past. Loops that no short link can join are *opened* instead: a gap is
//! left in their edge, where they cross over to the wall.

use super::chords::Chord;
use super::necks::necks_to_close;
use super::rim::{CLEARANCE, Place, Rim};
use crate::geometry::{Bounds, Groups, Point, Ring, Segment, SegmentIndex, Vector, ring_area, ring_contains};

/// Stubs nearer than this many line widths would overlap.
pub const LEAST_STUB_GAP: f64 = 0.8;

/// A region's two outlines, with the curve cut to the inner one.
pub struct Frame<'r> {
    pub rings: &'r [Ring],
    pub edge: Rim,
    pub core: Rim,
    pub chords: Vec<Chord>,
    pub line_width: f64,
}

/// One end of a chord, with its stub.
#[derive(Clone, Copy)]
struct End {
    /// Where the stub meets the edge.
    edge: Place,
    /// Where the chord leaves the core. `None` for an end that no link can use.
    core: Option<Place>,
    /// The end that comes next round the core's outline.
    next_on_core: usize,
    /// Whether the edge is printed from here forwards, rather than backwards.
    prints_forwards: bool,
    /// The end that it is linked to, and whether that one lies forwards.
    link: Option<(usize, bool)>,
}

/// Chord `c` has ends `2c` and `2c + 1`.
pub struct Net<'r> {
    edge: &'r Rim,
    core: &'r Rim,
    line_width: f64,
    chords: Vec<Vec<Point>>,
    ends: Vec<End>,
    /// For each ring of the edge, its unlinked ends in order.
    order: Vec<Vec<usize>>,
    /// Chords on one loop, and a last member that stands for the wall.
    loops: Groups,
    wall: usize,
}

pub struct Link {
    pair: (usize, usize),
    /// The length of line that it adds.
    pub length: f64,
    /// How much of that lands on a chord.
    pub overlap: f64,
}

/// A printed stretch of the edge.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub from: Place,
    pub length: f64,
    /// The same for all the stretches of one loop.
    pub piece: usize,
}

impl<'r> Net<'r> {
    /// With `inverted`, the other half of the edge is printed.
    pub fn new(frame: &'r Frame, inverted: bool) -> Option<Self> {
        let Frame { edge, core, line_width, .. } = frame;
        let (order, loops) = (vec![Vec::new(); edge.ring_count()], Groups::new(0));
        let mut net =
            Self { edge, core, line_width: *line_width, chords: vec![], ends: vec![], order, loops, wall: 0 };
        for chord in &frame.chords {
            net.add_chord(chord)?;
        }
        let is_odd = net.order.iter().map(|ends| ends.len() % 2 == 1).collect();
        for neck in necks_to_close(edge, is_odd, 3.0 * line_width)? {
            net.add_crossbar(neck);
        }
        net.add_bare_rings(frame.rings);
        net.sort_ends(inverted);
        net.wall = net.chords.len();
        net.loops = Groups::new(net.wall + 1);
        net.link_crowded_stubs();
        for (first, second) in net.neighbours(true) {
            net.loops.join(first / 2, second / 2);
        }
        Some(net)
    }

    fn push(&mut self, points: Vec<Point>, ends: [(Place, Option<Place>); 2]) {
        self.chords.push(points);
        for (edge, core) in ends {
            self.order[edge.ring].push(self.ends.len());
            self.ends.push(End { edge, core, next_on_core: usize::MAX, prints_forwards: false, link: None });
        }
    }

    fn add_chord(&mut self, chord: &Chord) -> Option<()> {
        let mut points = chord.points.clone();
        let last = points.len() - 1;
        let mut stub = |vertex: usize| {
            let foot = self.edge.index.nearest(points[vertex], 3.0 * self.line_width)?;
            points[vertex] = points[vertex] + (foot.at - points[vertex]).unit() * CLEARANCE;
            Some(self.edge.place_of(foot))
        };
        let ends = [(stub(0)?, Some(chord.ends[0])), (stub(last)?, Some(chord.ends[1]))];
        self.push(points, ends);
        Some(())
    }

    /// A chord that goes straight from edge to edge, without stubs.
    fn add_crossbar(&mut self, ends: [Place; 2]) {
        self.push(ends.map(|end| self.edge.point(end)).to_vec(), ends.map(|end| (end, None)));
    }

    /// A part of the region that the curve misses gets its outline as a loop.
    fn add_bare_rings(&mut self, rings: &[Ring]) {
        for (ring, points) in rings.iter().enumerate() {
            let has_chords = || self.chords.iter().any(|chord| ring_contains(points, chord[0]));
            if self.order[ring].is_empty() && ring_area(points) > 0.0 && !has_chords() {
                self.add_crossbar([1e-3, 2e-3].map(|along| Place { ring, along }));
            }
        }
    }

    fn tip(&self, end: usize) -> Point {
        let chord = &self.chords[end / 2];
        chord[(end % 2) * (chord.len() - 1)]
    }

    /// Puts the ends in order round each outline, and decides which stretches between them are printed.
    fn sort_ends(&mut self, inverted: bool) {
        // Stubs that meet at one corner of the edge are ordered by where they come from.
        for end in 0..self.ends.len() {
            let place = self.ends[end].edge;
            let lean = (self.tip(end) - self.edge.point(place)).dot(self.edge.heading(place));
            self.ends[end].edge = self.edge.advance(place, lean * 1e-4);
        }
        for ring in &mut self.order {
            ring.sort_by(|&a, &b| self.ends[a].edge.along.total_cmp(&self.ends[b].edge.along));
            // The polygon's side of the edge starts where the curve leaves, at the odd-numbered ends.
            let agreeing = ring.iter().enumerate().filter(|(rank, end)| rank % 2 == *end % 2).count();
            let has_pattern = ring.iter().any(|&end| self.ends[end].core.is_some());
            let odd_ranks_print = (2 * agreeing >= ring.len()) != (inverted && has_pattern);
            for (rank, &end) in ring.iter().enumerate() {
                self.ends[end].prints_forwards = (rank % 2 == 1) == odd_ranks_print;
            }
        }
        let mut on_core: Vec<_> =
            self.ends.iter().enumerate().filter_map(|(end, it)| Some((it.core?, end))).collect();
        on_core.sort_by(|a, b| a.0.ring.cmp(&b.0.ring).then(a.0.along.total_cmp(&b.0.along)));
        for ring in on_core.chunk_by(|a, b| a.0.ring == b.0.ring) {
            for (&(_, end), &(_, next)) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                self.ends[end].next_on_core = next;
            }
        }
    }

    /// The pairs of ends that have a printed, or an unprinted, stretch of edge between them.
    fn neighbours(&self, printed: bool) -> Vec<(usize, usize)> {
        let pairs =
            self.order.iter().flat_map(|ring| ring.iter().copied().zip(ring.iter().copied().cycle().skip(1)));
        pairs.filter(|&(first, _)| self.ends[first].prints_forwards == printed).collect()
    }

    /// The lengths along the edge and along the core, if the two can be linked.
    fn link_lengths(&self, (first, second): (usize, usize)) -> Option<[f64; 2]> {
        let (from, to) = (self.ends[first], self.ends[second]);
        let is_free = from.link.is_none() && to.link.is_none() && self.order[from.edge.ring].len() > 2;
        let lengths = [self.edge.gap(from.edge, to.edge), self.core.gap(from.core?, to.core?)];
        (is_free && from.next_on_core == second).then_some(lengths)
    }

    /// Makes up to `most` of the links, the lowest ranked first, skipping those within one loop.
    fn link_in_order(&mut self, mut links: Vec<(f64, (usize, usize))>, mut most: usize) {
        links.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, (first, second)) in links {
            if most > 0
                && self.link_lengths((first, second)).is_some()
                && self.loops.join(first / 2, second / 2)
            {
                (self.ends[first].link, self.ends[second].link) =
                    (Some((second, true)), Some((first, false)));
                self.order[self.ends[first].edge.ring].retain(|&end| end != first && end != second);
                most -= 1;
            }
        }
    }

    /// Stubs that would overlap make way for a link.
    fn link_crowded_stubs(&mut self) {
        let pairs = [false, true].into_iter().flat_map(|printed| self.neighbours(printed));
        let gaps =
            pairs.filter_map(|pair| self.link_lengths(pair).map(|[edge, core]| (edge.min(core), pair)));
        self.link_in_order(
            gaps.filter(|&(gap, _)| gap < LEAST_STUB_GAP * self.line_width).collect(),
            usize::MAX,
        );
    }

    /// The links that could join loops.
    pub fn links(&mut self) -> Vec<Link> {
        let mut pairs = self.neighbours(false);
        pairs.retain(|(first, second)| self.loops.leader(first / 2) != self.loops.leader(second / 2));
        let width = self.line_width;
        let steps = self.chords.iter().flat_map(|chord| self.core.index.steps_near(chord, width));
        let is_near_outline = |&step: &Segment| self.core.index.may_touch(Bounds::of(step).grown(width));
        let chords = SegmentIndex::new(steps.map(|(_, step)| step).filter(is_near_outline).collect());
        let link = |pair: (usize, usize)| {
            let ([edge, core], from) = (self.link_lengths(pair)?, self.ends[pair.0].core?);
            // Its own two chords are bound to be near its ends.
            let probes = (2..(2.0 * core / width - 1.0) as usize).map(|step| step as f64 * width / 2.0);
            let nearest = probes
                .filter_map(|along| chords.nearest(self.core.point(self.core.advance(from, along)), width));
            let overlap = nearest.map(|chord| (width - chord.distance) / 2.0).sum();

            Some(Link { pair, length: edge + core, overlap })
        };
        pairs.into_iter().filter_map(link).collect()
    }

    /// Joins loops by the cheapest of these links, until `spare` are left loose.
    pub fn link_loops<'l>(&mut self, links: impl IntoIterator<Item = &'l Link>, spare: usize) {
        const OVERLAP_WEIGHT: f64 = 20.0;
        let most = self.loose_ends().len().saturating_sub(spare);
        let costs = links.into_iter().map(|link| (link.length + OVERLAP_WEIGHT * link.overlap, link.pair));
        self.link_in_order(costs.collect(), most);
    }

    /// The printed stretches of the loops that are not yet joined to a wall.
    pub fn loose_stretches(&mut self) -> Vec<Stretch> {
        let (wall, first_opening) = (self.loops.leader(self.wall), 2 * self.wall);
        let pairs = self.neighbours(true).into_iter().filter(|pair| pair.0 < first_opening);
        let stretch = |(first, second): (usize, usize)| {
            let (from, to) = (self.ends[first].edge, self.ends[second].edge);
            Stretch { from, length: self.edge.gap(from, to), piece: self.loops.leader(first / 2) }
        };
        pairs.map(stretch).filter(|stretch| stretch.piece != wall).collect()
    }

    /// Opens a printed stretch between two places. Returns the two new ends, to walk the loop from.
    pub fn open(&mut self, piece: usize, places: [Place; 2]) -> [usize; 2] {
        let first = self.ends.len();
        self.push(Vec::new(), places.map(|place| (place, None)));
        self.ends[first + 1].prints_forwards = true;
        self.order[places[0].ring]
            .sort_by(|&a, &b| self.ends[a].edge.along.total_cmp(&self.ends[b].edge.along));
        self.loops.join(piece, self.wall);
        [first, first + 1]
    }

    /// An end on each loop that is not joined to a wall.
    pub fn loose_ends(&mut self) -> Vec<usize> {
        let wall = self.loops.leader(self.wall);
        (0..self.wall)
            .filter(|&chord| chord != wall && self.loops.leader(chord) == chord)
            .map(|it| 2 * it)
            .collect()
    }

    /// Follows a loop, leaving `start` along the outline and coming back through its chord.
    pub fn walk(&self, start: usize) -> Vec<Point> {
        let (mut points, mut end) = (Vec::new(), start);
        loop {
            let (next, mut corners) = self.along_outline(end);
            points.append(&mut corners);
            let chord = self.chords[next / 2].iter();
            if next % 2 == 0 {
                points.extend(chord)
            } else {
                points.extend(chord.rev())
            }
            end = next ^ 1;
            if end == start {
                return points;
            }
        }
    }

    /// The end that the outline leads to from this one, and the corners on the way.
    fn along_outline(&self, end: usize) -> (usize, Vec<Point>) {
        let here = self.ends[end];
        let (next, forwards) = here.link.unwrap_or_else(|| {
            let ring = &self.order[here.edge.ring];
            let rank = ring.iter().position(|&other| other == end).unwrap_or(0);
            let step = if here.prints_forwards { 1 } else { ring.len() - 1 };
            (ring[(rank + step) % ring.len()], here.prints_forwards)
        });
        let (from, to) = if forwards { (here, self.ends[next]) } else { (self.ends[next], here) };
        let mut corners: Vec<_> = match (here.link, from.core, to.core) {
            (Some(_), Some(from), Some(to)) => {
                (self.core.corners(from, to)).map(|corner| self.core.just_outside(corner)).collect()
            }
            _ => ([from.edge].into_iter().chain(self.edge.corners(from.edge, to.edge)).chain([to.edge]))
                .map(|place| self.edge.point(place))
                .collect(),
        };
        if !forwards {
            corners.reverse();
        }
        (next, corners)
    }
}
