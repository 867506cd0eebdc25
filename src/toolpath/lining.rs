//! Lines the side of a void, where there is no wall to hold the foam's loose ends.
//!
//! Only half of the edge is printed, and which half changes with height. Beside a void, that would leave lines in the
//! air. So the chords are drawn on along the core's outline, until each unprinted stretch is one line wide:
//!
//! ```text
//!           void                            void
//!   ━━━━┓         ┏━━━━  edge       ━━━━━━━━┓ ┏━━━━━━━━
//!   ····┃·········┃····  core  →    ····┏━━━┛·┗━━━┓····
//!       ┃         ┃      chords         ┃         ┃
//! ```

use super::chords::Chord;
use super::rim::{Place, Rim};
use crate::geometry::{Point, Ring, SegmentIndex, edges_of};

/// In line widths. The core is one from the edge round a void, and more at corners.
const BESIDE_VOID: f64 = 1.5;

/// `voids` are the rings along which the region's edge passes them.
pub fn line_voids(chords: &mut [Chord], core: &Rim, voids: &[Ring], width: f64) {
    if voids.is_empty() {
        return;
    }
    let voids = SegmentIndex::new(edges_of(voids).collect());
    // How far the outline stays beside a void, going forwards (1) or backwards (-1).
    let reach = |from: Place, way: f64, most: f64| {
        let place = |step: usize| core.point(core.advance(from, way * step as f64 * width));
        let steps = 0..=(most / width).ceil() as usize;
        let beside = steps.take_while(|&step| voids.nearest(place(step), BESIDE_VOID * width).is_some());
        beside.last().map_or(0.0, |step| most.min(step as f64 * width))
    };
    for [entering, leaving] in unprinted_stretches(chords) {
        let (entry, exit) = (chords[entering].ends[0], chords[leaving].ends[1]);
        let spare = core.gap(entry, exit) - width;
        let (mut ahead, mut behind) = (reach(entry, 1.0, spare), reach(exit, -1.0, spare));
        if ahead + behind > spare {
            behind = if spare < 2.0 * width { 0.0 } else { spare / 2.0 };
            ahead = spare - behind;
        }
        // After less than a width, an end might still be linked to the one behind it, back over the new line.
        if ahead >= width {
            let (chord, end) = (&mut chords[entering], core.advance(entry, ahead));
            chord.points.splice(..0, skirting(core, entry, end).into_iter().rev());
            chord.ends[0] = end;
        }
        if behind >= width {
            let (chord, end) = (&mut chords[leaving], core.advance(exit, -behind));
            chord.points.extend(skirting(core, end, exit).into_iter().rev());
            chord.ends[1] = end;
        }
    }
}

/// Each runs forwards from where one chord enters the core to where one leaves it. These are their numbers.
fn unprinted_stretches(chords: &[Chord]) -> Vec<[usize; 2]> {
    let place = |end: usize| chords[end / 2].ends[end % 2];
    let mut ends: Vec<usize> = (0..2 * chords.len()).collect();
    ends.sort_by(|&a, &b| place(a).ring.cmp(&place(b).ring).then(place(a).along.total_cmp(&place(b).along)));
    let rings = ends.chunk_by(|&a, &b| place(a).ring == place(b).ring);
    let pairs = rings.flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    pairs
        .filter(|&(end, next)| end % 2 == 0 && next % 2 == 1)
        .map(|(end, next)| [end / 2, next / 2])
        .collect()
}

fn skirting(core: &Rim, from: Place, to: Place) -> Vec<Point> {
    let places = [from].into_iter().chain(core.corners(from, to)).chain([to]);
    places.map(|place| core.just_outside(place)).collect()
}
