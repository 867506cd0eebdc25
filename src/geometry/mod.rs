//! Plane and voxel geometry that several stages share. Lengths are millimetres, in bed coordinates.

mod point;
mod voxels;

pub use point::{Bounds, Point, Vector, point};
pub use voxels::{Box3, Grid};
