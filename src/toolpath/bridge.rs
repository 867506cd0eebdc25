//! Chooses where to open a wall so that it carries on into the infill and back.

use super::Request;
use super::net::Stretch;
use super::rim::{Place, Rim};
use crate::gcode::Feature;
use crate::geometry::{Nearest, Point, SegmentIndex, Vector};
use crate::print::{ExtrusionId, Run, RunId, ids, weighted_median};
use crate::profile::Connect;

// Distances are in line widths unless they say otherwise.

/// A wall that could touch the region has its box within this of the region's, whatever its own width.
const NEARBY: f64 = 4.0;
/// The gap that a bridge may cross besides the two half beads: enough for the slicer's own spacing, and too little
/// to hold another line.
const CROSSABLE_GAP: f64 = 0.5;
/// Round the inside of a bend, a one-width opening in the edge faces more wall. Past this it is a visible hole.
const LONGEST_OPENING: f64 = 1.5;
/// Closer than this, the way in and the way out would be laid on top of each other.
const LEAST_SIDES_APART: f64 = 0.7;
/// Openings nearer each other than this leave a scrap of wall between them, or a weak line up through the layers.
const LEAST_SITES_APART: f64 = 4.0;
/// How much wall on each side of an opening should be straight, for the cut ends to stay in line.
const STRAIGHT_RUN: f64 = 3.0;

// A site's flaws are summed, and each kind outweighs all the later ones together.

/// The flaw of standing on the next layer's bridge.
const STACKED: f64 = 1.0;
/// The flaw of a hairpin in the wall, or of its seam. Gentler bends score less.
const SHARPEST_BEND: f64 = 0.5;
/// The weight of what only decides between sites on equally straight wall.
const TIE_BREAK: f64 = 0.02;
/// The share of a ring by which the favoured site moves on each layer. The golden ratio takes longest to come back.
const TURN_PER_LAYER: f64 = 0.618;

/// A place on a kept extrusion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub extrusion: ExtrusionId,
    pub fraction: f64,
    pub at: Point,
}

pub struct Site {
    /// Where the edge is opened, in its own order.
    pub places: [Place; 2],
    /// The wall opposite each of those.
    pub spots: [Spot; 2],
    flaws: f64,
}

/// Where one of the index's segments comes from.
#[derive(Clone, Copy)]
struct Origin {
    run: RunId,
    extrusion: ExtrusionId,
    /// The stretch of that extrusion that it covers.
    fractions: [f64; 2],
    /// The distance of its start from the run's.
    along: f64,
}

/// The walls that a region may be joined to.
pub struct Walls<'p> {
    request: &'p Request<'p>,
    index: SegmentIndex,
    origins: Vec<Origin>,
    /// Their tool's nozzle offset.
    offset: Point,
    /// A wall further away could have something else in between.
    reach: f64,
}

impl<'p> Walls<'p> {
    pub fn around(request: &'p Request) -> Self {
        let (print, region, line_width) = (request.print, request.region, request.region.line_width);
        let anchor = &print.runs[region.anchor];
        let label = |run: &Run| print.style_of(run).label;
        let may_join = |run: &Run| {
            let allowed = match request.connect {
                Connect::InnerWall => run.feature == Feature::InnerWall,
                Connect::AnyWall => run.feature.is_wall(),
                Connect::None => false,
            };
            allowed
                && run.bounds.overlaps(region.bounds.grown(NEARBY * line_width))
                && (run.tool, run.pass, run.is_level, label(run))
                    == (anchor.tool, anchor.pass, true, label(anchor))
        };
        let offset = print.nozzle_offset(anchor.tool);
        let (mut segments, mut origins, mut widths) = (Vec::new(), Vec::new(), Vec::new());
        for &run in print.layers[region.layer].runs.iter().filter(|&&run| may_join(&print.runs[run])) {
            widths.push(print.width(&print.runs[run]));
            let mut along = 0.0;
            for extrusion in ids(&print.runs[run].extrusions) {
                let path = print.extrusions[extrusion].made.path;
                for (number, chord) in path.chords().enumerate() {
                    let fractions = [number, number + 1].map(|end| end as f64 / path.chord_count() as f64);
                    origins.push(Origin { run, extrusion, fractions, along });
                    segments.push(chord.map(|end| end + offset));
                    along += chord[0].distance(chord[1]);
                }
            }
        }
        let wall_width = weighted_median(widths).unwrap_or(0.0);
        let reach = (wall_width + line_width) / 2.0 + CROSSABLE_GAP * line_width.min(wall_width);
        Self { request, index: SegmentIndex::new(segments), origins, offset, reach }
    }

    pub fn is_empty(&self) -> bool {
        self.origins.is_empty()
    }

    /// How many openings leave the walls around a region of this outline sound.
    pub fn affordable_openings(&self, outline: f64) -> usize {
        /// Half of the 3% by which a print's walls may shorten, so that avoiding overlaps can take some more.
        const OPEN_SHARE: f64 = 0.015;
        /// Only the innermost wall is opened, so a thick shell earns no more openings than this many walls do.
        const MOST_WALLS_COUNTED: f64 = 3.0;
        let Request { print, region, .. } = *self.request;
        let around = region.bounds.grown(NEARBY * region.line_width);
        let walls =
            print.runs_of(region.layer).filter(|run| run.feature.is_wall() && run.bounds.overlaps(around));
        let length = walls.map(|run| run.length).sum::<f64>().min(MOST_WALLS_COUNTED * outline);
        ((OPEN_SHARE * length / region.line_width) as usize).max(1)
    }

