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

/// The area within `radius` of open lines.
pub fn thicken(lines: &[Vec<Point>], radius: f64) -> Vec<Ring> {
    from_clipper(&clipper2::inflate(
        to_clipper(lines),
        radius * MICRONS,
        JoinType::Miter,
        EndType::Square,
        MITRE_LIMIT,
    ))
}

/// Grows an area, or shrinks it by a negative distance.
pub fn offset(rings: &[Ring], distance: f64) -> Vec<Ring> {
    let paths = to_clipper(rings);
    from_clipper(&clipper2::inflate(
        paths,
        distance * MICRONS,
        JoinType::Miter,
        EndType::Polygon,
        MITRE_LIMIT,
    ))
}

/// Drops corners that stand out by less than `tolerance`.
pub fn simplify(rings: &[Ring], tolerance: f64) -> Vec<Ring> {
    from_clipper(&clipper2::simplify(to_clipper(rings), tolerance * MICRONS, false))
}

pub fn difference(area: &[Ring], cut: &[Ring]) -> Vec<Ring> {
    let clipper = to_clipper(area).to_clipper_subject().add_clip(to_clipper(cut));
    clipper.difference(FillRule::NonZero).map_or(Vec::new(), |paths| from_clipper(&paths))
}
