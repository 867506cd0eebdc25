//! The spaces that a modifier of 0% left empty.

use std::ops::Range;

use rayon::prelude::*;

use super::courses::Courses;
use super::sightings::{LEAST_VOID_HEIGHT, Section};
use crate::geometry::Ring;
use crate::region::clip;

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

    pub fn steady(&mut self, courses: &Courses) {
        self.list.par_iter_mut().for_each(|void| steady(void, courses));
    }
}

/// A traced outline jumps about with the ends of the old lines, and foam along it would have nothing under it.
/// So each is drawn in until it leans no more than the foam does.
fn steady(void: &mut Void, courses: &Courses) {
    /// In line widths. A void that really flares faster is followed this far behind.
    const MOST_DRAWN_IN: f64 = 6.0;
    /// In line widths. Corners would otherwise pile up from course to course.
    const SMOOTH: f64 = 0.05;
    let traced: Vec<_> = void.iter().map(|section| section.gap.rings.clone()).collect();
    let upwards = (1..void.len()).map(|number| (number - 1, number));
    let downwards = (1..void.len()).rev().map(|number| (number, number - 1));
    for (from, to) in upwards.chain(downwards) {
        let (beside, rings) = (&void[from], &void[to].gap.rings);
        if beside.gap.rings != *rings {
            let reach = clip::offset(&beside.gap.rings, courses.list[void[to].course].thickness);
            let least = clip::offset(&traced[to], -MOST_DRAWN_IN * courses.line_width);
            // Along a wall, a void flares as the wall does.
            let edges: Vec<_> = courses.list[beside.course].edges().cloned().collect();
            let past_walls = clip::difference(rings, &edges);
            let steady = clip::intersection(rings, &[reach, least, past_walls].concat());
            void[to].gap.rings = clip::simplify(&steady, SMOOTH * courses.line_width);
        }
    }
}

/// A modifier changes little from one layer to the next.
fn continues(section: &Section, below: &Section) -> bool {
    const ALIKE: Range<f64> = 0.7..1.0 / 0.7;
    below.course + 1 == section.course
        && below.bounds.overlaps(section.bounds)
        && ALIKE.contains(&(section.area / below.area))
}
