//! Plane and voxel geometry that several stages share. Lengths are millimetres, in bed coordinates.

mod groups;
mod point;
mod ring;
mod segments;
mod sheet;
mod voxels;

pub use groups::{Groups, cluster};
pub use point::{Bounds, Point, Vector, least, most, point};
pub use ring::{
    Ring, edges_of, polyline_length, ring_area, ring_contains, ring_edges, rings_area, rings_contain,
};
pub use segments::{Nearest, Segment, SegmentIndex, crossing, nearest_fraction};
pub use sheet::Sheet;
pub use voxels::{Box3, Grid};
