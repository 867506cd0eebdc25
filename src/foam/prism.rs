//! The shape of a cell. Lengths are in line widths, from the middle of the starting cube's floor.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use crate::geometry::{Point, point};

/// The height of the deepest cells. In smaller ones the line would lie on itself.
pub const LEAST_HEIGHT: f64 = 2.0;

/// Which faces of a prism the curve passes through. The paper's names are A, L and R.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    LegToLeg,
    FromHypotenuse,
    ToHypotenuse,
}

impl Route {
    /// The route through the half of the triangle at `end`.
    pub fn half(self, end: End) -> Self {
        match (self, end) {
            (Self::FromHypotenuse, End::Entry) | (Self::ToHypotenuse, End::Exit) => Self::LegToLeg,
            (_, End::Entry) => Self::FromHypotenuse,
            (_, End::Exit) => Self::ToHypotenuse,
        }
    }

    /// The mean length of the route among cells of its own size, in legs.
    fn length(self) -> f64 {
        if self == Self::LegToLeg { FRAC_1_SQRT_2 } else { 0.5 }
    }
}

/// Where the curve comes into a cell, or leaves it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Entry,
    Exit,
}

impl End {
    pub const BOTH: [Self; 2] = [Self::Entry, Self::Exit];
}

/// An upright prism on a right triangle: a quarter of a lattice cube at even depths, a half at odd ones.
#[derive(Clone, Copy, Debug)]
pub struct Prism {
    /// The corner with the right angle.
    pub apex: Point,
    /// The ends of the hypotenuse, in the order that the curve passes them.
    pub feet: [Point; 2],
    pub bottom: f64,
    /// Also the side of the lattice cube.
    pub height: f64,
    pub depth: u8,
    pub route: Route,
}

impl Prism {
    /// The quarters of the starting cube, counter-clockwise.
    pub fn roots(side: f64) -> [Self; 4] {
        let corners = [point(-1.0, -1.0), point(1.0, -1.0), point(1.0, 1.0), point(-1.0, 1.0)];
        std::array::from_fn(|index| Self {
            apex: point(0.0, 0.0),
            feet: [index, (index + 1) % 4].map(|corner| corners[corner] * (side / 2.0)),
            bottom: 0.0,
            height: side,
            depth: 0,
            route: Route::LegToLeg,
        })
    }

    /// A quarter splits into two storeys of two halves; a half splits into two quarters.
    pub fn is_quarter(&self) -> bool {
        self.depth.is_multiple_of(2)
    }

    pub fn is_deepest(&self) -> bool {
        self.is_quarter() && self.height <= LEAST_HEIGHT
    }

    /// The child at `end`. Only a quarter has an `upper` storey.
    pub fn child(&self, end: End, upper: bool) -> Self {
        let height = if self.is_quarter() { self.height / 2.0 } else { self.height };
        Self {
            apex: (self.feet[0] + self.feet[1]) / 2.0,
            feet: match end {
                End::Entry => [self.feet[0], self.apex],
                End::Exit => [self.apex, self.feet[1]],
            },
            bottom: if upper { self.bottom + height } else { self.bottom },
            height,
            depth: self.depth + 1,
            route: self.route.half(end),
        }
    }

    /// The second half of a triangle, given the first.
    pub fn twin(&self, route: Route) -> Self {
        Self { feet: [self.feet[1], self.apex * 2.0 - self.feet[0]], route, ..*self }
    }

    /// Whether height `z` lies in the upper storey of this cell's children.
    pub fn is_upper(&self, z: f64) -> bool {
        self.is_quarter() && z >= self.bottom + self.height / 2.0
    }

    pub fn top(&self) -> f64 {
        self.bottom + self.height
    }

    pub fn leg(&self) -> f64 {
        if self.is_quarter() { self.height * FRAC_1_SQRT_2 } else { self.height }
    }

    pub fn volume(&self) -> f64 {
        self.height.powi(3) * if self.is_quarter() { 0.25 } else { 0.5 }
    }

    pub fn centroid(&self) -> [f64; 3] {
        let middle = (self.apex + self.feet[0] + self.feet[1]) * (1.0 / 3.0);
        [middle.x, middle.y, self.bottom + self.height / 2.0]
    }

    /// The volume of line in this cell when its neighbours are as deep as it is.
    pub fn mass(&self) -> f64 {
        self.route.length() * self.leg() * self.height
    }

    /// The density of a foam made only of cells of this size, where each route is as common as the others.
    pub fn plain_density(&self) -> f64 {
        ((2.0 + SQRT_2) / 3.0 / self.leg()).min(super::CEILING)
    }
}
