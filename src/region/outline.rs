//! The outline of infill that no wall encloses, recovered from the infill's own lines.

use std::collections::BTreeMap;

use geo::Simplify;
use spade::{DelaunayTriangulation, Point2, Triangulation};

use crate::geometry::{Point, Ring, Vector, point};

/// Triangulates points along the lines and drops the triangles much longer than the pattern's own gaps.
/// What is left follows concave edges and holes, down to about the size of those gaps.
pub fn outline(lines: &[Vec<Point>], line_width: f64) -> Vec<Ring> {
    /// A grid's line ends lie up to √2 of its pitch apart along an edge.
    const GAP_MARGIN: f64 = 1.9;
    let spacing = 3.0 * line_width;
    let Ok(mesh) = DelaunayTriangulation::<Point2<f64>>::bulk_load(samples(lines, spacing)) else {
        return Vec::new();
    };
    let position = |at: Point2<f64>| point(at.x, at.y);
    let longest_side = |corners: [Point2<f64>; 3]| {
        let [a, b, c] = corners.map(position);
        a.distance(b).max(b.distance(c)).max(c.distance(a))
    };
    let mut sides: Vec<_> = mesh.inner_faces().map(|face| longest_side(face.positions())).collect();
    if sides.is_empty() {
        return Vec::new();
    }
    let rank = sides.len() * 85 / 100;
    let widest_gap = GAP_MARGIN * sides.select_nth_unstable_by(rank, f64::total_cmp).1.max(spacing);
    let is_kept = |edge: spade::handles::DirectedEdgeHandle<_, _, _, _>| {
        edge.face().as_inner().is_some_and(|face| longest_side(face.positions()) <= widest_gap)
    };

    let mut onward: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for edge in mesh.directed_edges().filter(|&edge| is_kept(edge) && !is_kept(edge.rev())) {
        onward.entry(edge.from().fix()).or_default().push(edge.to().fix());
    }
    let mut rings = Vec::new();
    for mut at in onward.keys().copied().collect::<Vec<_>>() {
        let mut ring = Ring::new();
        while let Some(next) = onward.get_mut(&at).and_then(Vec::pop) {
            ring.push(position(mesh.vertex(at).position()));
            at = next;
        }
        rings.extend((ring.len() >= 3).then_some(ring));
    }
    rings
}

fn samples(lines: &[Vec<Point>], spacing: f64) -> Vec<Point2<f64>> {
    let mut samples = Vec::new();
    for line in lines {
        let line = geo::LineString(line.clone()).simplify(spacing / 40.0).0;
        samples.extend(line.first());
        for pair in line.windows(2) {
            let count = (pair[0].distance(pair[1]) / spacing).ceil();
            samples.extend((1..=count as usize).map(|step| pair[0].lerp(pair[1], step as f64 / count)));
        }
    }
    let snap = |value: f64| (value * 1000.0).round() / 1000.0;
    samples.into_iter().map(|at: Point| Point2::new(snap(at.x), snap(at.y))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{ring_area, rings_contain};

    #[test]
    fn keeps_a_notch_and_a_hole() {
        let solid = |x: f64, y: f64| !(x > 30.0 && y > 30.0) && point(x, y).distance(point(16.0, 16.0)) > 8.0;
        let mut lines = Vec::new();
        for (line, step) in (0..=20).flat_map(|line| (0..120).map(move |step| (line, step))) {
            let (across, along) = (f64::from(line) * 3.0, f64::from(step) * 0.5);
            if solid(across, along) && solid(across, along + 0.5) {
                lines.push(vec![point(across, along), point(across, along + 0.5)]);
                lines.push(vec![point(along, across), point(along + 0.5, across)]);
            }
        }
        let rings = outline(&lines, 0.2);
        let expected = 2700.0 - std::f64::consts::PI * 64.0;
        let area: f64 = rings.iter().map(|ring| ring_area(ring)).sum();
        assert!((area / expected - 1.0).abs() < 0.01, "{area} of {expected}");
        assert!(!rings_contain(&rings, point(16.0, 16.0)) && !rings_contain(&rings, point(34.0, 34.0)));
    }
}
