//! Averages a placed raster over voxels.
//!
//! Placement only turns a source about Z, so each layer of voxels sees one flat blend of the raster's
//! slices. The cost follows cells plus voxels, never their product.

use rayon::prelude::*;

use super::field::Request;
use super::frame::Frame;
use super::raster::{Raster, Run};
use crate::profile::{Axis, Placement};

pub fn voxels(raster: &Raster, placement: &Placement, request: &Request) -> Vec<f32> {
    let Request { grid, wanted, scene } = *request;
    if wanted.is_empty() {
        return Vec::new();
    }
    let [right, up, through] = raster.axes;
    let axes = match placement.axis.unwrap_or_default() {
        Axis::X => [through, right, up],
        Axis::Y => [right, through, up],
        Axis::Z => [right, up, through],
    };
    let frame = Frame::new(placement, scene, axes.map(|run| run.length));
    // A turned voxel is taken as an unturned one of the same size, which is exact at right angles.
    let windows = |voxel: [usize; 3]| -> [Window; 3] {
        let at = frame.locate(grid.centre(voxel));
        std::array::from_fn(|axis| {
            Window::new(&axes[axis], at[axis], grid.step / frame.size[axis], raster.smooth)
        })
    };

    let [columns, rows, layers] = grid.size;
    let area = columns * rows;
    let heights: Vec<Window> = (0..layers).map(|layer| windows([0, 0, layer])[2]).collect();
    let mut voxels = vec![f32::NAN; wanted.len()];
    // Layers that lie within the same slice share their work: for a flat image, all of them.
    let mut groups = Vec::new();
    let mut rest = (&mut voxels[..], wanted);
    for group in heights.chunk_by(|below, above| below == above) {
        let (voxels, wanted) = (rest.0.split_at_mut(group.len() * area), rest.1.split_at(group.len() * area));
        groups.push((group[0], voxels.0, wanted.0));
        rest = (voxels.1, wanted.1);
    }
    groups.into_par_iter().filter(|(.., wanted)| wanted.contains(&true)).for_each(
        |(height, voxels, wanted)| {
            let plane = blend_slices(&raster.cells, &axes, height);
            let average = |column: usize| {
                let [across, along, _] = windows([column % columns, column / columns, 0]);
                let row_mean = |row: usize| across.mean(|cell| f64::from(plane[row * axes[0].count + cell]));
                along.mean(row_mean) as f32
            };
            let mut averages = vec![None; area];
            for (voxels, wanted) in voxels.chunks_mut(area).zip(wanted.chunks(area)) {
                for column in (0..area).filter(|&column| wanted[column]) {
                    voxels[column] = *averages[column].get_or_insert_with(|| average(column));
                }
            }
        },
    );
    voxels
}

fn blend_slices(cells: &[f32], [across, along, up]: &[Run; 3], height: Window) -> Vec<f32> {
    let mut plane = vec![0.0; across.count * along.count];
    for slice in height.first..=height.last {
        let weight = height.weight(slice) as f32;
        for (row, sums) in plane.chunks_mut(across.count).enumerate() {
            let cells = cells[slice * up.stride + row * along.stride..].iter().step_by(across.stride);
            sums.iter_mut().zip(cells).for_each(|(sum, cell)| *sum += weight * cell);
        }
    }
    plane
}

/// The cells that a voxel overlaps along one axis, and its share in each.
#[derive(Clone, Copy, PartialEq)]
struct Window {
    first: usize,
    last: usize,
    first_weight: f64,
    inner_weight: f64,
    last_weight: f64,
}

impl Window {
    /// `centre` and `width` are fractions of the source. The cells at its ends reach on for ever.
    fn new(run: &Run, centre: f64, width: f64, smooth: bool) -> Self {
        let [start, end] = run.ends;
        let centre = start + centre * (end - start);
        // The mean over a window one cell wide is the linear interpolation at its centre.
        let width = (width * (end - start).abs()).max(if smooth { 1.0 } else { 1e-6 });
        let (low, high) = (centre - width / 2.0, centre + width / 2.0);
        let [first, last] = [low, high].map(|edge| (edge as usize).min(run.count - 1));
        if first == last {
            return Self { first, last, first_weight: 1.0, inner_weight: 0.0, last_weight: 0.0 };
        }
        let inner_weight = 1.0 / width;
        let first_weight = (first as f64 + 1.0 - low) * inner_weight;
        Self { first, last, first_weight, inner_weight, last_weight: (high - last as f64) * inner_weight }
    }

    fn weight(&self, cell: usize) -> f64 {
        match cell {
            _ if cell == self.first => self.first_weight,
            _ if cell == self.last => self.last_weight,
            _ => self.inner_weight,
        }
    }

    fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        let inner: f64 = (self.first + 1..self.last).map(&value).sum();
        self.first_weight * value(self.first)
            + self.inner_weight * inner
            + self.last_weight * value(self.last)
    }
}
