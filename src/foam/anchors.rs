//! Vertical continuity: where each gate has to begin and end to meet what lies below and above it.

use super::gate::Gate;
use super::prism::End;
use super::tree::{Cell, Id, Link, Side, Tree, Walk};

/// Places are stored as 16-bit fractions, since there are four to a leaf.
const WHOLE: f64 = u16::MAX as f64;
/// No anchor lies at the very end of a gate, which frees 0 to mean none.
const FREE: u16 = 0;

/// For each leaf and [`End`], the curve's place at the bottom and the top of the gate. The gate between
/// two leaves belongs to the deeper one, or to the earlier of equals; only its owner's entry is filled in.
pub struct Anchors(Vec<[[u16; 2]; 2]>);

impl Anchors {
    pub fn of(tree: &Tree) -> Self {
        let mut places = vec![[[FREE; 2]; 2]; tree.id_limit()];
        let mut walk = Walk::new(tree);
        while let Some(parent) = walk.next() {
            if tree.is_leaf(parent.id) {
                continue;
            }
            walk.enter(tree, &parent);
            for (seat, id) in tree.children(parent.id).enumerate().filter(|&(_, id)| tree.is_leaf(id)) {
                let leaf = tree.child(&parent, id.end(), seat >= 2);
                for end in End::BOTH.into_iter().filter(|&end| owns_gate(tree, id, end)) {
                    let ends = [Side::Below, Side::Above].map(|side| anchor(tree, &parent, &leaf, end, side));
                    places[id.index()][end as usize] =
                        ends.map(|place| place.map_or(FREE, |place| (place * WHOLE + 0.5) as u16));
                }
            }
        }
        Self(places)
    }

    pub fn get(&self, leaf: Id, end: End) -> [Option<f64>; 2] {
        self.0[leaf.index()][end as usize]
            .map(|place| (place != FREE).then(|| f64::from(place) * WHOLE.recip()))
    }
}

fn owns_gate(tree: &Tree, leaf: Id, end: End) -> bool {
    match tree.link(leaf, end.into()) {
        Link::Level(_) => end == End::Exit,
        link => !link.is_deeper(),
    }
}

/// The place on a leaf's gate at its bottom or top, if the gate is not free to end where it likes.
#[inline]
fn anchor(tree: &Tree, parent: &Cell, leaf: &Cell, end: End, side: Side) -> Option<f64> {
    let gate = Gate::of(&leaf.prism, end);
    let z = if side == Side::Below { leaf.prism.bottom } else { leaf.prism.top() };
    let meet_deeper_gate = || gate.place_of(Gate::of(&leaf.prism.child(end, false), end).free_crossing(z).at);
    match tree.link(leaf.id, side) {
        Link::Deeper(_) => Some(meet_deeper_gate()),
        Link::Level(beyond) if tree.link(beyond, end.into()).is_deeper() => Some(meet_deeper_gate()),
        // The gate between twins ends in the middle of a larger cell, and has to meet that cell's path.
        Link::Shallower(_) if end != leaf.id.end() => {
            let [entry, exit] = End::BOTH.map(|end| {
                let twin = if end == leaf.id.end() { leaf.id } else { leaf.id.twin() };
                let mut deepest = parent.prism.child(end, false);
                if tree.link(twin, end.into()).is_deeper() {
                    deepest = deepest.child(end, false);
                }
                Gate::of(&deepest, end).free_crossing(z)
            });
            Some(gate.place_between(entry, exit))
        }
        _ => None,
    }
}
