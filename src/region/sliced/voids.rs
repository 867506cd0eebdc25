//! The spaces that a modifier of 0% left empty.

use std::ops::Range;

use rayon::prelude::*;

use super::courses::Courses;
use super::sightings::{LEAST_VOID_HEIGHT, Section};
use crate::geometry::{Bounds, Point, Ring, point, ring_area};
use crate::region::{Region, clip};

#[derive(Default)]
pub struct Voids {
    list: Vec<Void>,
}

/// Like gaps on courses that follow each other.
type Void = Vec<Section>;

impl Voids {
    /// `sections` are lowest first.
    pub fn new(courses: &Courses, sections: Vec<Section>) -> Self {
        let mut list: Vec<Void> = Vec::new();
        for section in sections {
            let is_below = |void: &&mut Void| void.last().is_some_and(|top| continues(&section, top));
            match list.iter_mut().rfind(is_below).filter(|_| courses.list[section.course].is_stacked) {
                Some(void) => void.push(section),
                None => list.push(vec![section]),
            }
        }
        let height = |void: &Void| void.iter().map(|it| courses.list[it.course].thickness).sum::<f64>();
        list.retain(|void| height(void) > LEAST_VOID_HEIGHT * courses.line_width);
        Self { list }
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    pub fn on(&self, course: usize) -> Vec<Ring> {
        let sections = self.list.iter().filter_map(|void| void.get(course.checked_sub(void[0].course)?));
        sections.flat_map(|section| section.gap.rings.iter().cloned()).collect()
    }

    /// A traced outline jumps about with the ends of the old lines, and foam along it would have nothing under it.
    /// So each is drawn in until it leans no more than the foam does.
    pub fn steady(&mut self, courses: &Courses) {
        /// In line widths. A void that really flares faster is followed this far behind.
        const MOST_DRAWN_IN: f64 = 6.0;
        let width = courses.line_width;
        self.list.par_iter_mut().for_each(|void| {
            let traced: Vec<_> = void.iter().map(|section| section.gap.rings.clone()).collect();
            let upwards = (1..void.len()).map(|number| (number - 1, number));
            for (from, to) in upwards.clone().chain(upwards.rev().map(|(below, above)| (above, below))) {
                let (beside, rings) = (&void[from], &void[to].gap.rings);
                if beside.gap.rings != *rings {
                    let reach = clip::offset(&beside.gap.rings, courses.list[void[to].course].thickness);
                    let least = clip::offset(&traced[to], -MOST_DRAWN_IN * width);
                    // Along a wall, a void flares as the wall does.
                    let edges: Vec<_> = courses.list[beside.course].edges().cloned().collect();
                    let past_walls = clip::difference(rings, &edges);
                    let steady = clip::intersection(rings, &[reach, least, past_walls].concat());
                    void[to].gap.rings = clip::simplify(&steady, width / 20.0);
                }
            }
        });
    }

    /// Takes the voids out of the regions that the courses were made of, and marks those that roof one over.
    pub fn carve(&self, regions: &mut Vec<Region>) {
        const COURSES_AT_ONCE: usize = 8;
        let mut courses: Vec<_> = regions.chunk_by_mut(|a, b| a.layer == b.layer).collect();
        let layers: Vec<_> = courses.iter().map(|regions| regions[0].layer).collect();
        let carve = |latest: &mut Option<Carving>, (course, regions): (usize, &mut &mut [Region])| {
            // A layer of skin between would be the roof.
            let below = course.checked_sub(1).filter(|&below| layers[below] + 1 == layers[course]);
            let here = self.on(course);
            let below = below.map(|below| self.on(below)).filter(|below| *below != here);
            for region in regions.iter_mut() {
                keep_out(region, &here, latest);
                region.span = below.as_ref().and_then(|below| way_across(region, below));
            }
        };
        courses.par_iter_mut().enumerate().with_min_len(COURSES_AT_ONCE).for_each_init(|| None, carve);
        regions.retain(|region| !region.edge.is_empty());
    }
}

/// A modifier changes little from one layer to the next.
fn continues(section: &Section, below: &Section) -> bool {
    const ALIKE: Range<f64> = 0.7..1.0 / 0.7;
    below.course + 1 == section.course
        && below.bounds.overlaps(section.bounds)
        && ALIKE.contains(&(section.area / below.area))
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
