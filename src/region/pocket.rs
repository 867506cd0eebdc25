//! The open spaces between a layer's walls and skin, and the old infill in each.

use std::collections::HashSet;

use super::{clip, outline::outline, thicken::thicken};
use crate::gcode::Feature;
use crate::geometry::{
    Bounds, Point, Ring, SegmentIndex, Vector, cluster, edges_of, ring_area, ring_contains, ring_edges,
    rings_contain,
};
use crate::print::{LayerId, Print, Run, RunId, weighted_median};

/// Kept lines are thickened to this many widths from their centre, which closes seams and gaps in skin.
const CLOSING_RADIUS: f64 = 0.9;

pub struct Pocket {
    /// The outer ring, then any holes.
    pub rings: Vec<Ring>,
    pub bounds: Bounds,
    /// How far inside the pocket's edge the neighbouring beads end. Negative when they end outside it.
    pub bead_edge: f64,
    pub old_runs: Vec<RunId>,
    /// A kept run along its edge, the inner wall if there is one.
    pub lining: Option<RunId>,
    /// Whether its surroundings mark it as inside the part, whatever the old infill says.
    pub looks_inside: bool,
    /// Whether it is one tool's part of a larger pocket.
    pub is_shared: bool,
}

/// A layer's pockets, and the old runs that lie in the open, outside them all.
pub fn pockets(print: &Print, layer: LayerId) -> (Vec<Pocket>, Vec<RunId>) {
    let has_walls: HashSet<_> =
        print.runs_of(layer).filter(|run| run.feature.is_wall()).map(|run| run.object).collect();
    let (walled, mut bare): (Vec<RunId>, Vec<RunId>) =
        print.layers[layer].runs.iter().partition(|&&run| has_walls.contains(&print.runs[run].object));
    // The clipper's cost grows faster than its input, so islands go through it one at a time. Without walls
    // an island's lines need not touch, and only the object tells them from a neighbour's.
    let clusters = cluster(walled.iter().map(|&run| print.runs[run].bounds.grown(1.0)));
    let mut islands: Vec<Vec<_>> =
        clusters.iter().map(|it| it.1.iter().map(|&member| walled[member]).collect()).collect();
    bare.sort_by_key(|&run| print.runs[run].object);
    for runs in bare.chunk_by(|&a, &b| print.runs[a].object == print.runs[b].object) {
        // Lines without walls of their own may lie inside another object's.
        let bounds = runs.iter().fold(Bounds::EMPTY, |bounds, &run| bounds.union(print.runs[run].bounds));
        match clusters.iter().position(|it| it.0.contains(bounds.min) && it.0.contains(bounds.max)) {
            Some(host) => {
                islands[host].extend(runs);
                islands[host].sort_unstable();
            }
            None => islands.push(runs.to_vec()),
        }
    }
    let (mut pockets, mut unenclosed) = (Vec::new(), Vec::new());
    for runs in islands {
        let island = Island::new(print, runs);
        let found = island.pockets();
        unenclosed.extend(island.unenclosed(&found));
        pockets.extend(found);
    }
    (pockets, unenclosed)
}

struct Island<'p> {
    print: &'p Print<'p>,
    kept: Vec<RunId>,
    old: Vec<RunId>,
    line_width: f64,
}

impl<'p> Island<'p> {
    fn new(print: &'p Print, runs: Vec<RunId>) -> Self {
        let (old, kept): (Vec<_>, Vec<_>) = runs
            .into_iter()
            .partition(|&run| print.runs[run].feature == Feature::Sparse && print.runs[run].is_level);
        let width = |runs: &[RunId], wanted: fn(Feature) -> bool| {
            let runs = runs.iter().map(|&run| &print.runs[run]).filter(|run| wanted(run.feature));
            weighted_median(runs.map(|run| print.width(run)))
        };
        let line_width = (width(&kept, |feature| feature == Feature::InnerWall))
            .or_else(|| width(&kept, Feature::is_wall))
            .or_else(|| width(&kept, |_| true))
            .or_else(|| width(&old, |_| true))
            .map_or(0.4, |width| width.clamp(0.1, 3.0));
        Self { print, kept, old, line_width }
    }

