//! The area that a layer's kept lines cover.
//!
//! Clipper pays for every crossing among the edges that it offsets, and a skin's zigzag makes thousands. So strokes
//! that lie side by side are first replaced by the *strip* that they fill.
//!
//! ```text
//!     ┌──────────          ┌──────────┐
//!     └─────────┐          │          │
//!     ┌─────────┘   ──▶    │  strip   │
//!     └──────────          └──────────┘
//! ```

use geo::{LineString, Simplify};

use super::{clip, outset};
use crate::geometry::{Point, Ring, Vector, point, ring_area};

/// In millimetres. A stroke strays no further than this from its line's direction, rounding to microns included.
const PARALLEL: f64 = 0.004;
/// In radii. Strokes any further apart would leave notches between their ends.
const WIDEST_PITCH: f64 = 1.4;
/// In radii. Less than a pocket's outline is smoothed by anyway.
const SMOOTH: f64 = 0.05;
/// Fewer strokes are as quickly done as lines.
const FEWEST_STROKES: usize = 4;

/// The area within `radius` of open lines.
pub fn thicken(lines: &[Vec<Point>], radius: f64) -> Vec<Ring> {
    // Clipper sweeps a level line upwards, and pays at every corner for each edge that the line is crossing.
    // Skin lying along that line costs a fraction of what it does at 45°.
    let grain = grain(lines);
    let (mut strips, mut rest) = (Vec::new(), Vec::new());
    for line in turned(lines, point(grain.x, -grain.y)) {
        find_strips(&line, radius, &mut strips, &mut rest);
    }
    // The strokes' ends lie along the skin's outline, which needs far fewer corners. Clipper's way to drop them would
    // also drop a lone stroke that sticks out.
    let strips = strips.into_iter().map(|strip| LineString(strip).simplify(SMOOTH * radius).0);
    let lines = rest.iter().map(|line| outset::of_line(line, radius));
    let outlines: Vec<_> = lines.chain(strips.map(|strip| outset::of_ring(&strip, radius))).collect();
    turned(&clip::covered(&outlines), grain)
}

fn turned(lines: &[Vec<Point>], Point { x: cos, y: sin }: Point) -> Vec<Vec<Point>> {
    lines.iter().map(|line| line.iter().map(|&at| at * cos + at.left() * sin).collect()).collect()
}

/// The direction that lines mostly take, either way.
fn grain(lines: &[Vec<Point>]) -> Point {
    let steps = lines.iter().flat_map(|line| line.windows(2)).map(|pair| pair[1] - pair[0]);
    let doubled_angle = |step: Point| {
        point(step.x * step.x - step.y * step.y, 2.0 * step.x * step.y) / step.length().max(1e-9)
    };
    let sum = steps.map(doubled_angle).fold(Point::zero(), |sum, step| sum + step);
    let halfway = sum.unit() + point(1.0, 0.0);
    if halfway.length() < 1e-6 { point(0.0, 1.0) } else { halfway.unit() }
}

/// Parts a line into strips and the `rest`. A stroke is known by the number of the point where it starts.
fn find_strips(line: &[Point], radius: f64, strips: &mut Vec<Ring>, rest: &mut Vec<Vec<Point>>) {
    let step = |number: usize| line[number + 1] - line[number];
    let steps = 0..line.len().saturating_sub(1);
    let longest = steps.clone().map(step).max_by(|a, b| a.dot(*a).total_cmp(&b.dot(*b)));
    let zigzag = Zigzag { line, direction: longest.unwrap_or_default().unit(), radius };
    let is_stroke = |&number: &usize| {
        let step = step(number);
        zigzag.direction.cross(step).abs() < PARALLEL && zigzag.direction.dot(step).abs() > radius / 2.0
    };
    let strokes: Vec<usize> = steps.filter(is_stroke).collect();

    let (mut left, mut done) = (&strokes[..], 0);
    while !left.is_empty() {
        let rises = || left.windows(2).map_while(|pair| zigzag.rise(pair[0], pair[1]));
        let first_rise = rises().next().unwrap_or(0.0);
        let strip;
        (strip, left) = left.split_at(1 + rises().take_while(|rise| rise * first_rise > 0.0).count());
        if strip.len() >= FEWEST_STROKES {
            rest.extend((strip[0] > done).then(|| line[done..=strip[0]].to_vec()));
            strips.push(zigzag.outline(strip));
            done = strip[strip.len() - 1] + 1;
        }
    }
    rest.extend((done == 0 || done + 1 < line.len()).then(|| line[done..].to_vec()));
}

