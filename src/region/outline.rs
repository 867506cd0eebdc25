//! The outline of infill that no wall encloses, recovered from the infill's own lines.

use std::collections::BTreeMap;

use geo::Simplify;
use spade::handles::{DirectedEdgeHandle, FaceHandle, InnerTag};
use spade::{DelaunayTriangulation, Point2, Triangulation};

use crate::geometry::{Point, Ring, Vector, point};

pub type Mesh = DelaunayTriangulation<Point2<f64>>;
pub type Face<'m> = FaceHandle<'m, InnerTag, Point2<f64>, (), (), ()>;
pub type Side<'m> = DirectedEdgeHandle<'m, Point2<f64>, (), (), ()>;

/// Triangulates points along the lines and drops the triangles much longer than the pattern's own gaps.
/// What is left follows concave edges and holes, down to about the size of those gaps.
pub fn outline(lines: &[Vec<Point>], line_width: f64) -> Vec<Ring> {
    /// A grid's line ends lie up to √2 of its pitch apart along an edge.
    const GAP_MARGIN: f64 = 1.9;
    let spacing = 3.0 * line_width;
    let Ok(mesh) = Mesh::bulk_load(samples(lines, spacing)) else {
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
    rings_round(&mesh, |face| longest_side(face.positions()) <= widest_gap)
}

/// The outline of some of a mesh's triangles.
pub fn rings_round(mesh: &Mesh, is_chosen: impl Fn(Face) -> bool) -> Vec<Ring> {
    let is_kept = |side: Side| side.face().as_inner().is_some_and(&is_chosen);
    let mut onward: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for side in mesh.directed_edges().filter(|&side| is_kept(side) && !is_kept(side.rev())) {
        onward.entry(side.from().fix()).or_default().push(side.to().fix());
    }
    let mut rings = Vec::new();
    for mut at in onward.keys().copied().collect::<Vec<_>>() {
        let mut ring = Ring::new();
        while let Some(next) = onward.get_mut(&at).and_then(Vec::pop) {
            let Point2 { x, y } = mesh.vertex(at).position();
            ring.push(point(x, y));
            at = next;
        }
        rings.extend((ring.len() >= 3).then_some(ring));
    }
    rings
}

/// The lines' corners, and places between them at most `spacing` apart.
pub fn samples(lines: &[Vec<Point>], spacing: f64) -> Vec<Point2<f64>> {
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
    use crate::geometry::{rings_area, rings_contain};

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
        let area = rings_area(&rings);
        assert!((area / expected - 1.0).abs() < 0.01, "{area} of {expected}");
        assert!(!rings_contain(&rings, point(16.0, 16.0)) && !rings_contain(&rings, point(34.0, 34.0)));
    }
}
