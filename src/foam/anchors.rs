//! Vertical continuity: where each gate has to begin and end to meet what lies below and above it.

use super::gate::Gate;
use super::prism::{End, Prism};
use super::tree::{Cell, Id, Link, Side, Tree};

/// Places are stored as 16-bit fractions, since there are four to a leaf.
const WHOLE: f64 = u16::MAX as f64;
/// No anchor lies at the very end of a gate, which frees 0 to mean none.
const FREE: u16 = 0;

/// For each [`End`] of a leaf, the curve's place at the bottom and the top of the gate. The gate between two
/// leaves belongs to the deeper one, or to the earlier of equals; only its owner has anchors for it.
#[derive(Clone, Copy, Debug)]
pub struct Anchors([[u16; 2]; 2]);

impl Anchors {
    pub const NONE: Self = Self([[FREE; 2]; 2]);

    pub fn of(tree: &Tree, leaf: &Cell) -> Self {
        let mut anchors = Self::NONE;
        let owned = End::BOTH.map(|end| owns_gate(tree, leaf.id, end));
        for (face, side) in [Side::Below, Side::Above].into_iter().enumerate() {
            let z = if side == Side::Below { leaf.prism.bottom } else { leaf.prism.top() };
            let beyond = tree.link(leaf.id, side);
            for end in End::BOTH.into_iter().filter(|&end| owned[end as usize]) {
                if let Some(place) = anchor(tree, leaf, end, z, beyond) {
                    anchors.0[end as usize][face] = (place * WHOLE + 0.5) as u16;
                }
            }
        }
        anchors
    }

    pub fn at(self, end: End) -> [Option<f64>; 2] {
        self.0[end as usize].map(|place| (place != FREE).then(|| f64::from(place) * WHOLE.recip()))
    }
}

fn owns_gate(tree: &Tree, leaf: Id, end: End) -> bool {
    match tree.link(leaf, end.into()) {
        Link::Level(_) => end == End::Exit,
        link => !link.is_deeper(),
    }
}

/// The place where a leaf's gate has to meet what lies `beyond` its top or bottom, at height `z`.
#[inline]
fn anchor(tree: &Tree, leaf: &Cell, end: End, z: f64, beyond: Link) -> Option<f64> {
    match beyond {
        Link::Deeper(_) => Some(meet_deeper_gate(&leaf.prism, end, z)),
        Link::Level(beyond) if tree.link(beyond, end.into()).is_deeper() => {
            Some(meet_deeper_gate(&leaf.prism, end, z))
        }
        Link::Shallower(_) if end != leaf.id.end() => Some(meet_larger_cell(tree, leaf, z)),
        _ => None,
    }
}

fn meet_deeper_gate(prism: &Prism, end: End, z: f64) -> f64 {
    Gate::at(prism, end, z).place_of(Gate::at(&prism.child(end, false), end, z).free_crossing().at)
}

/// The gate between twins ends in the middle of a larger cell, and has to meet the path through that cell.
/// Both twins are then leaves, so the first owns the gate.
fn meet_larger_cell(tree: &Tree, first: &Cell, z: f64) -> f64 {
    let twins = [(first.id, first.prism), (first.id.twin(), first.prism.twin(tree.route(first.id.twin())))];
    let [entry, exit] = End::BOTH.map(|end| {
        let (id, prism) = twins[end as usize];
        let deepest = if tree.link(id, end.into()).is_deeper() { prism.child(end, false) } else { prism };
        Gate::at(&deepest, end, z).free_crossing()
    });
    Gate::at(&first.prism, End::Exit, z).place_between(entry, exit)
}