    fn lines(&self, runs: &[RunId]) -> Vec<Vec<Point>> {
        runs.iter().map(|&run| self.print.points(&self.print.runs[run])).collect()
    }

    fn has_walls(&self) -> bool {
        self.kept.iter().any(|&run| self.print.runs[run].feature.is_wall())
    }

    /// The area within `radius` of the kept lines.
    fn solid(&self, kept_lines: &[Vec<Point>], radius: f64) -> Vec<Ring> {
        let is_solid_infill = |&run: &RunId| {
            let run = &self.print.runs[run];
            (run.feature, self.print.style_of(run).feature) == (Feature::Solid, Feature::Sparse)
        };
        if !self.kept.iter().any(is_solid_infill) {
            return thicken(kept_lines, radius);
        }
        // Solid infill has no line round it, only ends. Drawn in and smoothed, they give an edge that new lines touch.
        let (mut infill, mut others) = (Vec::new(), Vec::new());
        for (run, line) in self.kept.iter().zip(kept_lines) {
            if is_solid_infill(run) { infill.push(drawn_in(line, radius)) } else { others.push(line.clone()) }
        }
        clip::union(&thicken(&others, radius), &clip::simplify(&thicken(&infill, radius), radius))
    }

    /// The old runs that are in no pocket, although they are not in a narrow gap either.
    fn unenclosed(&self, pockets: &[Pocket]) -> Vec<RunId> {
        let placed: HashSet<_> = pockets.iter().flat_map(|pocket| &pocket.old_runs).collect();
        let mut left: Vec<_> = self.old.iter().copied().filter(|run| !placed.contains(run)).collect();
        if left.is_empty() || !self.has_walls() {
            return Vec::new();
        }
        let kept = SegmentIndex::new(self.print.segments(self.kept.iter().map(|&run| &self.print.runs[run])));
        let is_in_the_open =
            |pair: &[Point]| kept.nearest(pair[0].lerp(pair[1], 0.5), 3.0 * self.line_width).is_none();
        left.retain(|&run| self.print.points(&self.print.runs[run]).windows(2).any(is_in_the_open));
        left
    }

    fn pockets(&self) -> Vec<Pocket> {
        let radius = CLOSING_RADIUS * self.line_width;
        let kept_lines = self.lines(&self.kept);
        let solid = self.solid(&kept_lines, radius);
        if !self.has_walls() {
            return self.bare_pockets(&solid);
        }
        // The solid's holes are the pockets, and its islands their holes.
        let reversed = solid.iter().map(|ring| ring.iter().rev().copied().collect());
        let mut pockets = nest(reversed.collect(), self.line_width / 2.0 - radius, self.line_width);
        self.share_out(&mut pockets);
        if pockets.iter().any(|pocket| pocket.old_runs.is_empty()) {
            self.judge_surroundings(&kept_lines, &mut pockets);
        }
        pockets
    }

    /// Without walls, a gap in skin may as well be a hole in the part. Only the old infill shows what is inside.
    fn bare_pockets(&self, solid: &[Ring]) -> Vec<Pocket> {
        let reach = clip::offset(&outline(&self.lines(&self.old), self.line_width), self.line_width / 2.0);
        let mut pockets = nest(clip::difference(&reach, solid), 0.0, self.line_width);
        self.share_out(&mut pockets);
        pockets.retain(|pocket| !pocket.old_runs.is_empty());
        pockets
    }

