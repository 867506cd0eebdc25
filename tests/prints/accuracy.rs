//! The density really laid down on the paper's cube, against the density asked for.

use crate::rewrite;
use crate::toy::{BLOCK, FILAMENT_AREA, Part, Toy};

const WIDTH: f64 = 0.38;
const SIDE: f64 = 128.0 * WIDTH;
const LAYER: f64 = 0.1;
/// Voxels of two line widths, clear of the walls by four.
const COUNT: usize = 60;

type Field = fn([f64; 3]) -> f64;

/// Reached minus asked in each voxel, in percent.
fn errors(formula: &str, asked: impl Fn([f64; 3]) -> f64) -> Vec<f64> {
    let parts = vec![Part { half: SIDE / 2.0, ..BLOCK }];
    let toy = Toy { parts, width: WIDTH, heights: vec![LAYER; 486], infill_pitch: 12.0, ..Toy::default() };
    let (text, _) = rewrite(&toy.slice(), &format!("[density]\nkind = 'formula'\nformula = '{formula}'"));
    let voxel = |number: usize| [number % COUNT, number / COUNT % COUNT, number / COUNT / COUNT];
    let centre = |number| voxel(number).map(|slot| (5.0 + 2.0 * slot as f64) / 128.0);
    let mut errors: Vec<_> = (0..COUNT.pow(3)).map(|number| -asked(centre(number))).collect();
    let mut at = [0.0; 3];
    for line in text.lines().filter(|line| line.starts_with("G1 ")) {
        let word = |letter| line.split(' ').find_map(|word| word.strip_prefix(letter)?.parse::<f64>().ok());
        let from = at;
        at = [word('X').unwrap_or(at[0]), word('Y').unwrap_or(at[1]), word('Z').unwrap_or(at[2])];
        let steps = ((at[0] - from[0]).hypot(at[1] - from[1]) * 2.0 / WIDTH).ceil();
        let percent =
            100.0 * word('E').unwrap_or(0.0).max(0.0) * FILAMENT_AREA / (2.0 * WIDTH).powi(3) / steps;
        for step in (0..steps as usize).filter(|_| percent > 0.0).map(|step| (step as f64 + 0.5) / steps) {
            let [x, y] = [0, 1].map(|axis| from[axis] + (at[axis] - from[axis]) * step - 50.0 + SIDE / 2.0);
            let slots = [x, y, at[2] - LAYER / 2.0].map(|value| (value / WIDTH - 4.0) / 2.0);
            if slots.iter().all(|slot| (0.0..COUNT as f64).contains(slot)) {
                errors[slots[0] as usize + COUNT * (slots[1] as usize + COUNT * slots[2] as usize)] +=
                    percent;
            }
        }
    }
    // A voxel is 7.6 layers high, so it holds seven or eight of them.
    let layers_in = |slab: usize| {
        (0..486)
            .filter(|&it| (((it as f64 + 0.5) * LAYER / WIDTH - 4.0) / 2.0).floor() == slab as f64)
            .count()
    };
    let shares: Vec<_> = (0..COUNT).map(|slab| layers_in(slab) as f64 * LAYER / (2.0 * WIDTH)).collect();
    let corrected =
        |(number, error): (usize, &f64)| error + asked(centre(number)) * (1.0 - shares[voxel(number)[2]]);
    errors.iter().enumerate().map(corrected).collect()
}

/// The mean absolute error over every box of `side` voxels.
fn box_error(errors: &[f64], side: usize) -> f64 {
    let mut means = errors.to_vec();
    for stride in [1, COUNT, COUNT * COUNT] {
        let fits = |number: usize| number / stride % COUNT + side <= COUNT;
        let mean =
            |number: usize| (0..side).map(|step| means[number + step * stride]).sum::<f64>() / side as f64;
        means = (0..means.len()).map(|number| if fits(number) { mean(number) } else { f64::NAN }).collect();
    }
    means.iter().filter(|mean| !mean.is_nan()).map(|mean| mean.abs()).sum::<f64>()
        / (COUNT - side + 1).pow(3) as f64
}

fn assert_accuracy(formula: &str, asked: Field, limits: [f64; 2]) {
    let errors = errors(formula, asked);
    let measured = [box_error(&errors, 8), box_error(&errors, 16)];
    assert!(measured[0] <= limits[0] && measured[1] <= limits[1], "{measured:?} past {limits:?}");
}

#[test]
fn uniform_20() {
    assert_accuracy("20", |_| 20.0, [0.75, 0.30]);
}

#[test]
fn uniform_40() {
    assert_accuracy("40", |_| 40.0, [0.35, 0.20]);
}

#[test]
fn gradient() {
    assert_accuracy("10 + 10 * (u + v + w)", |[u, v, w]| 10.0 + 10.0 * (u + v + w), [0.70, 0.35]);
}

#[test]
fn plane() {
    let asked =
        |[u, v, w]: [f64; 3]| if 0.924 * (v - 0.5) - 0.383 * (u - 0.5) + w > 0.5 { 40.0 } else { 10.0 };
    assert_accuracy("10 + 30 * (0.924 * (v - 0.5) - 0.383 * (u - 0.5) + w > 0.5)", asked, [2.6, 1.6]);
}

#[test]
fn shell() {
    let asked = |at: [f64; 3]| {
        let radius = at.iter().map(|axis| (axis - 0.5).powi(2)).sum::<f64>().sqrt();
        if (radius - 0.4286).abs() < 0.0714 { 40.0 } else { 10.0 }
    };
    let formula = "10 + 30 * (abs(sqrt((u - 0.5)^2 + (v - 0.5)^2 + (w - 0.5)^2) - 0.4286) < 0.0714)";
    assert_accuracy(formula, asked, [3.6, 2.0]);
}

#[test]
fn uniform_requests_land_on_average() {
    for percent in [5.0, 12.0, 55.0, 70.0] {
        let bias = errors(&percent.to_string(), |_| percent).iter().sum::<f64>() / COUNT.pow(3) as f64;
        assert!(bias.abs() <= 0.5, "{percent}% is off by {bias}");
    }
}
