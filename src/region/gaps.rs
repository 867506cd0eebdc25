//! Empty spaces among a layer's old infill that are too large to be its pattern's own cells.
//!
//! A coarse map of the distance to the nearest line finds them cheaply, as [`Clearing`]s. Their outlines then come
//! from a triangulation of the lines nearby, so that they run through the lines' ends as the modifier's sides did.

use std::collections::HashSet;

use geo::{Area, ConvexHull};
use spade::{Point2, PositionInTriangulation, Triangulation};

use super::clearings::{Circle, Clearing, Hatching, RIM_PROBE, SMALLEST_GAP, STEP};
use super::clip;
use super::outline::{Face, Mesh, Side, rings_round, samples};
use crate::geometry::{Bounds, Point, Ring, Vector, edges_of, point, rings_area, rings_contain};

#[derive(Clone)]
pub struct Gap {
    pub rings: Vec<Ring>,
    /// Of the largest circle that fits in it.
    pub centre: Point,
    pub radius: f64,
}

impl Gap {
    /// Whether a pattern with this spacing has cells as large.
    pub fn may_be_cell(&self, spacing: f64) -> bool {
        /// The map measures up to a step too much, and a cell at the border of its zone may lack a side.
        const MARGIN: f64 = 1.15;
        self.radius < MARGIN * SMALLEST_GAP * spacing
    }
}

impl Hatching<'_> {
    /// `is_due` takes the box round a gap's largest circle, and says whether to trace it.
    pub fn gaps(&self, is_due: impl Fn(Bounds) -> bool) -> Vec<Gap> {
        let mut gaps: Vec<Gap> = Vec::new();
        for Clearing { circles, window } in self.clearings() {
            // Tracing stops at a neck, such as beside a hole, so one clearing may hold several gaps.
            for (number, circle @ Circle { centre, radius }) in circles.into_iter().enumerate() {
                if gaps.iter().any(|gap| rings_contain(&gap.rings, centre)) {
                    continue;
                }
                let rings = match is_due(Bounds::of([centre]).grown(radius)) {
                    false => continue,
                    true if self.lines.is_empty() => Some(self.outline.to_vec()),
                    true => self.trace(circle, window),
                };
                let Some(rings) = rings.filter(|rings| number == 0 || rings_contain(rings, centre)) else {
                    break;
                };
                gaps.push(Gap { rings, centre, radius });
            }
        }
        gaps
    }

    /// `None` if it turns out to be a cell of a lighter pattern.
    fn trace(&self, circle: Circle, window: Bounds) -> Option<Vec<Ring>> {
        /// Slicers join the ends of lines along about half of a modifier's side. A cell has lines all round.
        const MOST_LINED: f64 = 0.85;
        /// In line widths. The longest that lines may reach into a gap, in all.
        const LONGEST_STUBS: f64 = 10.0;
        /// In line widths, on average along the rim. Even a pattern of 70% leaves deeper ones.
        const SHALLOWEST_NOTCHES: f64 = 0.3;
        /// As a share of the rest of its rim. No large cell of adaptive infill has as much wall beside it.
        const MUCH_WALL: f64 = 0.1;
        let step = STEP * self.line_width;
        let near = |lines: &[Vec<Point>]| {
            let mut near = samples(&within(lines, window), step);
            near.retain(|at| window.contains(point(at.x, at.y)));
            near
        };
        let closed: Vec<_> = self.outline.iter().map(|ring| [ring.as_slice(), &ring[..1]].concat()).collect();
        let (on_lines, on_walls) = (near(self.lines), near(&closed));
        let walls: HashSet<_> = on_walls.iter().map(|at| (at.x.to_bits(), at.y.to_bits())).collect();
        let is_on_wall = |at: Point2<f64>| walls.contains(&(at.x.to_bits(), at.y.to_bits()));
        let mesh = Mesh::bulk_load([on_lines.as_slice(), &on_walls].concat()).ok()?;
        let seed = match mesh.locate(Point2::new(circle.centre.x, circle.centre.y)) {
            PositionInTriangulation::OnFace(face) => mesh.face(face),
            PositionInTriangulation::OnEdge(side) => mesh.directed_edge(side).face().as_inner()?,
            _ => return None,
        };

        let is_along_line = |side: Side| side.length_2() <= (1.01 * step).powi(2);
        let probe = self.probe(RIM_PROBE, circle.radius);
        // Round a corner of the walls there is no pattern to mistake for the gap, however small the triangles get.
        let belongs = |face: Face| {
            face.circumcircle().1 > probe.powi(2)
                || face.positions().into_iter().filter(|&at| is_on_wall(at)).count() == 3
        };
        let (is_in_gap, sides) = flood(&mesh, seed, |side, face| !is_along_line(side) && belongs(face));

        let (mut rim, mut lined, mut stubs, mut walled) = (0.0, 0.0, 0.0, 0.0);
        for side in sides {
            let (length, is_rim) = (side.length_2().sqrt(), !is_in_gap[side.rev().face().index()]);
            if side.positions().into_iter().all(is_on_wall) {
                walled += if is_rim { length } else { 0.0 };
                continue;
            }
            rim += if is_rim { length } else { 0.0 };
            if is_along_line(side) {
                *(if is_rim { &mut lined } else { &mut stubs }) += length;
            }
        }
        // Lines that end on a void leave notches round it. Those round a cell of adaptive infill run straight past.
        let lacks_notches = || {
            let (is_enclosed, sides) = flood(&mesh, seed, |side, _| !is_along_line(side));
            let is_within = |side: &Side| is_along_line(*side) && is_enclosed[side.rev().face().index()];
            let within: f64 = sides.into_iter().filter(is_within).map(|side| side.length_2().sqrt()).sum();
            let enclosure = || rings_round(&mesh, |face| is_enclosed[face.index()]);
            within < LONGEST_STUBS * self.line_width
                && notch_area(&enclosure()) < SHALLOWEST_NOTCHES * self.line_width * rim
        };
        let is_cell = || walled < MUCH_WALL * rim && (lined > MOST_LINED * rim || lacks_notches());
        if stubs > LONGEST_STUBS * self.line_width || is_cell() {
            return None;
        }
        let rings = rings_round(&mesh, |face| is_in_gap[face.index()]);
        Some(self.squared(&rings, &on_lines).unwrap_or(rings))
    }

    /// Most modifiers are boxes, but no line ends right in a corner. An empty box as large as the gap is the truer
    /// outline. It lies square to the bed, or along one of the gap's longest sides.
    fn squared(&self, gap: &[Ring], on_lines: &[Point2<f64>]) -> Option<Vec<Ring>> {
        const SIDES_TRIED: usize = 4;
        /// A box in a circle has 64% of its area. Dents between the lines' ends can make a gap larger than its box.
        const LEAST_SHARE: f64 = 0.93;
        let mut sides: Vec<Point> = edges_of(gap).map(|[from, to]| to - from).collect();
        sides.sort_by(|a, b| b.length().total_cmp(&a.length()));
        let directions = sides.into_iter().take(SIDES_TRIED).map(Point::unit).chain([point(1.0, 0.0)]);
        // No line stops a box from reaching past the walls, so only what lies within them counts.
        let within_walls = |corners: Ring| match corners.iter().all(|&at| rings_contain(self.outline, at)) {
            true => vec![corners],
            false => clip::intersection(&[corners], self.outline),
        };
        let boxes = directions.map(|direction| within_walls(self.empty_box(gap, on_lines, direction)));
        boxes
            .max_by(|a, b| rings_area(a).total_cmp(&rings_area(b)))
            .filter(|it| rings_area(it) > LEAST_SHARE * rings_area(gap))
    }

    /// The box round a gap, with each side drawn in past the lines that are nearest to it.
    fn empty_box(&self, gap: &[Ring], on_lines: &[Point2<f64>], direction: Point) -> Ring {
        let turned = |at: Point| point(at.dot(direction), at.dot(direction.left()));
        let round_gap = Bounds::of(gap.iter().flatten().map(|&at| turned(at)));
        let depths =
            |Bounds { min, max }, at: Point| [at.x - min.x, max.x - at.x, at.y - min.y, max.y - at.y];
        let depth = |at: Point| depths(round_gap, at).into_iter().fold(f64::INFINITY, f64::min);
        let mut intruders: Vec<Point> = on_lines.iter().map(|at| turned(point(at.x, at.y))).collect();
        intruders.retain(|&at| depth(at) > 0.0);
        intruders.sort_by(|&a, &b| depth(a).total_cmp(&depth(b)));
        let mut empty = round_gap;
        for at in intruders {
            let depths = depths(empty, at);
            // A line that only grazes one side may lie along another, and must not draw that one in by degrees.
            let side = (0..4).min_by(|&a, &b| depths[a].total_cmp(&depths[b]));
            match side.filter(|&side| depths[side] > self.line_width / 2.0) {
                Some(0) => empty.min.x = at.x,
                Some(1) => empty.max.x = at.x,
                Some(2) => empty.min.y = at.y,
                Some(_) => empty.max.y = at.y,
                None => {}
            }
        }
        let Bounds { min, max } = empty;
        let corners = [min, point(max.x, min.y), max, point(min.x, max.y)];
        corners.map(|at| direction * at.x + direction.left() * at.y).to_vec()
    }
}

