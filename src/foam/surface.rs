//! A finished tree, laid out for cutting into layers.
//!
//! A layer passes through one storey of cells at each depth. Each storey is kept as one row, in the order
//! of the curve, so a layer reads a few rows straight through. Walking the tree itself spends most of its
//! time on cache misses.

use super::anchors::Anchors;
use super::gate::Phase;
use super::prism::{End, Prism};
use super::tree::{Cell, Tree};

#[derive(Clone, Copy, Debug)]
pub enum Node {
    Leaf(Anchors),
    /// Where the cell's two halves begin in the rows one depth down.
    Split(u32),
}

/// The cells of one depth and one storey.
struct Row {
    nodes: Vec<Node>,
    /// The rows one depth down, from the bottom up: two under quarters, one under halves, none under leaves.
    deeper: Vec<Row>,
}

pub struct Surface {
    pub roots: [Prism; 4],
    top_row: Row,
}

impl Surface {
    pub fn of(tree: &Tree) -> Self {
        let roots = tree.roots();
        Self { roots: roots.map(|root| root.prism), top_row: Row::of(tree, roots.into_iter()) }
    }

    /// The row at height `z` for each depth, and how it sees that height.
    pub fn rows_at(&self, z: f64) -> Vec<(&[Node], Phase)> {
        let mut rows = Vec::new();
        let (mut next, mut sample) = (Some(&self.top_row), self.roots[0]);
        while let Some(row) = next {
            rows.push((&row.nodes[..], Phase::of(&sample, z)));
            let upper = sample.is_upper(z);
            (next, sample) = (row.deeper.get(usize::from(upper)), sample.child(End::Entry, upper));
        }
        rows
    }
}

impl Row {
    fn of(tree: &Tree, cells: impl Iterator<Item = Cell>) -> Self {
        let mut split = Vec::new();
        let node = |cell: Cell| {
            if tree.is_leaf(cell.id) {
                return Node::Leaf(Anchors::of(tree, &cell));
            }
            split.push(cell);
            Node::Split(2 * (split.len() as u32 - 1))
        };
        let nodes = cells.map(node).collect();
        let storey = |upper| Self::under(tree, &split, upper);
        let deeper = match split.first() {
            None => Vec::new(),
            Some(cell) if cell.prism.is_quarter() => {
                <[Self; 2]>::from(rayon::join(|| storey(false), || storey(true))).into()
            }
            Some(_) => vec![storey(false)],
        };
        Self { nodes, deeper }
    }

    fn under(tree: &Tree, parents: &[Cell], upper: bool) -> Self {
        let half = |index: usize| tree.child(&parents[index / 2], End::BOTH[index % 2], upper);
        Self::of(tree, (0..2 * parents.len()).map(half))
    }
}
