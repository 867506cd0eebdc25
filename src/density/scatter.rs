//! Interpolates values known at scattered points onto a regular lattice.

use rayon::prelude::*;
use rstar::primitives::GeomWithData;
use rstar::{PointDistance, RTree};

use super::raster::Raster;
use crate::geometry::Box3;
use crate::profile::Map;

pub const MAX_POINTS: usize = 5_000_000;

/// The lattice is a few times finer than the points, within these bounds on its nodes.
const NODES_PER_POINT: usize = 16;
const LEAST_NODES: usize = 1 << 15;
const MOST_NODES: usize = 1 << 18;

/// Enough to surround a place in three dimensions, and few enough to keep detail.
const NEIGHBOURS: usize = 14;
/// A search by radius that finds this many has guessed too large a radius.
const CROWD: usize = 5 * NEIGHBOURS;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub at: [f64; 3],
    pub value: f64,
}

pub fn extent(points: impl Iterator<Item = [f64; 3]>) -> Box3 {
    let nothing = Box3 { min: [f64::INFINITY; 3], max: [f64::NEG_INFINITY; 3] };
    points.fold(nothing, |extent, at| extent.union(&Box3 { min: at, max: at }))
}

/// `samples` must not be empty. Linear fields come out exactly, and nothing leaves the samples' range.
pub fn raster(mut samples: Vec<Sample>, extent: Box3, map: &Map) -> Raster {
    // A flat result often has rounding noise where its third coordinate should be zero.
    let longest = extent.size().into_iter().fold(f64::MIN_POSITIVE, f64::max);
    let sides = extent.size().map(|side| if side > 1e-6 * longest { side / longest } else { 0.0 });
    for Sample { at, .. } in &mut samples {
        *at = std::array::from_fn(|axis| ((at[axis] - extent.min[axis]) / longest).min(sides[axis]).abs());
    }
    let samples = merge_duplicates(samples);
    let widen = |(low, high): (f64, f64), sample: &Sample| (low.min(sample.value), high.max(sample.value));
    let (low, high) = samples.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);

    let size = lattice_size(sides, samples.len());
    let step: [f64; 3] = std::array::from_fn(|axis| sides[axis] / (size[axis] - 1).max(1) as f64);
    let interpolant = match Rectilinear::detect(&samples) {
        Some(grid) => Interpolant::Grid(grid),
        None => Interpolant::Cloud(Cloud::new(&samples)),
    };
    let mut cells = vec![0.0; size.iter().product()];
    cells.par_chunks_mut(size[0]).enumerate().for_each(|(row, cells)| {
        let mut trail = Trail::default();
        for (column, cell) in cells.iter_mut().enumerate() {
            let node = [column, row % size[1], row / size[1]];
            let at = std::array::from_fn(|axis| step[axis] * node[axis] as f64);
            let value = match &interpolant {
                Interpolant::Grid(grid) => grid.value(at),
                Interpolant::Cloud(cloud) => cloud.value(at, &mut trail),
            };
            *cell = map.apply(value.clamp(low, high)) as f32;
        }
    });
    Raster::from_nodes(cells, size, sides.map(|side| (side > 0.0).then_some(side)))
}

/// Also sorts them by X, then Y, then Z.
fn merge_duplicates(mut samples: Vec<Sample>) -> Vec<Sample> {
    // The coordinates are not negative, so their bits sort as they do.
    samples.par_sort_by_key(|sample| sample.at.map(f64::to_bits));
    let mean = |same: &[Sample]| same.iter().map(|sample| sample.value).sum::<f64>() / same.len() as f64;
    samples.chunk_by(|a, b| a.at == b.at).map(|same| Sample { at: same[0].at, value: mean(same) }).collect()
}

