//! Offsets and booleans, by Clipper2, on a grid of microns.

use clipper2::{EndType, FillRule, JoinType, One, Path, Paths};

use crate::geometry::{Point, Ring, point};

/// The crate's own scalers would scale the mitre limit too, so the scaling is done here.
const MICRONS: f64 = 1000.0;
/// Keeps right angles sharp, and cuts off anything sharper.
const MITRE_LIMIT: f64 = 1.5;

fn to_clipper<'a>(lines: impl IntoIterator<Item = &'a Vec<Point>>) -> Paths<One> {
    let path = |line: &Vec<Point>| {
        line.iter().map(|at| clipper2::Point::new(at.x * MICRONS, at.y * MICRONS)).collect()
    };
    Paths::new(lines.into_iter().map::<Path<One>, _>(path).collect())
}

fn from_clipper(paths: &Paths<One>) -> Vec<Ring> {
    let ring = |path: &Path<One>| path.iter().map(|at| point(at.x(), at.y()) / MICRONS).collect();
    paths.iter().filter(|path| path.len() >= 3).map(ring).collect()
}

/// The area within `radius` of open lines, for tests to compare with.
#[cfg(test)]
pub fn stroke(lines: &[Vec<Point>], radius: f64) -> Vec<Ring> {
    inflate(lines, radius, EndType::Square)
}

fn inflate(lines: &[Vec<Point>], distance: f64, ends: EndType) -> Vec<Ring> {
    from_clipper(&clipper2::inflate(
        to_clipper(lines),
        distance * MICRONS,
        JoinType::Miter,
        ends,
        MITRE_LIMIT,
    ))
}

/// Grows an area, or shrinks it by a negative distance.
pub fn offset(rings: &[Ring], distance: f64) -> Vec<Ring> {
    inflate(rings, distance, EndType::Polygon)
}

/// Drops corners that stand out by less than `tolerance`.
pub fn simplify(rings: &[Ring], tolerance: f64) -> Vec<Ring> {
    // The crate calls this flag `is_open`, but hands it unchanged to the C++, where it is `isClosedPath`.
    const IS_CLOSED: bool = true;
    from_clipper(&clipper2::simplify(to_clipper(rings), tolerance * MICRONS, IS_CLOSED))
}

pub fn difference(area: &[Ring], cut: &[Ring]) -> Vec<Ring> {
    let clipper = to_clipper(area).to_clipper_subject().add_clip(to_clipper(cut));
    clipper.difference(FillRule::NonZero).map_or(Vec::new(), |paths| from_clipper(&paths))
}

pub fn intersection(area: &[Ring], other: &[Ring]) -> Vec<Ring> {
    let clipper = to_clipper(area).to_clipper_subject().add_clip(to_clipper(other));
    clipper.intersect(FillRule::NonZero).map_or(Vec::new(), |paths| from_clipper(&paths))
}

pub fn union(area: &[Ring], other: &[Ring]) -> Vec<Ring> {
    let clipper = to_clipper(area).to_clipper_subject().add_clip(to_clipper(other));
    clipper.union(FillRule::NonZero).map_or(Vec::new(), |paths| from_clipper(&paths))
}

/// The area that counter-clockwise outlines wind round, however they cross.
pub fn covered(outlines: &[Ring]) -> Vec<Ring> {
    let clipper = to_clipper(outlines).to_clipper_subject().add_clip(to_clipper([]));
    clipper.union(FillRule::Positive).map_or(Vec::new(), |paths| from_clipper(&paths))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_is_simplified_alike_from_any_first_corner() {
        let corners = [(0.0, 0.0), (4.0, 0.01), (6.0, 0.0), (9.0, 0.0), (9.0, 9.0), (0.0, 9.0)];
        let mut ring: Ring = corners.iter().map(|&(x, y)| point(x, y)).collect();
        for first in 0..ring.len() {
            assert_eq!(simplify(std::slice::from_ref(&ring), 0.05)[0].len(), 4, "from corner {first}");
            ring.rotate_left(1);
        }
    }
}
