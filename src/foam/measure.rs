//! The mass that a foam really lays in each voxel.

use rayon::prelude::*;

use super::cubes::locate;
use super::curve;
use super::gate::Crossing;
use super::surface::Surface;
use super::target::Target;
use super::tree::Tree;
use crate::geometry::{Bounds, Grid, Vector, point};

/// How many layers stand for one storey of voxels.
const CUTS: usize = 3;
/// Where the cuts lie within their slabs, storey by storey. Cuts at a fixed pitch would always catch the
/// gates at the same few places in their sweep, and misjudge the length by up to a percent.
const CUT_PHASES: [f64; 4] = [0.125, 0.625, 0.875, 0.375];

/// The mass laid in each voxel less the mass asked, or 0 where it is not covered.
pub fn excess(tree: &Tree, target: &Target) -> Vec<f32> {
    let surface = Surface::of(tree);
    let voxels = target.voxels;
    let corner = point(voxels.origin[0], voxels.origin[1]);
    let window = Bounds { min: corner, max: corner * -1.0 };
    let slab = voxels.step / CUTS as f64;
    let volume = voxels.step.powi(3) as f32;

    let mut excess = vec![0.0; target.density.len()];
    let per_storey = voxels.size[0] * voxels.size[1];
    let storeys = excess.par_chunks_mut(per_storey).zip(target.density.par_chunks(per_storey));
    storeys.enumerate().for_each(|(storey, (excess, asked))| {
        for cut in storey * CUTS..(storey + 1) * CUTS {
            let z = (cut as f64 + CUT_PHASES[storey % CUT_PHASES.len()]) * slab;
            add_lengths(&curve::crossings(&surface, z, window), &voxels, excess);
        }
        for (excess, asked) in excess.iter_mut().zip(asked) {
            *excess = if asked.is_nan() { 0.0 } else { *excess * slab as f32 - asked * volume };
        }
    });
    excess
}

/// Adds the length of a closed curve to the voxels of one storey.
fn add_lengths(crossings: &[Crossing], voxels: &Grid, lengths: &mut [f32]) {
    let per_step = voxels.step.recip();
    curve::passages(crossings).for_each(|(from, to)| {
        let length = match from.detour(to) {
            Some(turn) => from.at.distance(turn) + turn.distance(to.at),
            None => from.at.distance(to.at),
        };
        let mut lay = |fraction: f64, length: f64| {
            let at = from.at.lerp(to.at, fraction);
            if let Some(voxel) = locate(voxels, [at.x, at.y, 0.0]) {
                lengths[voxel] += length as f32;
            }
        };
        if length <= voxels.step {
            return lay(0.5, length);
        }
        let pieces = (2.0 * length * per_step) as u32;
        let share = f64::from(pieces).recip();
        (0..pieces).for_each(|piece| lay((f64::from(piece) + 0.5) * share, length * share));
    });
}
