//! Searches the courses for gaps that may be voids.
//!
//! Tracing a gap's outline is slow. So it is done first on *floors*, which are too close together to hide a void.
//! A gap that is alike on all its floors keeps one outline between them, and only the others are traced on each course.

use rayon::prelude::*;

use super::SlicedDensity;
use super::courses::Courses;
use crate::geometry::{Bounds, Point, Vector, nearest_fraction, rings_area};
use crate::region::clearings::Hatching;
use crate::region::gaps::Gap;

/// In line widths. Combined infill skips less height than this, since a nozzle cannot lay a taller bead.
pub const LEAST_VOID_HEIGHT: f64 = 3.0;

pub struct Search<'c> {
    courses: &'c Courses<'c>,
    /// The usual one of the old pattern.
    spacing: f64,
    /// The first course, the last, and enough between for every void to reach one.
    floors: Vec<usize>,
}

/// One gap on floors that follow each other, lowest first.
pub struct Sighting {
    sections: Vec<Section>,
}

/// A gap on one course.
#[derive(Clone)]
pub struct Section {
    pub course: usize,
    pub gap: Gap,
    pub bounds: Bounds,
    pub area: f64,
}

impl<'c> Search<'c> {
    pub fn new(courses: &'c Courses, stated_percent: Option<f64>) -> Self {
        // Lines along the walls make a small part look denser than its pattern is.
        let cover = courses.usual_cover().min(stated_percent.unwrap_or(100.0) / 100.0);
        let (mut floors, mut height) = (Vec::new(), 0.0);
        for (number, course) in courses.list.iter().enumerate() {
            height += course.thickness;
            let is_end = number == 0 || number + 1 == courses.list.len();
            if is_end || height >= LEAST_VOID_HEIGHT * courses.line_width {
                floors.push(number);
                height = 0.0;
            }
        }
        Self { courses, spacing: courses.line_width / cover, floors }
    }

    /// The upright ones, and the rest.
    pub fn sightings(&self) -> (Vec<Sighting>, Vec<Sighting>) {
        let by_floor: Vec<_> = self.floors.par_iter().map(|&floor| self.trace(floor, |_| true)).collect();
        let mut sightings: Vec<Sighting> = Vec::new();
        for (number, sections) in by_floor.into_iter().enumerate() {
            let floor_below = number.checked_sub(1).map(|below| self.floors[below]);
            for section in sections {
                let is_below = |sighting: &&mut Sighting| {
                    let top = &sighting.sections[sighting.sections.len() - 1];
                    Some(top.course) == floor_below && top.is_in_line_with(&section)
                };
                match sightings.iter_mut().find(is_below) {
                    Some(sighting) => sighting.sections.push(section),
                    None => sightings.push(Sighting { sections: vec![section] }),
                }
            }
        }
        sightings.into_iter().partition(|sighting| sighting.outline(self.courses).is_some())
    }