/// Nearly even spacing, but with some nodes across even a thin side, since it may be stretched.
fn lattice_size(sides: [f64; 3], points: usize) -> [usize; 3] {
    let budget = (points * NODES_PER_POINT).clamp(LEAST_NODES, MOST_NODES);
    let size = |per_side: usize| {
        sides.map(|side| if side > 0.0 { ((side * per_side as f64) as usize).max(12) + 1 } else { 1 })
    };
    let fitting = (12..=2048).take_while(|&per_side| size(per_side).iter().product::<usize>() <= budget);
    size(fitting.last().unwrap_or(12))
}

enum Interpolant<'a> {
    Grid(Rectilinear<'a>),
    Cloud(Cloud),
}

/// Samples at every crossing of some lines along each axis, however unevenly spaced.
struct Rectilinear<'a> {
    lines: [Vec<f64>; 3],
    /// Z runs fastest.
    samples: &'a [Sample],
}

impl<'a> Rectilinear<'a> {
    fn detect(samples: &'a [Sample]) -> Option<Self> {
        let lines: [Vec<f64>; 3] = std::array::from_fn(|axis| {
            let mut coordinates: Vec<f64> = samples.iter().map(|sample| sample.at[axis]).collect();
            coordinates.sort_unstable_by(f64::total_cmp);
            coordinates.dedup();
            coordinates
        });
        let crossings = lines.iter().try_fold(1usize, |product, lines| product.checked_mul(lines.len()))?;
        (crossings == samples.len()).then_some(Self { lines, samples })
    }

    fn value(&self, at: [f64; 3]) -> f64 {
        let [xs, ys, zs] = std::array::from_fn(|axis| {
            let lines = &self.lines[axis];
            let above = lines.partition_point(|&line| line < at[axis]).min(lines.len() - 1);
            let below = above.saturating_sub(1);
            let gap = lines[above] - lines[below];
            let share = if gap > 0.0 { ((at[axis] - lines[below]) / gap).min(1.0) } else { 1.0 };
            [(below, 1.0 - share), (above, share)]
        });
        let blend = |pair: [(usize, f64); 2], value: &dyn Fn(usize) -> f64| {
            pair.iter().map(|&(line, share)| share * value(line)).sum::<f64>()
        };
        let sample = |x: usize, y: usize, z: usize| {
            self.samples[(x * self.lines[1].len() + y) * self.lines[2].len() + z].value
        };
        blend(xs, &|x| blend(ys, &|y| blend(zs, &|z| sample(x, y, z))))
    }
}

/// Moving least squares: one plane through all the samples, plus a local plane through what that leaves.
/// The first carries the slope across gaps and along directions in which the neighbours are not spread.
struct Cloud {
    trend: Plane,
    residuals: RTree<GeomWithData<[f64; 3], f64>>,
}

/// The last search along a row of nodes, which speeds up the next.
#[derive(Default)]
struct Trail {
    at: [f64; 3],
    nearest: Vec<(Sample, f64)>,
    residual: f64,
    /// How far from `at` that residual is good enough.
    holds_for: f64,
}

impl Cloud {
    fn new(samples: &[Sample]) -> Self {
        let trend = Plane::fit(samples.iter().map(|&sample| (sample, 1.0)), 1e-12);
        let residuals =
            samples.iter().map(|sample| GeomWithData::new(sample.at, sample.value - trend.value(sample.at)));
        Self { residuals: RTree::bulk_load(residuals.collect()), trend }
    }

    /// Replaces the neighbours of a nearby place with those of `at`, each with its distance, farthest last.
    fn find_neighbours(&self, at: [f64; 3], nearest: &mut Vec<(Sample, f64)>) {
        let measured = |point: &GeomWithData<[f64; 3], f64>| {
            (Sample { at: *point.geom(), value: point.data }, point.distance_2(&at).sqrt())
        };
        // Searching a ball is several times faster than searching outwards, if it is about the right size.
        let radius = nearest.last().map_or(0.0, |&(_, distance)| 1.25 * distance);
        nearest.clear();
        let inside = self.residuals.locate_within_distance(at, radius * radius);
        nearest.extend(inside.take(CROWD).map(measured));
        if (NEIGHBOURS..CROWD).contains(&nearest.len()) {
            nearest.select_nth_unstable_by(NEIGHBOURS - 1, |a, b| a.1.total_cmp(&b.1));
            nearest.truncate(NEIGHBOURS);
        } else {
            nearest.clear();
            nearest.extend(self.residuals.nearest_neighbor_iter(at).take(NEIGHBOURS).map(measured));
        }
    }

