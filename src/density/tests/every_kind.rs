//! One suite for all kinds. Each is given the same slope in its own way, and must then behave the same.

use tiff::encoder::{TiffEncoder, colortype::Gray32Float};

use super::*;

const SIDE: u32 = 80;

/// Unlike along each axis, so that any swap or flip shows.
fn slope([u, v, w]: [f64; 3]) -> f64 {
    10.0 + 4.0 * u + 8.0 * v + 16.0 * w
}

struct Kind {
    name: &'static str,
    /// The keys of its table, but for `kind`.
    keys: &'static str,
    /// Which of the slope's axes it can follow. Along the others it has the value at 0.
    follows: [f64; 3],
}

const KINDS: [Kind; 8] = [
    Kind { name: "uniform", keys: "value = 10", follows: [0.0; 3] },
    Kind {
        name: "gradient",
        keys: "from = { at = [0, 0, 0], value = 10 }\nto = { at = [0.5, 1, 2], value = 52 }",
        follows: [1.0; 3],
    },
    Kind { name: "formula", keys: "formula = '10 + 4 * u + 8 * v + 16 * w'", follows: [1.0; 3] },
    Kind { name: "image", keys: "path = 'flat.png'\nwhite = 10\nblack = 40", follows: [1.0, 1.0, 0.0] },
    Kind { name: "stack", keys: "path = 'slices'\nwhite = 10\nblack = 40", follows: [1.0; 3] },
    Kind { name: "table", keys: "path = 'table.csv'", follows: [1.0, 1.0, 0.0] },
    Kind { name: "points", keys: "path = 'points.csv'", follows: [1.0; 3] },
    Kind { name: "volume", keys: "path = 'pages.tif'", follows: [1.0; 3] },
];

impl Kind {
    fn expected(&self, at: [f64; 3]) -> f64 {
        slope(std::array::from_fn(|axis| at[axis].clamp(0.0, 1.0) * self.follows[axis]))
    }

    fn table(&self, header: &str) -> String {
        format!("[{header}]\nkind = '{}'\n{}\n", self.name, self.keys)
    }
}

fn folder_with_data() -> Folder {
    let folder = Folder::new();
    let centres = |count: u32| (0..count).map(move |index| (f64::from(index) + 0.5) / f64::from(count));
    let rows = |w: f64| centres(SIDE).rev().map(move |v| centres(SIDE).map(move |u| slope([u, v, w])));
    let draw = |name: &str, w: f64| folder.draw(name, [SIDE; 2], |u, v| (40.0 - slope([u, v, w])) / 30.0);
    draw("flat.png", 0.0);
    let mut pages = TiffEncoder::new(std::fs::File::create(folder.path("pages.tif")).unwrap()).unwrap();
    for (index, w) in centres(20).enumerate() {
        draw(&format!("slices/{index}.png"), w);
        let page: Vec<f32> = rows(w).flatten().map(|value| value as f32).collect();
        pages.write_image::<Gray32Float>(SIDE, SIDE, &page).unwrap();
    }
    let lines = rows(0.0).map(|row| row.map(|value| value.to_string()).collect::<Vec<_>>().join(",") + "\n");
    folder.write("table.csv", lines.collect::<String>());
    let points =
        corners().chain(scattered(40)).map(|[u, v, w]| format!("{u},{v},{w},{}\n", slope([u, v, w])));
    folder.write("points.csv", points.collect::<String>());
    folder
}

/// Checks every kind, with `extra` after its table, against its value at `source(position in the object)`.
#[track_caller]
fn assert_placed(extra: &str, source: impl Fn([f64; 3]) -> [f64; 3]) {
    let folder = folder_with_data();
    for kind in &KINDS {
        let fields = folder.load(&(kind.table("density") + extra));
        let error = worst_error(field(&fields, "left"), 2.0, |at| kind.expected(source(at)));
        assert!(error < 0.02, "{} is off by {error}", kind.name);
        assert_eq!(fields.warnings(), [""; 0]);
    }
}

#[test]
fn is_stretched_over_the_object() {
    assert_placed("", |at| at);
}

#[test]
fn is_stretched_over_the_plate() {
    assert_placed("[placement]\nbox = 'plate'", |[u, v, w]| [0.5 + u / 2.0, v / 2.0, w]);
}

#[test]
fn is_moved_within_a_fixed_box() {
    let extra = "[placement]\nbox = { min = [90, 40, 0], max = [170, 80, 20] }\noffset = [-10, 5, -2]";
    assert_placed(extra, |[u, v, w]| [0.25 + u / 2.0, 0.125 + v / 2.0, 0.1 + w / 2.0]);
}

