//! One layer's curve, in lattice coordinates.

use super::anchors::Anchors;
use super::gate::{Crossing, Gate, Phase};
use super::levels::LEAST_DEPTH;
use super::prism::{End, Prism};
use super::surface::{Node, Surface};
use crate::geometry::{Bounds, Point, Vector};

/// A vertex this near to the line between its neighbours, in line widths, is left out.
const STRAIGHT: f64 = 1e-3;

/// Where the curve at height `z` passes each gate, in order. Far from `window` it follows larger cells.
pub fn crossings(surface: &Surface, z: f64, window: Bounds) -> Vec<Crossing> {
    let rows = surface.rows_at(z);
    // A binary tree has about half of its nodes as leaves.
    let crossings = Vec::with_capacity(rows.iter().map(|(row, _)| row.len()).sum::<usize>() / 2 + 3);
    let mut tracer = Tracer { rows, z, window, crossings, first_depth: 0, last_depth: 0 };
    for (index, root) in surface.roots.iter().enumerate() {
        tracer.visit(root, index);
    }
    tracer.close()
}

/// The way through each cell: from one crossing to the next, and from the last back to the first.
pub fn passages(crossings: &[Crossing]) -> impl Iterator<Item = (Crossing, Crossing)> {
    let closing = crossings.last().copied().zip(crossings.first().copied());
    crossings.windows(2).map(|pair| (pair[0], pair[1])).chain(closing)
}

/// Replaces `out` with the corners of the closed curve through `crossings`.
pub fn corners(crossings: &[Crossing], out: &mut Vec<Point>) {
    out.clear();
    let Some(first) = crossings.first() else { return };
    let (mut corner, mut latest) = (first.at, first.at);
    out.push(corner);
    let mut extend = |to: Point| {
        let chord = to - corner;
        let bends = chord.cross(latest - corner).powi(2) > STRAIGHT * STRAIGHT * chord.dot(chord);
        if bends {
            corner = latest;
            out.push(corner);
        }
        latest = to;
    };
    passages(crossings).for_each(|(from, to)| {
        if let Some(turn) = from.detour(to) {
            extend(turn);
        }
        extend(to.at);
    });
}

struct Tracer<'a> {
    rows: Vec<(&'a [Node], Phase)>,
    z: f64,
    window: Bounds,
    /// The first cell's entry, then each cell's exit.
    crossings: Vec<Crossing>,
    first_depth: u8,
    last_depth: u8,
}

impl Tracer<'_> {
    #[inline(always)]
    fn visit(&mut self, prism: &Prism, index: usize) {
        match self.rows[usize::from(prism.depth)].0[index] {
            Node::Leaf(anchors) => self.pass_through(prism, anchors),
            Node::Split(halves) => self.descend(prism, halves as usize),
        }
    }

    fn descend(&mut self, prism: &Prism, halves: usize) {
        if self.is_out_of_sight(prism) {
            return self.pass_through(prism, Anchors::NONE);
        }
        let upper = prism.is_upper(self.z);
        self.visit(&prism.child(End::Entry, upper), halves);
        self.visit(&prism.child(End::Exit, upper), halves + 1);
    }

    /// The margin spares the leaves that share a gate with a leaf in the window.
    fn is_out_of_sight(&self, prism: &Prism) -> bool {
        prism.depth >= LEAST_DEPTH && !self.window.grown(2.0 * prism.height).contains(prism.apex)
    }

    #[inline(always)]
    fn pass_through(&mut self, prism: &Prism, anchors: Anchors) {
        if self.crossings.is_empty() {
            self.first_depth = prism.depth;
        }
        if prism.depth > self.last_depth {
            self.crossings.pop();
            self.cross(prism, End::Entry, anchors);
        }
        self.cross(prism, End::Exit, anchors);
        self.last_depth = prism.depth;
    }

    #[inline(always)]
    fn cross(&mut self, prism: &Prism, end: End, anchors: Anchors) {
        let gate = Gate::of(prism, end, self.rows[usize::from(prism.depth)].1);
        self.crossings.push(gate.crossing(gate.anchored_place(anchors.at(end))));
    }

    /// The first and last crossings are of one gate: keeps its owner's.
    fn close(mut self) -> Vec<Crossing> {
        if self.first_depth > self.last_depth {
            self.crossings.pop();
        } else {
            self.crossings.swap_remove(0);
        }
        self.crossings
    }
}
