//! Finds the places among a layer's old infill that are further from any line than its pattern explains.

use std::collections::VecDeque;

use crate::geometry::{Bounds, Point, Ring, Sheet, Vector, edges_of, ring_area};

// A pattern's *spacing* is its area divided by its length. The largest circle that fits in a cell has a radius of
// half that for lines, once for grid, and one and a half times for cubic.

/// In spacings: a radius just beyond the cells of the common patterns.
const LARGEST_CELL: f64 = 1.6;
/// In spacings: the least radius of a gap.
pub const SMALLEST_GAP: f64 = 1.8;
/// In millimetres: the least radius of a gap, however dense the pattern.
const SMALLEST_GAP_MM: f64 = 2.5;
/// In spacings. A circle this large does not dip between the ends of the lines round a gap.
pub const RIM_PROBE: f64 = 2.4;
/// The share of a gap's radius that a circle may have, and still reach into most of it.
const LARGEST_PROBE: f64 = 0.7;
/// In line widths, between the map's nodes and between the triangles' corners along a line.
pub const STEP: f64 = 3.0;

/// One layer's old infill, and the outline that it fills.
pub struct Hatching<'l> {
    pub lines: &'l [Vec<Point>],
    pub outline: &'l [Ring],
    pub line_width: f64,
    /// What is usual in its object.
    pub spacing: f64,
}

#[derive(Clone, Copy)]
pub struct Circle {
    pub centre: Point,
    pub radius: f64,
}

pub struct Clearing {
    /// Those that fit in its wide places, the largest first.
    pub circles: Vec<Circle>,
    /// Holds it and the lines round it.
    pub window: Bounds,
}

impl Hatching<'_> {
    /// The widest first.
    pub fn clearings(&self) -> Vec<Clearing> {
        /// A gap is at least this many times as wide as any other that only a line parts it from.
        const STANDS_OUT: f64 = 2.5;
        let bounds = Bounds::of(self.outline.iter().flatten().copied());
        let smallest = (SMALLEST_GAP * self.spacing).max(SMALLEST_GAP_MM);
        if bounds.size().x.min(bounds.size().y) < 2.0 * smallest {
            return Vec::new();
        }
        let sheet = Sheet::over(bounds, STEP * self.line_width);
        let (mut is_free, mut has_line) =
            (sheet.inside(edges_of(self.outline)), vec![false; sheet.node_count()]);
        for line in self.lines {
            sheet.sample(line, |at, _| has_line[sheet.node_at(at)] = true);
        }
        is_free.iter_mut().zip(&has_line).for_each(|(is_free, has_line)| *is_free &= !has_line);
        let distances = sheet.distances(&is_free);
        let distance = |node: usize| f64::from(distances[node]);
        let mut peaks: Vec<usize> = (0..distances.len()).filter(|&node| distance(node) >= smallest).collect();
        peaks.sort_by(|&a, &b| distances[b].total_cmp(&distances[a]));

        let holes = self.outline.iter().filter(|ring| ring_area(ring) < 0.0);
        let holes: Vec<_> = holes.map(|ring| Bounds::of(ring.iter().copied())).collect();
        let (mut clearings, mut is_seen) = (Vec::new(), vec![false; distances.len()]);
        for peak in peaks {
            if is_seen[peak] {
                continue;
            }
            let probe = self.probe(LARGEST_CELL, distance(peak));
            let middle = sheet.flood(peak, |node| distance(node) >= probe);
            middle.iter().for_each(|&node| is_seen[node] = true);
            let rival = probe.max(distance(peak) / STANDS_OUT);
            let reach = probe + rival + 1.5 * sheet.step;
            // What only a hole in the part stands between is no other cell.
            let only_passes_hole = |way: [Point; 2]| {
                let mut meets_line = false;
                sheet.sample(&way, |at, _| meets_line |= has_line[sheet.node_at(at)]);
                !meets_line && holes.iter().any(|hole| hole.grown(rival).overlaps(Bounds::of(way)))
            };
            let is_rival = |node: usize, from: Point| {
                distance(node) > rival + sheet.step / 2.0 && !only_passes_hole([from, sheet.position(node)])
            };
            if !has_near(&sheet, &middle, reach, is_rival) {
                let window = Bounds::of(middle.iter().map(|&node| sheet.position(node)))
                    .grown(2.0 * probe + 2.0 * sheet.step);
                // The map measures up to a step too much.
                let wide = smallest.max(self.probe(RIM_PROBE, distance(peak)) + sheet.step);
                let mut nodes: Vec<_> =
                    middle.into_iter().filter(|&it| it == peak || distance(it) > wide).collect();
                nodes.sort_by(|&a, &b| distances[b].total_cmp(&distances[a]));
                let circle = |node: usize| Circle { centre: sheet.position(node), radius: distance(node) };
                clearings.push(Clearing { circles: nodes.into_iter().map(circle).collect(), window });
            }
        }
        clearings
    }

    /// The radius of a circle that is moved about in a gap. It aims at so many `spacings`.
    pub fn probe(&self, spacings: f64, gap_radius: f64) -> f64 {
        (spacings * self.spacing).max(1.5 * STEP * self.line_width).min(LARGEST_PROBE * gap_radius)
    }
}

/// Whether a wanted node lies within `reach` of these nodes, and is not one of them. `is_wanted` also takes the
/// nearest of them.
fn has_near(sheet: &Sheet, nodes: &[usize], reach: f64, is_wanted: impl Fn(usize, Point) -> bool) -> bool {
    let mut is_seen = vec![false; sheet.node_count()];
    nodes.iter().for_each(|&node| is_seen[node] = true);
    let mut due: VecDeque<_> = nodes.iter().map(|&node| (node, sheet.position(node))).collect();
    while let Some((node, source)) = due.pop_front() {
        for next in sheet.around(node, 1) {
            if !is_seen[next] && sheet.position(next).distance(source) <= reach {
                if is_wanted(next, source) {
                    return true;
                }
                is_seen[next] = true;
                due.push_back((next, source));
            }
        }
    }
    false
}