    fn value(&self, at: [f64; 3], trail: &mut Trail) -> f64 {
        if at.distance_2(&trail.at) >= trail.holds_for.powi(2) {
            self.find_neighbours(at, &mut trail.nearest);
            let distances = trail.nearest.iter().map(|&(_, distance)| distance);
            let (closest, farthest) =
                (distances.clone().fold(f64::INFINITY, f64::min), distances.fold(0.0, f64::max));
            // In the empty space around a part, searches are at their slowest and hardly matter.
            trail.holds_for = if closest > 0.9 * farthest { 0.5 * closest } else { 0.0 };
            (trail.at, trail.residual) = (at, Self::residual(at, &trail.nearest));
        }
        self.trend.value(at) + trail.residual
    }

    fn residual(at: [f64; 3], nearest: &[(Sample, f64)]) -> f64 {
        // Weights soar at a sample, so that the result passes through it, and fade at the last one, so
        // that the result does not jump where the neighbours change.
        let reach = nearest.last().map_or(0.0, |&(_, distance)| 1.05 * distance).max(1e-12);
        let weight = |distance: f64| ((reach - distance) / (distance + 1e-3 * reach)).powi(2);
        let local = Plane::fit(nearest.iter().map(|&(sample, distance)| (sample, weight(distance))), 1e-3);
        let residuals = || nearest.iter().map(|(sample, _)| sample.value);
        let (low, high) =
            (residuals().fold(f64::INFINITY, f64::min), residuals().fold(f64::NEG_INFINITY, f64::max));
        local.value(at).max(low).min(high)
    }
}

struct Plane {
    through: Sample,
    slope: [f64; 3],
}

impl Plane {
    /// The weighted least-squares fit. It is level in any direction along which the samples' variance
    /// is well under `damping` times their whole variance.
    fn fit(weighted: impl Iterator<Item = (Sample, f64)> + Clone, damping: f64) -> Self {
        let total: f64 = weighted.clone().map(|(_, weight)| weight).sum();
        let mut through = Sample { at: [0.0; 3], value: 0.0 };
        for (sample, weight) in weighted.clone() {
            through.value += sample.value * weight / total;
            (0..3).for_each(|axis| through.at[axis] += sample.at[axis] * weight / total);
        }
        // The normal equations, each with its right-hand side last.
        let mut rows = [[0.0; 4]; 3];
        for (sample, weight) in weighted {
            let [x, y, z] = std::array::from_fn(|axis| sample.at[axis] - through.at[axis]);
            let terms = [x, y, z, sample.value - through.value];
            for (row, factor) in rows.iter_mut().zip(terms) {
                row.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * factor * term);
            }
        }
        let ridge = damping * (rows[0][0] + rows[1][1] + rows[2][2]) + f64::MIN_POSITIVE;
        (0..3).for_each(|axis| rows[axis][axis] += ridge);
        // Positive definite, so elimination needs no pivoting.
        for pivot in 0..3 {
            let pivot_row = rows[pivot];
            for (_, row) in rows.iter_mut().enumerate().filter(|&(index, _)| index != pivot) {
                let factor = row[pivot] / pivot_row[pivot];
                row.iter_mut().zip(pivot_row).for_each(|(entry, above)| *entry -= factor * above);
            }
        }
        Self { through, slope: std::array::from_fn(|axis| rows[axis][3] / rows[axis][axis]) }
    }

    fn value(&self, at: [f64; 3]) -> f64 {
        self.through.value
            + (0..3).map(|axis| self.slope[axis] * (at[axis] - self.through.at[axis])).sum::<f64>()
    }
}
