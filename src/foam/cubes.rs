//! Grids of lattice cubes, centred on the origin in X and Y, whose steps are powers of two.

use crate::geometry::Grid;

/// The lattice cubes of twice the size that cover `cubes`.
pub fn doubled(cubes: &Grid) -> Grid {
    let step = 2.0 * cubes.step;
    let [x, y] = [0, 1].map(|axis| cubes.size[axis].div_ceil(4));
    let origin = [-(x as f64) * step, -(y as f64) * step, 0.0];
    Grid { origin, step, size: [2 * x, 2 * y, cubes.size[2].div_ceil(2)] }
}

/// Calls `visit` with each cube's index, the index of the [`doubled`] cube that holds it, and whether it
/// lies in that cube's far half in X and in Y.
pub fn for_each_nested(cubes: &Grid, mut visit: impl FnMut(usize, usize, [bool; 2])) {
    let large = doubled(cubes);
    let [skip_x, skip_y] = [0, 1].map(|axis| large.size[axis] - cubes.size[axis] / 2);
    let mut index = 0;
    for z in 0..cubes.size[2] {
        for y in skip_y..skip_y + cubes.size[1] {
            for x in skip_x..skip_x + cubes.size[0] {
                visit(index, large.index([x / 2, y / 2, z / 2]), [x % 2 == 1, y % 2 == 1]);
                index += 1;
            }
        }
    }
}

/// The index of the cube that holds `at`, if one does.
#[inline]
pub fn locate(cubes: &Grid, at: [f64; 3]) -> Option<usize> {
    let slots = slots(cubes, at);
    let inside = |axis: usize| slots[axis] >= 0.0 && (slots[axis] as i32 as usize) < cubes.size[axis];
    (inside(0) && inside(1) && inside(2)).then(|| cubes.index(slots.map(|slot| slot as i32 as usize)))
}

/// The cube that holds `at`, or the nearest one.
#[inline]
pub fn nearest(cubes: &Grid, at: [f64; 3]) -> [usize; 3] {
    let slots = slots(cubes, at);
    std::array::from_fn(|axis| (slots[axis] as u32 as usize).min(cubes.size[axis] - 1))
}

fn slots(cubes: &Grid, at: [f64; 3]) -> [f64; 3] {
    let per_step = cubes.step.recip();
    std::array::from_fn(|axis| (at[axis] - cubes.origin[axis]) * per_step)
}
