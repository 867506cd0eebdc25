//! Density correction: measures what the foam really lays, then splits and merges single cells wherever
//! that lowers the error. In halftoning this is called direct binary search.

use super::balance::Balance;
use super::levels::LEAST_DEPTH;
use super::mass::split_gain;
use super::measure;
use super::target::Target;
use super::tree::{Cell, Link, Side, Tree, Walk};

/// How often the foam is measured, and how many sweeps of moves follow each measurement.
const ROUNDS: usize = 2;
const SWEEPS: usize = 2;

/// A move is judged as if it changed each layer's line by at least this many legs. Many change nothing
/// themselves but clear the way for one that does; they are made only where the error is worth it.
const LEAST_GAIN: f64 = 0.6;
/// The gain of a move is only an estimate. Overstating it stops short of the goal, which settles sooner
/// than overshooting does.
const DAMPING: f64 = 1.3;

pub fn correct(tree: &mut Tree, target: &Target) {
    for _ in 0..ROUNDS {
        let mut balance = Balance::new(target.voxels, measure::excess(tree, target));
        for _ in 0..SWEEPS {
            sweep(tree, target, &mut balance);
        }
    }
}

fn sweep(tree: &mut Tree, target: &Target, balance: &mut Balance) {
    let mut walk = Walk::new(tree);
    while let Some(cell) = walk.next() {
        if tree.is_leaf(cell.id) {
            if let Some(gain) = worthwhile(tree, target, balance, &cell, 1.0)
                && can_split(tree, target, &cell)
            {
                tree.split(cell.id);
                balance.add(&cell.prism, gain);
            }
        } else if tree.has_only_leaves(cell.id)
            && let Some(gain) = worthwhile(tree, target, balance, &cell, -1.0)
            && cell.prism.depth >= LEAST_DEPTH
            && tree.can_merge(cell.id)
        {
            tree.merge(cell.id);
            balance.add(&cell.prism, gain);
        } else {
            walk.enter(tree, &cell);
        }
    }
}

/// The mass gained by a split (`sign` 1) or a merge (-1), if it lowers the error.
#[inline]
fn worthwhile(tree: &Tree, target: &Target, balance: &Balance, cell: &Cell, sign: f64) -> Option<f64> {
    let most = 2.0 * sign * balance.shortfall(&cell.prism);
    if most <= 0.0 {
        return None;
    }
    let cover = target.over(&cell.prism)?.cover;
    if most <= cover * LEAST_GAIN * cell.prism.leg() * cell.prism.height {
        return None;
    }
    let gain = cover * split_gain(tree, cell) * DAMPING;
    (gain < most).then_some(sign * gain)
}

/// A split may force others only outside the part, where their mass does not count.
fn can_split(tree: &Tree, target: &Target, cell: &Cell) -> bool {
    !cell.prism.is_deepest()
        && Side::ALL.into_iter().all(|side| match tree.link(cell.id, side) {
            Link::Shallower(neighbour) => target.over(&tree.cell(neighbour).prism).is_none(),
            _ => true,
        })
}
