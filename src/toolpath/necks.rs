//! Necks: where two rings of a region's edge come so close that there is no core between them.

use std::collections::BTreeMap;

use super::rim::{Place, Rim};
use crate::geometry::Groups;

/// Where the curve passes through a neck, two rings are each left one stub short of an even number.
/// Returns the necks that a line must cross, at their narrowest, to make up for that.
pub fn necks_to_close(edge: &Rim, mut is_odd: Vec<bool>, widest: f64) -> Option<Vec<[Place; 2]>> {
    let mut closed = Vec::new();
    let mut necks = if is_odd.contains(&true) { forest(edge, widest) } else { Vec::new() };
    // A ring with one neck left has only that way to become even.
    while let Some((number, leaf)) = leaf_neck(&necks) {
        let neck = necks.remove(number);
        if is_odd[leaf] {
            neck.iter().for_each(|end| is_odd[end.ring] ^= true);
            closed.push(neck);
        }
    }
    (!is_odd.contains(&true)).then_some(closed)
}

/// The narrowest necks that connect rings without forming a cycle.
fn forest(edge: &Rim, widest: f64) -> Vec<[Place; 2]> {
    let mut narrowest = BTreeMap::new();
    for (segment, &[corner, _]) in edge.index.segments.iter().enumerate() {
        let here = edge.place(segment, 0.0);
        if let Some(found) =
            edge.index.nearest_where(corner, widest, |other| edge.ring_of(other) != here.ring)
        {
            let there = edge.place_of(found);
            let neck = (found.distance, [here, there]);
            let best =
                narrowest.entry((here.ring.min(there.ring), here.ring.max(there.ring))).or_insert(neck);
            if neck.0 < best.0 {
                *best = neck;
            }
        }
    }
    let mut necks: Vec<_> = narrowest.into_values().collect();
    necks.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut joined = Groups::new(edge.ring_count());
    necks.into_iter().map(|neck| neck.1).filter(|[here, there]| joined.join(here.ring, there.ring)).collect()
}

/// A neck with a ring that no other neck touches, and that ring.
fn leaf_neck(necks: &[[Place; 2]]) -> Option<(usize, usize)> {
    let rings = || necks.iter().flatten().map(|place| place.ring);
    let (slot, leaf) =
        rings().enumerate().find(|&(_, ring)| rings().filter(|&other| other == ring).count() == 1)?;
    Some((slot / 2, leaf))
}
