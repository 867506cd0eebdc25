//! The paper's error diffusion, which takes some leaves one level past the lower bound.

use super::mass::split_gain;
use super::target::Target;
use super::tree::{Id, Side, Tree, Walk};

/// Marks a cell that has been decided, and so takes no more error.
const DECIDED: f32 = f32::NAN;

pub fn dither(tree: &mut Tree, target: &Target) {
    // The mass that each cell has been handed by those before it, and should lay on top of its own.
    let mut owed = vec![0.0_f32; tree.id_limit()];
    let mut walk = Walk::new(tree);
    while let Some(cell) = walk.next() {
        let handed = std::mem::replace(&mut owed[cell.id.index()], DECIDED);
        if !tree.is_leaf(cell.id) {
            let share = handed / tree.children(cell.id).len() as f32;
            tree.children(cell.id).for_each(|child| owed[child.index()] += share);
            walk.enter(tree, &cell);
            continue;
        }
        let prism = &cell.prism;
        let Some(asked) = target.over(prism) else { continue };
        let wanted = asked.density * prism.volume() + f64::from(handed);
        let mut laid = prism.mass();
        let gain = split_gain(tree, &cell);
        if !prism.is_deepest() && (wanted - laid - gain).abs() < (wanted - laid).abs() {
            laid += gain;
            tree.split(cell.id);
            owed.resize(tree.id_limit(), 0.0);
            tree.children(cell.id).for_each(|child| owed[child.index()] = DECIDED);
        }
        hand_on(tree, cell.id, ((wanted - laid) * asked.cover) as f32, &mut owed);
    }
}

/// Shares `shortfall` among the undecided neighbours on the unfolded surface.
fn hand_on(tree: &Tree, from: Id, shortfall: f32, owed: &mut [f32]) {
    let above = tree.link(from, Side::Above).id();
    let diagonal = |side| above.and_then(|above| tree.link(above, side).id());
    let heirs = [
        (tree.link(from, Side::Next).id(), 2.0),
        (above, 2.0),
        (diagonal(Side::Previous), 1.0),
        (diagonal(Side::Next), 1.0),
    ]
    .map(|(heir, weight)| Some((heir.filter(|heir| !owed[heir.index()].is_nan())?, weight)));
    let total: f32 = heirs.iter().flatten().map(|(_, weight)| weight).sum();
    for (heir, weight) in heirs.into_iter().flatten() {
        owed[heir.index()] += shortfall * weight / total;
    }
}
