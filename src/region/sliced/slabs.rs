//! The old infill's density on a mesh, a few layers at a time.

use std::ops::Range;

use rayon::prelude::*;

use super::courses::Courses;
use super::typed;
use super::voids::Voids;
use crate::geometry::{Bounds, Sheet, edges_of};

/// In line widths.
const NODE_STEP: f64 = 3.0;
/// Large parts get a coarser mesh.
const MOST_NODES_ACROSS: f64 = 240.0;
/// In millimetres. The foam cannot follow a step in height more closely.
const THINNEST_SLAB: f64 = 0.99;
/// A radius, in nodes.
const WIDEST_BLUR: usize = 13;

pub struct Slabs {
    pub sheet: Sheet,
    /// Lowest first.
    pub list: Vec<Slab>,
    pub line_width: f64,
}

pub struct Slab {
    pub courses: Range<usize>,
    pub top: f64,
    /// For each node, the millimetres of height in which it was measured: clear of voids and of the walls,
    /// along which slicers lay extra lines.
    pub room: Vec<f32>,
    /// How much of that height is filled.
    pub laid: Vec<f32>,
    /// The share that is filled round each node, over just enough lines to even out the pattern. NaN without room.
    pub cover: Vec<f32>,
}

impl Slab {
    /// Two courses that follow each other, and show well enough which lines lie where.
    pub fn middle_courses(&self) -> Range<usize> {
        let middle = self.courses.start.midpoint(self.courses.end);
        middle.saturating_sub(1).max(self.courses.start)..self.courses.end.min(middle + 1)
    }
}

impl Slabs {
    pub fn measure(courses: &Courses, voids: &Voids) -> Self {
        let regions = courses.list.iter().flat_map(|course| course.regions);
        let bounds = regions.fold(Bounds::EMPTY, |bounds, region| bounds.union(region.bounds));
        let step =
            (NODE_STEP * courses.line_width).max(bounds.size().x.max(bounds.size().y) / MOST_NODES_ACROSS);
        let mut slabs =
            Self { sheet: Sheet::over(bounds, step), list: Vec::new(), line_width: courses.line_width };
        slabs.list = group(courses).into_par_iter().map(|group| slabs.slab(courses, voids, group)).collect();
        slabs
    }

    /// The radius, in nodes, of the least blur that evens out a pattern with this cover.
    pub fn radius_for(&self, cover: f32) -> usize {
        (1..WIDEST_BLUR).find(|&radius| self.evens_out(radius, cover)).unwrap_or(WIDEST_BLUR)
    }

    fn evens_out(&self, radius: usize, cover: f32) -> bool {
        /// Cubic infill repeats after three times its spacing, and a box a little shorter than that will do.
        const SPACINGS: f64 = 2.5;
        (2 * radius + 1) as f64 * self.sheet.step * f64::from(cover) >= SPACINGS * self.line_width
    }

    /// `laid` as a share of `room`, both blurred.
    pub fn blurred_share(&self, laid: &[f32], room: &[f32], radius: usize) -> Vec<f32> {
        let (mut laid, room) = (self.sheet.blurred(laid, radius), self.sheet.blurred(room, radius));
        laid.iter_mut().zip(room).for_each(|(laid, room)| *laid /= room);
        laid
    }

    fn slab(&self, courses: &Courses, voids: &Voids, group: Range<usize>) -> Slab {
        let (sheet, count) = (&self.sheet, self.sheet.node_count());
        let is_loose = typed::is_loose(&courses.print.settings, courses.is_combined);
        let (mut room, mut laid, mut layer) = (vec![0.0; count], vec![0.0; count], vec![0.0; count]);
        for number in group.clone().filter(|&course| is_loose || is_sampled(course, &group)) {
            let course = &courses.list[number];
            let mut is_clear = sheet.inside(course.regions.iter().flat_map(|region| edges_of(&region.edge)));
            let voids = voids.on(number);
            if !voids.is_empty() {
                let is_void = sheet.inside(edges_of(&voids));
                is_clear.iter_mut().zip(is_void).for_each(|(is_clear, is_void)| *is_clear &= !is_void);
            }
            for ring in course.edges().chain(&voids) {
                sheet.visit_reached(&[ring.as_slice(), &ring[..1]].concat(), |node| is_clear[node] = false);
            }
            layer.fill(0.0);
            for line in &course.lines {
                sheet.lay(&courses.points(line), line.width, &mut layer);
            }
            for (((room, laid), cover), &is_clear) in
                room.iter_mut().zip(&mut laid).zip(&layer).zip(&is_clear)
            {
                let height = if is_clear { course.thickness as f32 } else { 0.0 };
                *room += height;
                *laid += height * cover;
            }
        }
        let cover = self.evened(&laid, &room);
        Slab { top: courses.list[group.end - 1].top, courses: group, room, laid, cover }
    }

    /// Each node takes the least blur that suits the cover it finds, so dense zones keep sharp borders.
    fn evened(&self, laid: &[f32], room: &[f32]) -> Vec<f32> {
        const RADII: [usize; 7] = [1, 2, 3, 4, 6, 9, WIDEST_BLUR];
        let mut cover = vec![f32::NAN; laid.len()];
        let mut due: Vec<usize> = (0..laid.len()).filter(|&node| room[node] > 0.0).collect();
        for radius in RADII {
            if due.is_empty() {
                break;
            }
            let blurred = self.blurred_share(laid, room, radius);
            due.retain(|&node| {
                cover[node] = blurred[node];
                !self.evens_out(radius, blurred[node])
            });
        }
        cover
    }
}

/// A pair from each half of a slab follows even a gyroid closely enough, however thin the layers are.
fn is_sampled(course: usize, group: &Range<usize>) -> bool {
    let middle = group.start + (group.len() / 2).max(2);
    course < group.start + 2 || (middle..middle + 2).contains(&course)
}

/// An even number of courses each, since many patterns turn from one layer to the next.
fn group(courses: &Courses) -> Vec<Range<usize>> {
    let (mut groups, mut first, mut thickness) = (Vec::new(), 0, 0.0);
    for (number, course) in courses.list.iter().enumerate() {
        thickness += course.thickness;
        if thickness > THINNEST_SLAB && (number - first) % 2 == 1 {
            groups.push(first..number + 1);
            (first, thickness) = (number + 1, 0.0);
        }
    }
    // The odd courses at the top go with the slab below them.
    let first = groups.pop().map_or(0, |last: Range<usize>| last.start);
    groups.push(first..courses.list.len());
    groups
}
