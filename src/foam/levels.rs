//! Plain subdivision levels, chosen cell by cell.

use super::prism::{End, Prism};
use super::target::Target;
use super::tree::{Tree, Walk};

/// From this depth on the curve always reaches beyond the middle half of the starting cube.
pub const LEAST_DEPTH: u8 = 3;

/// How a density that lies between two levels picks one.
#[derive(Clone, Copy)]
pub enum Rounding {
    /// The paper's lower bound.
    Down,
    Nearest,
    Up,
}

impl Rounding {
    pub fn wants_split(self, prism: &Prism, density: f64) -> bool {
        // Densities arrive as `f32`, and a request for exactly the ceiling must reach it.
        const SLACK: f64 = 1e-6;
        let (shallow, deep) = (prism.plain_density(), prism.child(End::Entry, false).plain_density());
        !prism.is_deepest()
            && match self {
                Self::Down => density >= deep - SLACK,
                Self::Nearest => density > (shallow + deep) / 2.0,
                Self::Up => density > shallow + SLACK,
            }
    }
}

/// Splits leaves until each is at least at the level that `target` asks of it.
pub fn deepen(tree: &mut Tree, target: &Target, rounding: Rounding) {
    // A split can force others in branches already passed, and their children may want splitting too.
    let mut changed = true;
    while std::mem::take(&mut changed) {
        let mut walk = Walk::new(tree);
        while let Some(cell) = walk.next() {
            if cell.prism.depth >= LEAST_DEPTH {
                let Some(asked) = target.over(&cell.prism) else { continue };
                if tree.is_leaf(cell.id) && !rounding.wants_split(&cell.prism, asked.density) {
                    continue;
                }
            }
            if tree.is_leaf(cell.id) {
                tree.split(cell.id);
                changed = true;
            }
            walk.enter(tree, &cell);
        }
    }
}