    /// Gives each old run to the pockets that it passes through or hugs.
    fn share_out(&self, pockets: &mut [Pocket]) {
        if self.old.is_empty() {
            return;
        }
        let (owners, edges): (Vec<_>, Vec<_>) = (pockets.iter().enumerate())
            .flat_map(|(number, pocket)| edges_of(&pocket.rings).map(move |edge| (number, edge)))
            .unzip();
        let edges = SegmentIndex::new(edges);
        for &run in &self.old {
            let points = self.print.points(&self.print.runs[run]);
            let mut touched = Vec::new();
            for pair in points.windows(2) {
                edges.visit_crossed([pair[0], pair[1]], |edge, _, _| touched.push(owners[edge]));
                if pockets.len() == 1 && !touched.is_empty() {
                    break;
                }
            }
            // A run that crosses no edge is wholly inside one pocket, or wholly outside them all.
            let holds = |pocket: &Pocket| {
                pocket.bounds.contains(points[0]) && rings_contain(&pocket.rings, points[0])
            };
            let hugged = || points.iter().find_map(|&at| edges.nearest(at, self.line_width));
            if touched.is_empty() {
                touched.extend(pockets.iter().position(holds).or_else(|| Some(owners[hugged()?.segment])));
            }
            touched.sort_unstable();
            touched.dedup();
            touched.into_iter().for_each(|pocket| pockets[pocket].old_runs.push(run));
        }
    }

    /// A hole in the part is ringed by outer wall. With a single wall so is infill, and then only
    /// counting the walls between the pocket and the outside tells them apart.
    fn judge_surroundings(&self, kept_lines: &[Vec<Point>], pockets: &mut [Pocket]) {
        let run = |number: RunId| -> &Run { &self.print.runs[number] };
        let (owners, segments): (Vec<_>, Vec<_>) = (self.kept.iter().zip(kept_lines))
            .flat_map(|(&run, line)| line.windows(2).map(move |pair| (run, [pair[0], pair[1]])))
            .unzip();
        let kept = SegmentIndex::new(segments);
        let outer_walls =
            self.kept.iter().map(|&number| run(number)).filter(|run| run.feature == Feature::OuterWall);
        let outer_walls = SegmentIndex::new(self.print.segments(outer_walls));
        let has_inner_wall = self.kept.iter().any(|&number| run(number).feature == Feature::InnerWall);
        for pocket in pockets.iter_mut().filter(|pocket| pocket.old_runs.is_empty()) {
            let (mut outer, mut other) = (0.0, 0.0);
            for [from, to] in ring_edges(&pocket.rings[0]) {
                let Some(found) = kept.nearest(from.lerp(to, 0.5), 2.0 * self.line_width) else { continue };
                let neighbour = owners[found.segment];
                *(if run(neighbour).feature == Feature::OuterWall { &mut outer } else { &mut other }) +=
                    from.distance(to);
                if pocket.lining.is_none() || run(neighbour).feature == Feature::InnerWall {
                    pocket.lining = Some(neighbour);
                }
            }
            pocket.looks_inside =
                other > outer || !has_inner_wall && outer_walls.encloses(pocket.rings[0][0]);
        }
    }
}

/// A line with each end drawn in by up to `distance`.
fn drawn_in(line: &[Point], distance: f64) -> Vec<Point> {
    let (mut shorter, last) = (line.to_vec(), line.len() - 1);
    for (end, next) in [(0, 1), (last, last - 1)] {
        shorter[end] = line[end].lerp(line[next], (distance / line[end].distance(line[next])).min(0.45));
    }
    shorter
}

/// Gives each hole to the smallest outer ring around it.
pub fn nest(rings: Vec<Ring>, bead_edge: f64, line_width: f64) -> Vec<Pocket> {
    let mut rings: Vec<_> = rings.into_iter().map(|ring| (ring_area(&ring), ring)).collect();
    rings.sort_by(|a, b| a.0.total_cmp(&b.0));
    let outers = rings.split_off(rings.partition_point(|ring| ring.0 < 0.0));
    let mut pockets: Vec<_> = (outers.into_iter())
        .filter(|(area, _)| *area > line_width.powi(2) / 2.0)
        .map(|(_, ring)| Pocket {
            bounds: Bounds::of(ring.iter().copied()),
            rings: vec![ring],
            bead_edge,
            old_runs: Vec::new(),
            lining: None,
            looks_inside: false,
            is_shared: false,
        })
        .collect();
    for (area, hole) in rings {
        let surrounds = |pocket: &&mut Pocket| {
            let outer = &pocket.rings[0];
            pocket.bounds.contains(hole[0]) && ring_contains(outer, hole[0]) && ring_area(outer) > -area
        };
        if let Some(pocket) = pockets.iter_mut().find(surrounds) {
            pocket.rings.push(hole);
        }
    }
    pockets
}
