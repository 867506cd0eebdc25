//! Straight lines cross only the lines of their own zone. So their crossings part two zones that lie side by side,
//! even where the lighter one has too few lines to measure.

use rayon::prelude::*;

use super::courses::Courses;
use super::pitch::{self, Ruling, Stroke};
use super::slabs::{Slab, Slabs};
use crate::geometry::{Bounds, Groups, Segment, Vector, crossing};
use crate::print::RunId;

/// Runs that cross each other.
pub struct Lattice {
    pub runs: Vec<RunId>,
    /// What the distance between its lines stands for.
    pub percent: f64,
    /// Not if it has only one line each way.
    is_exact: bool,
    bounds: Bounds,
}

/// A long stroke, with where it comes from.
struct Bar {
    stroke: Stroke,
    /// Its middle part, which keeps clear of the lines along its zone's border.
    trimmed: Segment,
    bounds: Bounds,
    /// Its line's number among all those looked at.
    line: usize,
    course: usize,
    is_crossed: bool,
}

/// Those of all the slabs. The ones with an exact pitch come first.
pub fn find(courses: &Courses, slabs: &Slabs) -> Vec<Lattice> {
    /// How many times denser than they suggest lone lines can be.
    const MOST_UNDERRATED: f64 = 1.5;
    let lattices = slabs.list.par_iter().flat_map_iter(|slab| side_by_side(courses, slab));
    let (mut settled, mut lone): (Vec<_>, Vec<_>) = lattices.partition(|lattice| lattice.is_exact);
    // Cubic lines drift sideways. At another height a zone may hold a second line, or else a longer one.
    lone.sort_by(|a, b| a.percent.total_cmp(&b.percent));
    for lattice in lone {
        let is_same_zone = |other: &&Lattice| {
            other.bounds.overlaps(lattice.bounds) && other.percent < MOST_UNDERRATED * lattice.percent
        };
        let percent = settled.iter().find(is_same_zone).unwrap_or(&lattice).percent;
        settled.push(Lattice { percent, ..lattice });
    }
    settled
}

/// The lattices on a slab's middle courses, if they differ. One alone says nothing, as some patterns change their
/// pitch with height.
fn side_by_side(courses: &Courses, slab: &Slab) -> Vec<Lattice> {
    let (mut runs, mut bars) = (Vec::new(), Vec::new());
    for course in slab.middle_courses() {
        for line in &courses.list[course].lines {
            let long = Stroke::all_of(courses, line).filter(Stroke::is_long);
            bars.extend(long.map(|stroke| Bar::new(stroke, runs.len(), course)));
            runs.push(line.run);
        }
    }
    let mut groups = join_crossing(&mut bars, runs.len());
    let leaders: Vec<usize> = (0..runs.len()).map(|line| groups.leader(line)).collect();
    // Lines along a border cross nothing, and would spoil the pitch.
    bars.retain(|bar| bar.is_crossed);
    bars.sort_by_key(|bar| (leaders[bar.line], bar.course));
    let members = bars.chunk_by(|a, b| leaders[a.line] == leaders[b.line]);
    let lattices: Vec<_> = members.filter_map(|bars| Lattice::of(bars, &runs)).collect();
    let differ = lattices.iter().any(|it| pitch::clarity(it.percent, lattices[0].percent) >= 1.0);
    if differ { lattices } else { Vec::new() }
}

impl Lattice {
    /// `bars` come course by course, and `runs` has each line's run. `None` if the lines show no pitch.
    fn of(bars: &[Bar], runs: &[RunId]) -> Option<Self> {
        /// In pitches. In a narrower strip some lines cross nothing, and the rest would seem further apart.
        const LEAST_BREADTH: f64 = 0.7;
        let (percent, is_exact) = bars.chunk_by(|a, b| a.course == b.course).find_map(|bars| {
            let ruling = Ruling::of(bars.iter().map(|bar| bar.stroke))?;
            let pitch = ruling.pitch().filter(|pitch| ruling.breadth() > LEAST_BREADTH * pitch);
            Some((ruling.percent(pitch.or_else(|| ruling.pitch_of_lone_lines())?), pitch.is_some()))
        })?;
        let bounds = Bounds::of(bars.iter().flat_map(|bar| bar.trimmed));
        Some(Self { runs: bars.iter().map(|bar| runs[bar.line]).collect(), percent, is_exact, bounds })
    }
}

impl Bar {
    fn new(stroke: Stroke, line: usize, course: usize) -> Self {
        /// In line widths, off each end.
        const TRIM: f64 = 2.0;
        let ([from, to], share) = (stroke.ends, TRIM * stroke.width / stroke.length);
        let trimmed = [from.lerp(to, share), to.lerp(from, share)];
        Self { stroke, trimmed, bounds: Bounds::of(trimmed), line, course, is_crossed: false }
    }

    /// The same line on two courses, once rounded, may cross itself at a very slight angle.
    fn crosses(&self, other: &Self) -> bool {
        /// The sine of the angle.
        const LEAST_ANGLE: f64 = 0.3;
        let [along, along_other] = [self, other].map(|bar| bar.stroke.ends[1] - bar.stroke.ends[0]);
        self.bounds.overlaps(other.bounds)
            && along.cross(along_other).abs() > LEAST_ANGLE * self.stroke.length * other.stroke.length
            && crossing(self.trimmed, other.trimmed).is_some()
    }
}

/// Groups the lines whose bars cross, and marks those bars.
fn join_crossing(bars: &mut [Bar], line_count: usize) -> Groups {
    let mut groups = Groups::new(line_count);
    bars.sort_by(|a, b| a.bounds.min.x.total_cmp(&b.bounds.min.x));
    let mut rest = bars;
    while let Some((bar, later)) = rest.split_first_mut() {
        let right = bar.bounds.max.x;
        for other in later.iter_mut().take_while(|other| other.bounds.min.x < right) {
            if bar.crosses(other) {
                (bar.is_crossed, other.is_crossed) = (true, true);
                groups.join(bar.line, other.line);
            }
        }
        rest = later;
    }
    groups
}
