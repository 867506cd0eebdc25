//! Gates: the faces through which the curve passes from one cell to the next.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::prism::{End, Prism, Route};
use crate::geometry::{Point, Vector};

/// A detour shorter than this, in line widths, is not worth a line of G-code.
const LEAST_DETOUR: f64 = 0.02;

/// A crossed face of a prism, at one height. A place on it is a fraction, from its end inside the closed curve to its
/// end outside.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    inside: Point,
    span: Point,
    per_length: f64,
    diagonal: bool,
    phase: Phase,
}

/// A height, as all the cells of one storey see it.
#[derive(Clone, Copy, Debug)]
pub struct Phase {
    per_height: f64,
    /// The share of the storey that lies below it.
    risen: f64,
    /// A free gate sweeps from 1 to 0 and back once in two storeys.
    sweep: f64,
}

impl Phase {
    pub fn of(prism: &Prism, z: f64) -> Self {
        let per_height = prism.height.recip();
        let storeys = z * per_height;
        let sweep = (storeys - (storeys as i64 & !1) as f64 - 1.0).abs();
        Self { per_height, risen: (z - prism.bottom) * per_height, sweep }
    }
}

/// Where the curve passes a gate.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub at: Point,
    /// The gate's direction, of length 1.
    along: Point,
}

impl Gate {
    pub fn at(prism: &Prism, end: End, z: f64) -> Self {
        Self::of(prism, end, Phase::of(prism, z))
    }

    #[inline]
    pub fn of(prism: &Prism, end: End, phase: Phase) -> Self {
        let [first, last] = prism.feet;
        let (apex_side, far_side, on_hypotenuse) = match (end, prism.route) {
            (End::Entry, Route::FromHypotenuse) => (first, last, true),
            (End::Exit, Route::ToHypotenuse) => (last, first, true),
            (End::Entry, _) => (prism.apex, first, false),
            (End::Exit, _) => (prism.apex, last, false),
        };
        let (inside, outside) =
            if prism.is_quarter() { (apex_side, far_side) } else { (far_side, apex_side) };
        let diagonal = prism.is_quarter() != on_hypotenuse;
        let per_height = phase.per_height;
        let per_length = match (diagonal, on_hypotenuse) {
            (false, _) => per_height,
            (true, false) => per_height * SQRT_2,
            (true, true) => per_height * FRAC_1_SQRT_2,
        };
        Self { inside, span: outside - inside, per_length, diagonal, phase }
    }

    /// The place when nothing above or below interferes. It stops short of the gate's ends, so that strands keep a
    /// line width apart.
    fn free_place(&self) -> f64 {
        let (from_inside, from_outside) =
            if self.diagonal { (0.5, FRAC_1_SQRT_2) } else { (FRAC_1_SQRT_2, 0.5) };
        between(self.phase.sweep, from_inside * self.per_length, 1.0 - from_outside * self.per_length)
    }

    /// The place when it has to be `floor` at the gate's bottom and `roof` at its top.
    /// It leaves its free sweep as late as it can without sweeping any faster: the paper's flip.
    pub fn anchored_place(&self, [floor, roof]: [Option<f64>; 2]) -> f64 {
        let risen = self.phase.risen;
        let hold = |place, anchor: Option<f64>, slack| {
            anchor.map_or(place, |anchor| between(place, anchor - slack, anchor + slack))
        };
        hold(hold(self.free_place(), floor, risen), roof, 1.0 - risen)
    }

    pub fn crossing(&self, place: f64) -> Crossing {
        Crossing { at: self.inside + self.span * place, along: self.span * self.per_length }
    }

    pub fn free_crossing(&self) -> Crossing {
        self.crossing(self.free_place())
    }

    /// The place of a point on the gate.
    pub fn place_of(&self, at: Point) -> f64 {
        (at - self.inside).dot(self.span) * self.per_length * self.per_length
    }

    /// The place where the path between two crossings, one on each side of this gate, passes it.
    pub fn place_between(&self, from: Crossing, to: Crossing) -> f64 {
        let offset = |at: Point| self.span.cross(at - self.inside);
        let (start, end) = match from.detour(to) {
            Some(turn) if offset(turn) * offset(from.at) > 0.0 => (turn, to.at),
            Some(turn) => (from.at, turn),
            None => (from.at, to.at),
        };
        self.place_of(start.lerp(end, offset(start) / (offset(start) - offset(end))))
    }
}

impl Crossing {
    /// The extra vertex that the path to `next` needs if it would meet either gate at less than 45°,
    /// and so run into its own continuation beyond that gate. It cannot meet both that way.
    #[inline]
    pub fn detour(self, next: Self) -> Option<Point> {
        self.steer_clear(next.at).or_else(|| next.steer_clear(self.at))
    }

    fn steer_clear(self, goal: Point) -> Option<Point> {
        let (ahead, aside) = (self.along.dot(goal - self.at), self.along.cross(goal - self.at));
        let excess = ahead.abs() - aside.abs();
        (excess > LEAST_DETOUR).then(|| {
            // A very short path has no room for the full half width.
            let reach = (aside.abs() + excess / 4.0).min(0.5);
            self.at + self.along * reach.copysign(ahead) + self.along.left() * reach.copysign(aside)
        })
    }
}

/// Like `f64::clamp`, without its checks.
fn between(value: f64, low: f64, high: f64) -> f64 {
    let raised = if value < low { low } else { value };
    if raised > high { high } else { raised }
}
