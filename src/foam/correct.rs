//! Density correction: measures what the foam really lays, then splits and merges single cells wherever
//! that lowers the error. In halftoning this is called direct binary search.

use super::balance::{Balance, THICK_WEIGHTS, THIN_WEIGHTS, Weights};
use super::filling::Build;
use super::levels::{LEAST_DEPTH, Rounding};
use super::mass::split_gain;
use super::measure;
use super::target::Target;
use super::tree::{Cell, Link, Side, Tree, Walk};

/// How often the foam is measured, and how many sweeps of moves follow each measurement.
const ROUNDS: usize = 2;
const SWEEPS: usize = 2;
/// Twice the rounds take a tenth off the error.
const SMALL_ROUNDS: usize = 4;
/// The gain of a move is a mean over a cell's height, and a thin part holds only some of that height. So it
/// gets up to this many more rounds, until its mean density is `NEAR_ENOUGH`.
const THIN_ROUNDS: usize = 7;
const NEAR_ENOUGH: f64 = 0.001;

/// A move is judged as if it changed each layer's line by at least this many legs. Many change nothing
/// themselves but clear the way for one that does; they are made only where the error is worth it.
const LEAST_GAIN: f64 = 0.6;
/// The gain of a move is only an estimate. Overstating it stops short of the goal, which settles sooner
/// than overshooting does.
const DAMPING: f64 = 1.3;

/// No cell is merged that `support`, the least density under top skin, would split again.
pub fn correct(tree: &mut Tree, target: &Target, support: Option<&Target>) {
    let (rounds, weights) = match target.filling.build {
        Build::Thin => (ROUNDS, THIN_WEIGHTS),
        Build::Small => (SMALL_ROUNDS, THICK_WEIGHTS),
        Build::Large => (ROUNDS, THICK_WEIGHTS),
    };
    for _ in 0..rounds {
        improve(tree, target, support, measure::excess(tree, target), weights);
    }
    if target.filling.build == Build::Thin {
        settle_mean(tree, target, support);
    }
}

/// Goes on correcting a thin part. Rounds can overshoot, so it keeps the foam whose mean was nearest.
fn settle_mean(tree: &mut Tree, target: &Target, support: Option<&Target>) {
    let volume = target.volume();
    let mut trial = tree.clone();
    let mut least_error = f64::INFINITY;
    for round in 0..=THIN_ROUNDS {
        let excess = measure::excess(&trial, target);
        let error = excess.iter().copied().map(f64::from).sum::<f64>().abs() / volume;
        if error < least_error {
            least_error = error;
            tree.clone_from(&trial);
        }
        if error < NEAR_ENOUGH || round == THIN_ROUNDS {
            return;
        }
        improve(&mut trial, target, support, excess, THIN_WEIGHTS);
    }
}

/// The moves that follow one measurement.
fn improve(tree: &mut Tree, target: &Target, support: Option<&Target>, excess: Vec<f32>, weights: Weights) {
    let mut balance = Balance::new(target.voxels, excess, weights);
    for _ in 0..SWEEPS {
        sweep(tree, target, support, &mut balance);
    }
}

fn sweep(tree: &mut Tree, target: &Target, support: Option<&Target>, balance: &mut Balance) {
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
            && !carries_skin(support, &cell)
        {
            tree.merge(cell.id);
            balance.add(&cell.prism, gain);
        } else {
            walk.enter(tree, &cell);
        }
    }
}

/// The mass gained by a split (`sign` 1) or a merge (-1), if it lowers the error.
#[inline(always)]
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

/// Whether top skin needs a cell to stay split.
fn carries_skin(support: Option<&Target>, cell: &Cell) -> bool {
    let least = support.and_then(|support| support.over(&cell.prism));
    least.is_some_and(|least| Rounding::Up.wants_split(&cell.prism, least.density))
}
