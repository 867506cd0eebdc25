//! The part of the foam that is really printed, and the cuts by which it is measured.
//!
//! The curve is longer at some heights of a cell than at others, and its strands crowd along certain planes.
//! A large part holds a fair share of each. A thin one does not, so only what it holds may be counted.

use rayon::prelude::*;

use super::lattice::Lattice;
use crate::geometry::{Grid, Point, Ring, edges_of, rings_area};

/// How many cuts stand for one storey of voxels in a small part, and in a large one.
const SMALL_PART_CUTS: usize = 4;
const LARGE_PART_CUTS: usize = 3;
/// Where those cuts lie within their slabs, storey by storey. Cuts at a fixed pitch would always catch the
/// gates at the same few places in their sweep, and misjudge the length by up to a percent.
const SAMPLE_PHASES: [f64; 4] = [0.125, 0.625, 0.875, 0.375];
/// A part with this share of its infill in one storey is thin: samples would not even out, so every layer is cut.
const MAJOR_SHARE: f64 = 1.0 / 6.0;
/// A part with more voxels is large. That is about an 80 mm cube.
const MOST_SMALL_VOXELS: usize = 100_000;
/// A voxel's side in patches, which are inside an outline or outside it as a whole.
const PATCHES: usize = 4;

/// One layer of an object's infill, in millimetres.
#[derive(Clone, Debug)]
pub struct Slice {
    pub bottom: f64,
    /// The layer's line follows the curve at this height.
    pub top: f64,
    /// Where the pattern is printed: outlines counter-clockwise, holes clockwise.
    pub outline: Vec<Ring>,
}

/// A curve to measure, in line widths.
pub struct Cut {
    pub z: f64,
    /// The height of foam that it stands for.
    pub thickness: f64,
    /// For each column of voxels, a bit for each patch that is printed.
    patches: Vec<u16>,
}

pub struct Filling {
    /// For each storey of voxels.
    pub cuts: Vec<Vec<Cut>>,
    /// The share of each voxel that is printed.
    pub shares: Vec<f32>,
    pub build: Build,
}

/// Decides how closely a part's foam is measured, and how often.
#[derive(Clone, Copy, PartialEq)]
pub enum Build {
    /// A few storeys hold most of the infill.
    Thin,
    /// More care costs it only a fraction of a second.
    Small,
    Large,
}

impl Filling {
    /// `slices` are lowest first.
    pub fn new(slices: &[Slice], lattice: &Lattice) -> Self {
        let voxels = &lattice.voxels;
        let storeys = (0..voxels.size[2]).into_par_iter();
        let volumes: Vec<f64> = storeys.clone().map(|storey| volume_in(slices, lattice, storey)).collect();
        let major = MAJOR_SHARE * volumes.iter().sum::<f64>();
        let build = match volumes.iter().any(|&volume| volume > major) {
            true => Build::Thin,
            false if voxels.voxel_count() <= MOST_SMALL_VOXELS => Build::Small,
            false => Build::Large,
        };
        let cuts_of = |storey: usize| match build {
            Build::Thin => layer_cuts(slices, lattice, storey),
            Build::Small => sample_cuts(slices, lattice, storey, SMALL_PART_CUTS),
            Build::Large => sample_cuts(slices, lattice, storey, LARGE_PART_CUTS),
        };
        let cuts: Vec<Vec<Cut>> = storeys.map(cuts_of).collect();

        let mut shares = vec![0.0; voxels.voxel_count()];
        for (shares, cuts) in shares.chunks_mut(voxels.size[0] * voxels.size[1]).zip(&cuts) {
            for cut in cuts {
                for (column, share) in shares.iter_mut().enumerate() {
                    *share += cut.share(column) * (cut.thickness / voxels.step) as f32;
                }
            }
        }
        Self { cuts, shares, build }
    }
}

impl Cut {
    /// The share of a column that is printed.
    pub fn share(&self, column: usize) -> f32 {
        self.patches[column].count_ones() as f32 / (PATCHES * PATCHES) as f32
    }