/// Whether each face can be reached from `seed`, and the sides of those that can. `may_enter` takes a side and the
/// face beyond it.
fn flood<'m>(
    mesh: &'m Mesh,
    seed: Face<'m>,
    may_enter: impl Fn(Side<'m>, Face<'m>) -> bool,
) -> (Vec<bool>, Vec<Side<'m>>) {
    let mut is_reached = vec![false; mesh.num_all_faces()];
    is_reached[seed.index()] = true;
    let (mut due, mut sides) = (vec![seed], Vec::new());
    while let Some(face) = due.pop() {
        for side in face.adjacent_edges() {
            sides.push(side);
            let Some(next) = side.rev().face().as_inner().filter(|&next| may_enter(side, next)) else {
                continue;
            };
            if !std::mem::replace(&mut is_reached[next.index()], true) {
                due.push(next);
            }
        }
    }
    (is_reached, sides)
}

/// How much an area lacks of being convex.
fn notch_area(rings: &[Ring]) -> f64 {
    let corners: geo::MultiPoint = rings.iter().flatten().copied().collect();
    corners.convex_hull().unsigned_area() - rings_area(rings)
}

/// The stretches of these lines that may pass through a window.
fn within(lines: &[Vec<Point>], window: Bounds) -> Vec<Vec<Point>> {
    let mut stretches: Vec<Vec<Point>> = Vec::new();
    for pair in lines.iter().flat_map(|line| line.windows(2)) {
        if Bounds::of([pair[0], pair[1]]).overlaps(window) {
            match stretches.last_mut().filter(|last| last.last() == Some(&pair[0])) {
                Some(last) => last.push(pair[1]),
                None => stretches.push(pair.to_vec()),
            }
        }
    }
    stretches
}
