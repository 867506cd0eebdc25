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
                if void[from].gap.rings != void[to].gap.rings {
                    let reach = clip::offset(&void[from].gap.rings, courses.list[void[to].course].thickness);
                    let least = clip::offset(&traced[to], -MOST_DRAWN_IN * width);
                    let steady = clip::intersection(&void[to].gap.rings, &[reach, least].concat());
                    void[to].gap.rings = clip::simplify(&steady, width / 20.0);
                }
            }
        });
    }

    /// Takes the voids out of the regions that the courses were made of, and marks those that roof one over.
    pub fn carve(&self, regions: &mut Vec<Region>) {
        let mut courses: Vec<_> = regions.chunk_by_mut(|a, b| a.layer == b.layer).collect();
        let layers: Vec<_> = courses.iter().map(|regions| regions[0].layer).collect();
        courses.par_iter_mut().enumerate().for_each(|(course, regions)| {
            // A layer of skin between would be the roof.
            let below = course.checked_sub(1).filter(|&below| layers[below] + 1 == layers[course]);
            let here = self.on(course);
            let below = below.map(|below| self.on(below)).filter(|below| *below != here);
            for region in regions.iter_mut() {
                keep_out(region, &here);
                region.span = below.as_ref().and_then(|below| way_across(region, below));
            }
        });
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

fn keep_out(region: &mut Region, voids: &[Ring]) {
    if !Bounds::of(voids.iter().flatten().copied()).overlaps(region.bounds) {
        return;
    }
    let width = region.line_width;
    let pieces = |edge: &[Ring]| edge.iter().filter(|ring| ring_area(ring) > 0.0).count();
    region.voids = clip::offset(&clip::simplify(voids, width / 8.0), width / 2.0);
    let left = clip::difference(&region.edge, &region.voids);
    // What is left of a corner behind a void is too small for the pattern, and never had any.
    let core = clip::offset(&left, -width);
    let middle = clip::intersection(&clip::offset(&left, -width / 2.0), &clip::offset(&core, 2.0 * width));
    let edge = clip::offset(&middle, width / 2.0);
    if pieces(&edge) != pieces(&region.edge) {
        region.ties.clear();
    }
    region.bounds = Bounds::of(edge.iter().flatten().copied());
    (region.edge, region.core) = (edge, clip::offset(&middle, -width / 2.0));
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