    /// The least flawed site on one loop's stretches, clear of those `taken` on this layer.
    pub fn best_site(
        &self,
        edge: &Rim,
        stretches: &[Stretch],
        taken: &[Point],
        may_stack: bool,
    ) -> Option<Site> {
        /// In millimetres. Keeps an opening's ends apart from the stubs once both are rounded to microns.
        const END_MARGIN: f64 = 0.01;
        /// This many sites nearly always include a good one. Only if they do not is every half width tried.
        const FIRST_LOOK: f64 = 48.0;
        /// Sites that are nearer each other are much alike.
        const FIRST_SPACING: f64 = 2.0;
        let width = self.request.region.line_width;
        let candidates = |stretch: &Stretch, spacing: f64| {
            let opening = width.min(stretch.length - 2.0 * END_MARGIN);
            let (from, room) = (stretch.from, stretch.length - opening);
            let count = (room / spacing) as usize + 1;
            let starts = (0..count).map(move |step| room * (step as f64 + 0.5) / count as f64);
            starts.map(move |start| [start, start + opening].map(|distance| edge.advance(from, distance)))
        };
        let best = |spacing: f64| {
            let places = stretches.iter().flat_map(|stretch| candidates(stretch, spacing));
            let sites = places.filter_map(|places| self.site(edge, places, taken));
            sites.filter(|site| may_stack || site.flaws < STACKED).min_by(|a, b| a.flaws.total_cmp(&b.flaws))
        };
        let length: f64 = stretches.iter().map(|stretch| stretch.length).sum();
        best((length / FIRST_LOOK).max(FIRST_SPACING * width)).or_else(|| best(width / 2.0))
    }

    fn site(&self, edge: &Rim, places: [Place; 2], taken: &[Point]) -> Option<Site> {
        let width = self.request.region.line_width;
        let corners = places.map(|place| edge.point(place));
        let feet = [self.index.nearest(corners[0], self.reach)?, self.index.nearest(corners[1], self.reach)?];
        let [first, second] = feet.map(|foot| self.origins[foot.segment]);
        let opening = (self.along(feet[1]) - self.along(feet[0])).abs();
        let sides_apart = feet[0].at.distance(feet[1].at).min(corners[0].distance(corners[1]));
        let near =
            |bridges: &[Point]| bridges.iter().any(|at| at.distance(feet[0].at) < LEAST_SITES_APART * width);
        if first.run != second.run
            || opening > LONGEST_OPENING * width
            || sides_apart < LEAST_SIDES_APART * width
            || near(taken)
        {
            return None;
        }
        let spots = [self.spot(feet[0])?, self.spot(feet[1])?];
        let turn = self.request.region.layer.index() as f64 * TURN_PER_LAYER
            + places[0].along / edge.length(places[0].ring);
        let span = (feet[0].distance + feet[1].distance) / self.reach;
        let flaws = STACKED * f64::from(near(self.request.neighbours))
            + self.bend(feet[0])
            + TIE_BREAK * (turn.fract() + span);
        Some(Site { places, spots, flaws })
    }

    fn along(&self, foot: Nearest) -> f64 {
        self.origins[foot.segment].along + self.index.segments[foot.segment][0].distance(foot.at)
    }

    /// How far the wall around a place is from straight, as a flaw.
    fn bend(&self, foot: Nearest) -> f64 {
        let window = STRAIGHT_RUN * self.request.region.line_width;
        let (run, middle) = (self.origins[foot.segment].run, self.along(foot));
        let point_at = |along: f64| {
            let segment =
                self.origins.partition_point(|it| (it.run, it.along) <= (run, along)).checked_sub(1)?;
            let ([from, to], origin) = (self.index.segments[segment], self.origins[segment]);
            let fraction = (along - origin.along) / from.distance(to);
            (origin.run == run && fraction <= 1.0).then(|| from.lerp(to, fraction))
        };
        let ends = point_at(middle - window).zip(point_at(middle + window));
        ends.map_or(SHARPEST_BEND, |(before, after)| {
            (1.0 - before.distance(after) / (2.0 * window)).min(SHARPEST_BEND)
        })
    }

    /// Snaps to a move's ends rather than leave a sliver of it. A run keeps both of its own ends.
    fn spot(&self, foot: Nearest) -> Option<Spot> {
        /// In millimetres. A shorter move feeds less filament than a slicer's E values can state.
        const SLIVER: f64 = 0.03;
        let Origin { run, extrusion, fractions: [from, to], .. } = self.origins[foot.segment];
        let print = self.request.print;
        let (path, moves) = (print.extrusions[extrusion].made.path, &print.runs[run].extrusions);
        let fraction = match from + (to - from) * foot.fraction {
            fraction if fraction * path.length() < SLIVER => (extrusion > moves.start).then_some(0.0)?,
            fraction if (1.0 - fraction) * path.length() < SLIVER => {
                (extrusion + 1 < moves.end).then_some(1.0)?
            }
            fraction => fraction,
        };
        Some(Spot { extrusion, fraction, at: path.at(fraction) + self.offset })
    }
}
