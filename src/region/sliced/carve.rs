//! Keeps the foam out of voids.

use rayon::prelude::*;

use super::voids::Voids;
use crate::geometry::{Bounds, Point, Ring, point, ring_area};
use crate::region::{Region, clip};

/// Takes the voids out of the regions that the courses were made of, and marks those that roof one over.
pub fn carve(voids: &Voids, regions: &mut Vec<Region>) {
    const COURSES_AT_ONCE: usize = 8;
    let mut courses: Vec<_> = regions.chunk_by_mut(|a, b| a.layer == b.layer).collect();
    let layers: Vec<_> = courses.iter().map(|regions| regions[0].layer).collect();
    let of_course = |latest: &mut Option<Carving>, (course, regions): (usize, &mut &mut [Region])| {
        // A layer of skin between would be the roof.
        let below = course.checked_sub(1).filter(|&below| layers[below] + 1 == layers[course]);
        let here = voids.on(course);
        let below = below.map(|below| voids.on(below)).filter(|below| *below != here);
        for region in regions.iter_mut() {
            keep_out(region, &here, latest);
            region.span = below.as_ref().and_then(|below| way_across(region, below));
        }
    };
    courses.par_iter_mut().enumerate().with_min_len(COURSES_AT_ONCE).for_each_init(|| None, of_course);
    regions.retain(|region| !region.edge.is_empty());
}

/// What some voids leave of a region.
struct Carving {
    /// The region's edge as it was, and the voids.
    given: [Vec<Ring>; 2],
    edge: Vec<Ring>,
    core: Vec<Ring>,
    round_voids: Vec<Ring>,
}

impl Carving {
    fn of(edge: &[Ring], voids: &[Ring], width: f64) -> Self {
        let round_voids = clip::offset(&clip::simplify(voids, width / 8.0), width / 2.0);
        let left = clip::difference(edge, &round_voids);
        // What is left of a corner behind a void is too small for the pattern, and never had any.
        let core = clip::offset(&left, -width);
        let middle =
            clip::intersection(&clip::offset(&left, -width / 2.0), &clip::offset(&core, 2.0 * width));
        let given = [edge.to_vec(), voids.to_vec()];
        let [edge, core] = [width / 2.0, -width / 2.0].map(|distance| clip::offset(&middle, distance));
        Self { given, edge, core, round_voids }
    }
}

/// In an upright part, the `latest` carving serves for layer after layer.
fn keep_out(region: &mut Region, voids: &[Ring], latest: &mut Option<Carving>) {
    if !Bounds::of(voids.iter().flatten().copied()).overlaps(region.bounds) {
        return;
    }
    latest.take_if(|it| it.given[0] != region.edge || it.given[1] != voids);
    let Carving { edge, core, round_voids, .. } =
        latest.get_or_insert_with(|| Carving::of(&region.edge, voids, region.line_width));
    let pieces = |edge: &[Ring]| edge.iter().filter(|ring| ring_area(ring) > 0.0).count();
    if pieces(edge) != pieces(&region.edge) {
        region.ties.clear();
    }
    region.bounds = Bounds::of(edge.iter().flatten().copied());
    (region.edge, region.core, region.voids) = (edge.clone(), core.clone(), round_voids.clone());
}

/// The shorter way across the part of a void that a region lies over, if that is too wide for the foam to span.
fn way_across(region: &Region, voids_below: &[Ring]) -> Option<Point> {
    /// In line widths: about a cell of foam at 20%.
    const WIDEST_SPAN: f64 = 10.0;
    if voids_below.is_empty() {
        return None;
    }
    let roof = clip::intersection(&region.edge, voids_below);
    let middle =
        Bounds::of(clip::offset(&roof, -WIDEST_SPAN * region.line_width / 2.0).into_iter().flatten());
    (!middle.is_empty())
        .then(|| if middle.size().x <= middle.size().y { point(1.0, 0.0) } else { point(0.0, 1.0) })
}