#[test]
fn turns_counter_clockwise() {
    assert_placed("[placement]\nrotate = 90", |[u, v, w]| [v, 1.0 - u, w]);
    assert_placed("[placement]\nrotate = -180", |[u, v, w]| [1.0 - u, 1.0 - v, w]);
}

#[test]
fn is_mirrored_before_it_is_turned() {
    assert_placed("[placement]\nmirror = 'y'", |[u, v, w]| [u, 1.0 - v, w]);
    let for_object = "[placement]\nrotate = 90\n[[object]]\nname = 'left'\nplacement.mirror = 'x'";
    assert_placed(for_object, |[u, v, w]| [1.0 - v, 1.0 - u, w]);
}

#[test]
fn goes_through_a_map() {
    let folder = folder_with_data();
    for kind in &KINDS {
        let fields = folder.load(&(kind.table("density") + "map = [[0, 50], [50, 25]]"));
        let error = worst_error(field(&fields, ""), 2.0, |at| 50.0 - kind.expected(at) / 2.0);
        assert!(error < 0.02, "{} is off by {error}", kind.name);
    }
}

#[test]
fn serves_as_a_variable_with_a_placement_of_its_own() {
    let folder = folder_with_data();
    for kind in &KINDS {
        let rest = "placement.mirror = 'x'\n[density]\nkind = 'formula'\nformula = 'source / 2 + top'";
        let fields = folder.load(&(kind.table("fields.source") + rest));
        let expected = |[u, v, w]: [f64; 3]| kind.expected([1.0 - u, v, w]) / 2.0 + 10.0 * (1.0 - w);
        let error = worst_error(field(&fields, ""), 2.0, expected);
        assert!(error < 0.02, "{} is off by {error}", kind.name);
    }
}

#[test]
fn a_large_voxel_is_the_mean_of_the_small_ones_in_it() {
    let folder = folder_with_data();
    let mean =
        |values: Vec<f32>| values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len() as f64;
    for kind in &KINDS {
        // A peak, which one sample at the centre would get wrong by 5 or more.
        let fields = folder.load(&(kind.table("density") + "map = [[10, 10], [22.5, 40], [30, 10]]"));
        let [large, small] = [(10.0, 1), (0.5, 20)].map(|(step, count)| {
            mean(voxels(field(&fields, ""), &Grid { origin: OBJECT.min, step, size: [count; 3] }))
        });
        assert!((large - small).abs() < 0.5, "{}: {large} against {small}", kind.name);
    }
}

#[test]
fn gives_only_the_wanted_voxels_and_the_same_ones_on_any_number_of_threads() {
    let folder = folder_with_data();
    // Past the object on every side, as a real grid is.
    let grid = Grid { origin: [97.0, 47.0, -3.0], step: 0.9, size: [52, 30, 18] };
    let wanted: Vec<bool> = (0..grid.voxel_count()).map(|index| index % 7 != 3).collect();
    for kind in &KINDS {
        let [one, many] = [1, 5].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let fields = folder.load(&(kind.table("density") + "[placement]\nrotate = 33"));
                field(&fields, "").voxels(&grid, &wanted, &SCENE).unwrap()
            })
        });
        assert!(one.iter().zip(&many).all(|(a, b)| a.to_bits() == b.to_bits()), "{}", kind.name);
        assert!(one.iter().zip(&wanted).all(|(value, &wanted)| value.is_finite() == wanted), "{}", kind.name);
    }
}

#[test]
fn copes_with_a_flat_object_and_an_empty_grid() {
    let folder = folder_with_data();
    let flat = Box3 { min: [100.0, 50.0, 1.0], max: [100.0, 70.0, 1.0] };
    let scene = Scene { object: flat, ..SCENE };
    for kind in &KINDS {
        let fields = folder.load(&(kind.table("density") + "[placement]\nfit = 'contain'"));
        let values = field(&fields, "").voxels(&grid(10.0), &[true; 8], &scene).unwrap();
        assert!(values.iter().all(|value| (9.9..=52.1).contains(value)), "{}: {values:?}", kind.name);
        assert!(voxels(field(&fields, ""), &Grid { size: [0, 4, 4], ..grid(1.0) }).is_empty());
    }
}

#[test]
fn a_missing_empty_or_foreign_file_is_refused_by_name() {
    for kind in KINDS.iter().filter(|kind| kind.keys.starts_with("path")) {
        let name = kind.keys.split('\'').nth(1).unwrap();
        let folder = Folder::new();
        folder.assert_refused(&kind.table("density"), &format!("profile:3:8: {name} "));
        let file = if kind.name == "stack" { "slices/1.png" } else { name };
        for content in ["", "G28 ; home\nG1 X10 Y10 E1\n"] {
            folder.write(file, content).assert_refused(&kind.table("density"), name);
        }
    }
}