    /// The courses round the middles of these gaps, if there are any.
    pub fn sample_of(&self, sightings: &[Sighting]) -> Option<Courses<'c>> {
        /// In millimetres: three slabs, the fewest in which scraps are told from zones.
        const HEIGHT: f64 = 3.6;
        let middle = |it: &Sighting| self.courses.list[it.sections[it.sections.len() / 2].course].top;
        let middles = || sightings.iter().map(middle);
        let (lowest, highest) = (middles().reduce(f64::min)?, middles().reduce(f64::max)?);
        Some(self.courses.between(lowest - HEIGHT / 2.0..highest + HEIGHT / 2.0))
    }

    /// Drops the gaps that are only cells of a light zone's pattern, and says whether there were any.
    pub fn drop_cells(&self, sightings: &mut Vec<Sighting>, density: &SlicedDensity) -> bool {
        /// The lines round a void seldom measure as much as this, if they are taken for a zone.
        const LIGHTEST_PERCENT: f64 = 3.5;
        /// As a share of the usual density. Gaps were found by that, so a zone like it has nothing to add.
        const LIGHT: f64 = 0.8;
        /// A gap that takes up more of its zone, and never moves, is all that there is to that zone.
        const LARGEST_SHARE: f64 = 0.7;
        let (courses, count) = (self.courses, sightings.len());
        let Some(map) = density.map.as_ref().filter(|_| count > 0) else { return false };
        let light = LIGHTEST_PERCENT..LIGHT * 100.0 * courses.usual_cover();
        let is_cell = |sighting: &Sighting| {
            let is_upright = sighting.outline(courses).is_some();
            let may_be_cell = |Section { course, gap, area, .. }: &&Section| {
                let at = [gap.centre.x, gap.centre.y, courses.list[*course].top];
                let percent = density.percent_at(at);
                !courses.list[*course].lines.is_empty()
                    && light.contains(&percent)
                    && gap.may_be_cell(100.0 * courses.line_width / percent)
                    && (!is_upright || *area < LARGEST_SHARE * map.area_round(at))
            };
            2 * sighting.sections.iter().filter(may_be_cell).count() >= sighting.sections.len()
        };
        sightings.retain(|sighting| !is_cell(sighting));
        sightings.len() < count
    }

    /// These gaps on all their courses, lowest first.
    pub fn sections(&self, sightings: &[Sighting]) -> Vec<Section> {
        let outlines: Vec<_> = sightings.iter().map(|sighting| sighting.outline(self.courses)).collect();
        let of_course = |course: usize| {
            let below = self.floors[self.floors.partition_point(|&floor| floor <= course) - 1];
            let above = self.floors[self.floors.partition_point(|&floor| floor < course)];
            let (mut known, mut beside) = (Vec::new(), Vec::new());
            for (sighting, outline) in sightings.iter().zip(&outlines) {
                let ends = [below, above].map(|floor| sighting.sections.iter().find(|it| it.course == floor));
                match outline.filter(|it| ends.iter().all(Option::is_some) && self.is_open(it, course)) {
                    Some(outline) => known.push(Section { course, ..outline.clone() }),
                    None if below == above => known.extend(ends[0].cloned()),
                    None => beside.extend(ends.into_iter().flatten()),
                }
            }
            if !beside.is_empty() {
                let is_due = |window: Bounds| beside.iter().any(|it| it.bounds.overlaps(window));
                let mut traced = self.trace(course, is_due);
                traced.retain(|section| !known.iter().any(|known| known.is_in_line_with(section)));
                known.extend(traced);
            }
            known
        };
        (0..self.courses.list.len()).into_par_iter().flat_map_iter(of_course).collect()
    }

    /// `is_due` takes the box round a gap's largest circle.
    fn trace(&self, number: usize, is_due: impl Fn(Bounds) -> bool) -> Vec<Section> {
        let Self { courses, spacing, .. } = *self;
        let (course, line_width) = (&courses.list[number], courses.line_width);
        let mut sections = Vec::new();
        for region in course.regions {
            let near = course.lines_near(region.bounds.grown(line_width));
            let lines: Vec<_> = near.map(|line| courses.points(line)).collect();
            for gap in (Hatching { lines: &lines, outline: &region.edge, line_width, spacing }).gaps(&is_due)
            {
                let bounds = Bounds::of(gap.rings.iter().flatten().copied());
                let area = rings_area(&gap.rings);
                sections.push(Section { course: number, gap, bounds, area });
            }
        }
        sections
    }

    /// Whether a course has no lines in a gap's middle, as a thin floor between two voids would.
    fn is_open(&self, Section { gap, .. }: &Section, course: usize) -> bool {
        /// As a share of the radius, which is only roughly known.
        const MIDDLE: f64 = 0.7;
        let radius = MIDDLE * gap.radius;
        let is_clear = |ends: &[Point]| {
            let offset = ends[0].lerp(ends[1], nearest_fraction([ends[0], ends[1]], gap.centre)) - gap.centre;
            offset.dot(offset) > radius * radius
        };
        let mut near = self.courses.list[course].lines_near(Bounds::of([gap.centre]).grown(radius));
        near.all(|line| self.courses.points(line).windows(2).all(is_clear))
    }
}

impl Sighting {
    /// If it is upright, its smallest section. The others reach into dents between the ends of lines.
    /// A course without any lines is all gap, and has the outline of its own walls.
    fn outline(&self, courses: &Courses) -> Option<&Section> {
        /// Two floors cannot tell a slope from those dents.
        const FEWEST_FLOORS: usize = 3;
        /// In line widths. What that leaves between a void and a wall is too narrow for foam.
        const DEEPEST_DENT: f64 = 2.4;
        const MOST_AREA: f64 = 1.1;
        let smallest = self.sections.iter().min_by(|a, b| a.area.total_cmp(&b.area))?;
        let reach = smallest.bounds.grown(DEEPEST_DENT * courses.line_width);
        let is_alike = |section: &Section| {
            reach.union(section.bounds) == reach
                && section.area < MOST_AREA * smallest.area
                && !courses.list[section.course].lines.is_empty()
        };
        (self.sections.len() >= FEWEST_FLOORS && self.sections.iter().all(is_alike)).then_some(smallest)
    }
}

impl Section {
    fn is_in_line_with(&self, other: &Self) -> bool {
        self.bounds.contains(other.gap.centre) && other.bounds.contains(self.gap.centre)
    }
}
