//! One layer's curve, in lattice coordinates.

use super::anchors::Anchors;
use super::gate::{Crossing, Gate};
use super::levels::LEAST_DEPTH;
use super::prism::End;
use super::tree::{Cell, Tree};
use crate::geometry::{Bounds, Point, Vector};

/// A vertex this near to the line between its neighbours, in line widths, is left out.
const STRAIGHT: f64 = 1e-3;

/// Appends the closed curve at height `z` to `out`. Far from `window` it follows larger cells.
pub fn trace(tree: &Tree, anchors: &Anchors, z: f64, window: Bounds, out: &mut Vec<Point>) {
    let mut tracer =
        Tracer { tree, anchors, z, window, crossings: Vec::new(), first_depth: 0, last_depth: 0 };
    for root in tree.roots() {
        tracer.descend(&root);
    }
    let crossings = tracer.close();
    for (&from, &to) in crossings.iter().zip(crossings.iter().cycle().skip(1)) {
        extend(out, from.at);
        if let Some(turn) = from.detour(to) {
            extend(out, turn);
        }
    }
}

fn extend(path: &mut Vec<Point>, to: Point) {
    if let [.., before, last] = &mut path[..] {
        let chord = to - *before;
        if chord.cross(*last - *before).powi(2) < STRAIGHT * STRAIGHT * chord.dot(chord) {
            *last = to;
            return;
        }
    }
    path.push(to);
}

struct Tracer<'a> {
    tree: &'a Tree,
    anchors: &'a Anchors,
    z: f64,
    window: Bounds,
    /// The first cell's entry, then each cell's exit.
    crossings: Vec<Crossing>,
    first_depth: u8,
    last_depth: u8,
}

impl Tracer<'_> {
    fn descend(&mut self, cell: &Cell) {
        if self.tree.is_leaf(cell.id) || self.is_out_of_sight(cell) {
            return self.pass_through(cell);
        }
        let upper = cell.prism.is_quarter() && self.z >= cell.prism.bottom + cell.prism.height / 2.0;
        self.descend(&self.tree.child(cell, End::Entry, upper));
        self.descend(&self.tree.child(cell, End::Exit, upper));
    }

    /// The margin spares the leaves that share a gate with a leaf in the window.
    fn is_out_of_sight(&self, cell: &Cell) -> bool {
        cell.prism.depth >= LEAST_DEPTH
            && !self.window.grown(2.0 * cell.prism.height).contains(cell.prism.apex)
    }

    fn pass_through(&mut self, cell: &Cell) {
        if self.crossings.is_empty() {
            self.first_depth = cell.prism.depth;
        }
        if cell.prism.depth > self.last_depth {
            self.crossings.pop();
            self.crossings.push(self.crossing(cell, End::Entry));
        }
        self.crossings.push(self.crossing(cell, End::Exit));
        self.last_depth = cell.prism.depth;
    }

    #[inline(always)]
    fn crossing(&self, cell: &Cell, end: End) -> Crossing {
        let gate = Gate::of(&cell.prism, end);
        gate.crossing(gate.anchored_place(self.z, self.anchors.get(cell.id, end)))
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
