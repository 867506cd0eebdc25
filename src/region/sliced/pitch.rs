//! A light zone holds so few lines that one more or less changes its measure. If they are straight, the distance
//! between them tells its density exactly.

use super::courses::{Courses, Line};
use super::map::LEAST_STEP;
use crate::geometry::{Point, Segment, Vector};
use crate::print::{Weighted, weighted_median};

/// In line widths. Shorter moves are curves, or links along a border.
const SHORTEST_MOVE: f64 = 6.0;
/// The sine of the largest angle between moves that count as parallel.
const PARALLEL: f64 = 0.01;

/// One move of an old line.
#[derive(Clone, Copy)]
pub struct Stroke {
    pub ends: Segment,
    pub length: f64,
    pub width: f64,
}

/// Straight strokes on one course, sorted by the way that they run.
pub struct Ruling {
    families: Vec<Family>,
    width: f64,
}

/// Strokes that run the same way.
struct Family {
    direction: Point,
    /// How far each lies to the left of the first stroke, in order.
    offsets: Vec<f64>,
    length: f64,
    longest: f64,
}

impl Stroke {
    pub fn all_of(courses: &Courses, line: &Line) -> impl Iterator<Item = Self> + use<> {
        let (points, width) = (courses.points(line), line.width);
        let ends = (1..points.len()).map(move |end| [points[end - 1], points[end]]);
        ends.map(move |ends| Self { ends, length: ends[0].distance(ends[1]), width })
    }

    pub fn is_long(&self) -> bool {
        self.length >= SHORTEST_MOVE * self.width
    }

    fn middle(&self) -> Point {
        self.ends[0].lerp(self.ends[1], 0.5)
    }
}

impl Ruling {
    /// `None` unless most of the length is straight.
    pub fn of(strokes: impl IntoIterator<Item = Stroke>) -> Option<Self> {
        /// A direction with less than this share of the commonest one's length is not the pattern's.
        const LEAST_SHARE: f64 = 0.25;
        const LEAST_STRAIGHT: f64 = 0.6;
        let (mut families, mut widths, mut origin) = (Vec::<Family>::new(), Vec::new(), None);
        let mut whole_length = 0.0;
        for stroke in strokes.into_iter().inspect(|it| whole_length += it.length).filter(Stroke::is_long) {
            let (direction, middle) = ((stroke.ends[1] - stroke.ends[0]).unit(), stroke.middle());
            let known = families.iter().position(|family| family.direction.cross(direction).abs() < PARALLEL);
            let number = known.unwrap_or_else(|| {
                families.push(Family { direction, offsets: Vec::new(), length: 0.0, longest: 0.0 });
                families.len() - 1
            });
            let family = &mut families[number];
            family.offsets.push(family.direction.cross(middle - *origin.get_or_insert(middle)));
            family.length += stroke.length;
            family.longest = family.longest.max(stroke.length);
            widths.push(Weighted { value: stroke.width, weight: stroke.length });
        }
        let commonest = families.iter().map(|it| it.length).fold(0.0, f64::max);
        families.retain(|family| family.length > LEAST_SHARE * commonest);
        families.iter_mut().for_each(|family| family.offsets.sort_by(f64::total_cmp));
        let straight_length: f64 = families.iter().map(|family| family.length).sum();
        let width = weighted_median(widths)?;
        (straight_length > LEAST_STRAIGHT * whole_length).then_some(Self { families, width })
    }

    /// The distance between neighbouring lines, if it is regular.
    pub fn pitch(&self) -> Option<f64> {
        const SAME_PITCH: f64 = 0.02;
        const LEAST_REGULAR: f64 = 0.6;
        let pitch = weighted_median(self.steps().map(Weighted::once))?;
        let regular = self.steps().filter(|step| (step / pitch - 1.0).abs() < SAME_PITCH).count();
        (regular as f64 > LEAST_REGULAR * self.steps().count() as f64).then_some(pitch)
    }

    /// If only one line runs each way across a sizeable zone, the pitch is about as large as the zone.
    pub fn pitch_of_lone_lines(&self) -> Option<f64> {
        /// In line widths. In a narrower zone, lone lines could be those of an everyday density.
        const NARROWEST_ZONE: f64 = 30.0;
        /// No second line fits at a pitch of over half the longest. Much more would be lighter than anyone asks for.
        const PITCH_PER_LENGTH: f64 = 0.75;
        let longest = self.families.iter().map(|family| family.longest).fold(0.0, f64::max);
        let are_lone = self.families.len() > 1 && self.steps().next().is_none();
        (are_lone && self.breadth() > NARROWEST_ZONE * self.width).then_some(PITCH_PER_LENGTH * longest)
    }

    /// How far the lines reach in the direction in which they have least room.
    pub fn breadth(&self) -> f64 {
        self.families.iter().map(|family| family.longest).fold(f64::INFINITY, f64::min)
    }

    pub fn percent(&self, pitch: f64) -> f64 {
        100.0 * self.families.len() as f64 * self.width / pitch
    }

    fn steps(&self) -> impl Iterator<Item = f64> {
        let pairs = self.families.iter().flat_map(|family| family.offsets.windows(2));
        pairs.map(|pair| pair[1] - pair[0]).filter(|&step| step > self.width)
    }
}

/// How clearly the percentages of two pitches differ. Below 1, they are taken for one setting.
pub fn clarity(one: f64, other: f64) -> f64 {
    /// A pitch is exact, so light zones are told apart by less than the usual step.
    const LEAST_RATIO: f64 = 0.15;
    (one - other).abs() / LEAST_STEP.min(LEAST_RATIO * one.min(other))
}

/// The percentage that the straight moves in a zone stand for. `is_inside` takes a course's number and a place.
pub fn percent(
    courses: &Courses,
    numbers: &[usize],
    is_own: impl Fn(&Line) -> bool,
    is_inside: impl Fn(usize, Point) -> bool,
) -> Option<f64> {
    const COURSES_ASKED: usize = 9;
    let ruling = |&number: &usize| {
        let lines = courses.list[number].lines.iter().filter(|line| is_own(line));
        let strokes = lines.flat_map(|line| Stroke::all_of(courses, line));
        Ruling::of(strokes.filter(|stroke| is_inside(number, stroke.middle())))
    };
    let asked = numbers.iter().step_by((numbers.len() / COURSES_ASKED) | 1);
    let rulings: Vec<_> = asked.filter_map(ruling).collect();
    let usual = |pitch: fn(&Ruling) -> Option<f64>| {
        weighted_median(rulings.iter().filter_map(|it| Some(Weighted::once(it.percent(pitch(it)?)))))
    };
    usual(Ruling::pitch).or_else(|| usual(Ruling::pitch_of_lone_lines))
}