struct Zigzag<'l> {
    line: &'l [Point],
    /// Of its strokes, either way.
    direction: Point,
    radius: f64,
}

impl Zigzag<'_> {
    /// The way that a stroke runs.
    fn heading(&self, stroke: usize) -> Point {
        self.direction * self.direction.dot(self.line[stroke + 1] - self.line[stroke]).signum()
    }

    /// How far to one side the line has moved, if it makes a plain U-turn from one stroke to the next.
    fn rise(&self, stroke: usize, next: usize) -> Option<f64> {
        let (line, heading) = (self.line, self.heading(stroke));
        let turn = &line[stroke + 1..=next];
        let rise = self.direction.cross(line[next] - line[stroke + 1]);
        let mouth = heading.dot(line[stroke]).max(heading.dot(line[next + 1]));
        let is_plain = (PARALLEL..WIDEST_PITCH * self.radius).contains(&rise.abs())
            && turn.iter().all(|&at| heading.dot(at) > mouth)
            && turn.windows(2).all(|pair| self.direction.cross(pair[1] - pair[0]) * rise >= 0.0);
        is_plain.then_some(rise)
    }

    /// Counter-clockwise. Each U-turn lies on one side, and its mouth on the other.
    fn outline(&self, strokes: &[usize]) -> Ring {
        let line = self.line;
        let mut sides = [vec![line[strokes[0] + 1]], vec![line[strokes[0]]]];
        for (number, pair) in strokes.windows(2).enumerate() {
            let (stroke, next) = (pair[0], pair[1]);
            sides[number % 2].extend(&line[stroke + 2..=next]);
            let (from, to, heading) = (line[stroke], line[next + 1], self.heading(stroke));
            // A mouth is closed straight across, unless one of its strokes ends well short of the other.
            let overhang = heading.dot(to - from);
            let is_stepped = overhang.abs() > WIDEST_PITCH * self.radius;
            let corner = if overhang > 0.0 { from + heading * overhang } else { to - heading * overhang };
            sides[1 - number % 2].extend(is_stepped.then_some(corner).into_iter().chain([to]));
        }
        let [mut ring, other] = sides;
        ring.extend(other.into_iter().rev());
        if ring_area(&ring) < 0.0 {
            ring.reverse();
        }
        ring
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::geometry::{rings_area, rings_contain};

    #[test]
    fn a_line_is_thickened_alike_in_any_direction() {
        for degrees in (0..360).step_by(15) {
            let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
            let line = vec![point(100.0, 50.0), point(100.0, 50.0) + point(cos, sin) * 10.0];
            let area = thicken(std::slice::from_ref(&line), 0.5);
            assert!((ring_area(&area[0]) - 11.0).abs() < 0.02, "{degrees}°");
            assert!(line.iter().all(|&end| rings_contain(&area, end)), "{degrees}°");
        }
    }

    /// Each stroke has its two ends, and its distance from the one before.
    fn zigzag(strokes: &[(f64, f64, f64)], angle: f64) -> Vec<Vec<Point>> {
        let (mut line, mut y) = (Vec::new(), 0.0);
        for (number, &(left, right, pitch)) in strokes.iter().enumerate() {
            y += pitch;
            let ends = [point(left, y), point(right, y)];
            line.extend([ends[number % 2], ends[1 - number % 2]]);
        }
        turned(&[line], point(angle.cos(), angle.sin()))
    }

    #[test]
    fn plain_skin_becomes_one_strip() {
        let (mut strips, mut rest) = (Vec::new(), Vec::new());
        find_strips(&zigzag(&[(0.0, 5.0, 0.4); 11], 0.7)[0], 0.36, &mut strips, &mut rest);
        assert_eq!((strips.len(), rest.len()), (1, 0));
        assert!((ring_area(&strips[0]) - 20.0).abs() < 1e-9);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn strips_cover_what_their_strokes_do(
            strokes in prop::collection::vec(
                (0.0..3.0, 2.5..6.0, prop_oneof![12 => Just(0.4), 1 => Just(-0.4), 1 => 0.0..2.0]),
                1..40,
            ),
            angle in 0.0..7.0,
        ) {
            const RADIUS: f64 = 0.36;
            let lines = zigzag(&strokes, angle);
            let (found, plain) = (thicken(&lines, RADIUS), clip::stroke(&lines, RADIUS));
            // They differ only in how their corners are cut.
            for (one, other) in [(&found, &plain), (&plain, &found)] {
                let beyond = clip::difference(one, &clip::offset(other, RADIUS / 2.0));
                prop_assert!(rings_area(&beyond) < 1e-3);
            }
        }
    }
}