    /// The column that holds `at`, if the pattern is printed there.
    #[inline]
    pub fn printed_column(&self, voxels: &Grid, at: Point) -> Option<usize> {
        let per_patch = PATCHES as f64 * voxels.step.recip();
        let (x, y) = ((at.x - voxels.origin[0]) * per_patch, (at.y - voxels.origin[1]) * per_patch);
        if x < 0.0 || y < 0.0 {
            return None;
        }
        let (x, y) = (x as u32 as usize, y as u32 as usize);
        if x >= PATCHES * voxels.size[0] || y >= PATCHES * voxels.size[1] {
            return None;
        }
        let (column, bit) = patch(voxels, x, y);
        (self.patches[column] & bit != 0).then_some(column)
    }
}

/// The column that holds a patch, and the patch's bit in it.
#[inline]
fn patch(voxels: &Grid, x: usize, y: usize) -> (usize, u16) {
    (x / PATCHES + y / PATCHES * voxels.size[0], 1 << (x % PATCHES + y % PATCHES * PATCHES))
}

/// How much of a slice's height lies in a storey; not positive if none does.
fn thickness_in(slice: &Slice, lattice: &Lattice, storey: usize) -> f64 {
    let (step, floor) = (lattice.voxels.step, storey as f64 * lattice.voxels.step);
    lattice.height_of(slice.top).min(floor + step) - lattice.height_of(slice.bottom).max(floor)
}

fn slices_in<'s>(slices: &'s [Slice], lattice: &Lattice, storey: usize) -> impl Iterator<Item = &'s Slice> {
    slices.iter().filter(move |slice| thickness_in(slice, lattice, storey) > 0.0)
}

/// In no particular unit.
fn volume_in(slices: &[Slice], lattice: &Lattice, storey: usize) -> f64 {
    let area = |slice: &Slice| rings_area(&slice.outline);
    slices_in(slices, lattice, storey).map(|slice| area(slice) * thickness_in(slice, lattice, storey)).sum()
}

fn layer_cuts(slices: &[Slice], lattice: &Lattice, storey: usize) -> Vec<Cut> {
    let cut = |slice: &Slice| Cut {
        z: lattice.height_of(slice.top),
        thickness: thickness_in(slice, lattice, storey),
        patches: patches_inside(&slice.outline, lattice),
    };
    slices_in(slices, lattice, storey).map(cut).collect()
}

fn sample_cuts(slices: &[Slice], lattice: &Lattice, storey: usize, count: usize) -> Vec<Cut> {
    let thickness = lattice.voxels.step / count as f64;
    let mut cuts = Vec::new();
    for slab in storey * count..(storey + 1) * count {
        let z = (slab as f64 + SAMPLE_PHASES[storey % SAMPLE_PHASES.len()]) * thickness;
        let holder = slices.get(slices.partition_point(|slice| lattice.height_of(slice.top) < z));
        if let Some(slice) = holder.filter(|slice| lattice.height_of(slice.bottom) <= z) {
            cuts.push(Cut { z, thickness, patches: patches_inside(&slice.outline, lattice) });
        }
    }
    cuts
}

/// Marks the patches whose centres lie inside `outline`, row by row.
fn patches_inside(outline: &[Ring], lattice: &Lattice) -> Vec<u16> {
    let voxels = &lattice.voxels;
    let side = voxels.step / PATCHES as f64;
    let first_past = |axis: usize, value: f64| {
        (((value - voxels.origin[axis]) / side - 0.5).ceil() as usize).min(PATCHES * voxels.size[axis])
    };
    let mut crossings = Vec::new();
    for edge in edges_of(outline) {
        let [from, to] = edge.map(|at| lattice.off_bed(at));
        for row in first_past(1, from.y.min(to.y))..first_past(1, from.y.max(to.y)) {
            let y = voxels.origin[1] + (row as f64 + 0.5) * side;
            crossings.push((row, first_past(0, from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y))));
        }
    }
    crossings.sort_unstable();
    let mut patches = vec![0; voxels.size[0] * voxels.size[1]];
    for pair in crossings.chunks_exact(2) {
        let ((row, enter), (_, leave)) = (pair[0], pair[1]);
        for x in enter..leave {
            let (column, bit) = patch(voxels, x, row);
            patches[column] |= bit;
        }
    }
    patches
}
