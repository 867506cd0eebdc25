//! Moves an outline outwards corner by corner. The result may cross itself, and is for [`super::clip::covered`].
//!
//! Clipper's own offset makes a tiny loop at every inside corner, and then spends most of its time cutting those off.
//! A wall's corners are nearly all so gentle that none is needed.

use crate::geometry::{Point, Ring, Vector};

/// The cosine of the sharpest turn that keeps its point. It is a little over a right angle, as in `clip`.
const SHARPEST_POINT: f64 = -1.0 / 9.0;
/// The cosine of a turn that doubles back, to whichever side.
const REVERSAL: f64 = -0.999;
/// In millimetres. A shorter side has no direction to speak of.
const SHORTEST_SIDE: f64 = 1e-3;

/// Round both sides of an open line, with square ends.
pub fn of_line(line: &[Point], distance: f64) -> Ring {
    let there_and_back: Ring = line.iter().chain(line.iter().rev()).copied().collect();
    of_ring(&there_and_back, distance)
}

/// `ring` is counter-clockwise.
pub fn of_ring(ring: &[Point], distance: f64) -> Ring {
    let mut corners = ring.to_vec();
    corners.extend(ring.first());
    corners.dedup_by(|next, kept| (*next - *kept).dot(*next - *kept) < SHORTEST_SIDE.powi(2));
    let side = |ends: &[Point]| {
        let length = ends[0].distance(ends[1]);
        ((ends[1] - ends[0]) / length, length)
    };
    let sides: Vec<_> = corners.windows(2).map(side).collect();
    let mut outset = Ring::with_capacity(2 * sides.len());
    for (number, &(before, length_before)) in sides.iter().enumerate() {
        let (at, (after, length_after)) = (corners[number + 1], sides[(number + 1) % sides.len()]);
        let (cosine, sine) = (before.dot(after), before.cross(after));
        let [end, start] = [before, after].map(|direction| at - direction.left() * distance);
        // The tangent of half the turn. That many distances from their ends, the two moved sides meet.
        let lead = sine / (1.0 + cosine);
        let is_inside = sine < 0.0 && cosine > REVERSAL;
        if is_inside && (cosine < 0.0 || -2.0 * lead * distance > length_before.min(length_after)) {
            outset.extend([end, at, start]);
        } else if cosine > SHARPEST_POINT {
            outset.push(end + before * (lead * distance));
        } else {
            let cut = distance * (cosine.max(-1.0).acos() / 4.0).tan();
            outset.extend([end + before * cut, start - after * cut]);
        }
    }
    outset
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::clip;
    use super::*;
    use crate::geometry::{point, rings_area};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_line_covers_what_it_does_in_clipper(
            steps in prop::collection::vec(
                (prop_oneof![0.05..0.5, 0.5..5.0], prop_oneof![3 => 0.0..0.5, 1 => -3.0..3.0]),
                1..60,
            ),
        ) {
            let (mut line, mut heading) = (vec![point(0.0, 0.0)], 0.0_f64);
            for (length, turn) in steps {
                heading += turn;
                line.push(line[line.len() - 1] + point(heading.cos(), heading.sin()) * length);
            }
            let (ours, theirs) = (clip::covered(&[of_line(&line, 0.4)]), clip::stroke(&[line], 0.4));
            for (one, other) in [(&ours, &theirs), (&theirs, &ours)] {
                let beyond = clip::difference(one, &clip::offset(other, 0.02));
                prop_assert!(rings_area(&beyond) < 0.05);
            }
        }
    }
}
