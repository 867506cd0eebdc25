//! Closed outlines. The first point is not repeated; outer rings run counter-clockwise and holes clockwise.

use super::{Point, Segment, Vector};

pub type Ring = Vec<Point>;

pub fn ring_edges(ring: &[Point]) -> impl Iterator<Item = Segment> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

pub fn edges_of(rings: &[Ring]) -> impl Iterator<Item = Segment> {
    rings.iter().flat_map(|ring| ring_edges(ring))
}

/// Negative for a hole.
pub fn ring_area(ring: &[Point]) -> f64 {
    ring_edges(ring).map(|[from, to]| from.cross(to)).sum::<f64>() / 2.0
}

/// Holes count against it.
pub fn rings_area(rings: &[Ring]) -> f64 {
    rings.iter().map(|ring| ring_area(ring)).sum()
}

pub fn ring_contains(ring: &[Point], at: Point) -> bool {
    let passes_right = |&[from, to]: &Segment| {
        (from.y > at.y) != (to.y > at.y) && ((to - from).cross(at - from) > 0.0) == (to.y > from.y)
    };
    ring_edges(ring).filter(passes_right).count() % 2 == 1
}

pub fn rings_contain(rings: &[Ring], at: Point) -> bool {
    rings.iter().filter(|ring| ring_contains(ring, at)).count() % 2 == 1
}

pub fn polyline_length(points: &[Point]) -> f64 {
    points.windows(2).map(|pair| pair[0].distance(pair[1])).sum()
}
