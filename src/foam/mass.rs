//! An estimate of the mass that a split adds.
//!
//! The paper gives 0 for a route from leg to leg and √½ legs of line for the others. That holds on
//! average, but a single split moves gates that it shares with its neighbours, and adds little where a
//! deeper neighbour has moved them already. The figures here are means over measured splits in randomly
//! dithered foam; a test holds them to that.

use super::prism::{End, Route};
use super::tree::{Cell, Link, Side, Tree};

/// The mass with `cell` split less the mass without, its neighbours' change included.
pub fn split_gain(tree: &Tree, cell: &Cell) -> f64 {
    added_legs(tree, cell) * cell.prism.leg() * cell.prism.height
}

/// The mean line added per layer, in legs.
fn added_legs(tree: &Tree, &Cell { id, ref prism }: &Cell) -> f64 {
    // Gates of different depths disagree where they sweep to their inside ends: at the top of even storeys.
    let in_even_storey = ((prism.bottom / prism.height) as u32).is_multiple_of(2);
    let beyond = tree.link(id, if in_even_storey { Side::Above } else { Side::Below });
    let is_deeper_beyond = |end: End| match beyond {
        Link::Level(beyond) | Link::Deeper(beyond) => tree.link(beyond, end.into()).is_deeper(),
        Link::Nothing | Link::Shallower(_) => false,
    };
    let (hypotenuse, leg) = match prism.route {
        Route::FromHypotenuse => (End::Entry, End::Exit),
        Route::ToHypotenuse => (End::Exit, End::Entry),
        Route::LegToLeg if !prism.is_quarter() => return 0.0,
        Route::LegToLeg if beyond.is_deeper() || End::BOTH.into_iter().any(is_deeper_beyond) => return -0.1,
        Route::LegToLeg => return 0.35,
    };
    if tree.link(id, hypotenuse.into()).is_deeper() {
        return 0.02;
    }
    let is_deeper_aslant = is_deeper_beyond(if prism.is_quarter() { leg } else { hypotenuse });
    match (prism.is_quarter(), beyond.is_deeper(), is_deeper_aslant) {
        (_, false, false) => 0.77,
        (_, _, true) => 0.44,
        (true, true, false) => 0.54,
        (false, true, false) => 0.33,
    }
}
