//! Placement that depends on a source's proportions or on the way it is seen.

use super::*;

/// A square image whose value is 10 u + 20 v.
fn placed(placement: &str) -> Fields {
    let folder = Folder::new();
    folder.draw("ramp.png", [50, 50], |u, v| (u + 2.0 * v) / 3.0);
    let density = "[density]\nkind = 'image'\npath = 'ramp.png'\nblack = 0\nwhite = 30\nsmooth = true";
    folder.load(&format!("{density}\n[placement]\n{placement}"))
}

#[test]
fn contain_shows_the_whole_source_and_continues_its_edges() {
    let fields = placed("fit = 'contain'");
    assert_close(value_at(&fields, [0.625, 0.25, 0.5]), 7.5 + 5.0, "inside");
    assert_close(value_at(&fields, [0.1, 0.25, 0.5]), 0.1 + 5.0, "left of it");
}

#[test]
fn cover_fills_the_box_and_crops() {
    assert_close(value_at(&placed("fit = 'cover'"), [0.25, 0.0, 0.5]), 2.5 + 5.0, "at the front");
}

#[test]
fn a_turn_by_any_angle_does_not_shear() {
    // Turned by 45°, the square's diagonal is the object's 20 mm of depth.
    let fields = placed("fit = 'contain'\nrotate = 45");
    assert_close(value_at(&fields, [0.5, 0.75, 0.5]), 7.5 + 15.0, "towards its far corner");
    assert_close(value_at(&fields, [0.625, 0.5, 0.5]), 7.5 + 5.0, "towards its right corner");
}

#[test]
fn a_turned_source_still_covers_the_box() {
    let fields = placed("rotate = 30");
    let [near, far] = [0.9, 0.96].map(|u| value_at(&fields, [u, 0.96, 0.5]));
    let (sin, cos) = 30f64.to_radians().sin_cos();
    let per_mm = 10.0 * cos / (40.0 * cos + 20.0 * sin) - 20.0 * sin / (40.0 * sin + 20.0 * cos);
    assert_close(far - near, 2.4 * per_mm, "the slope in a corner");
}

#[test]
fn an_image_stands_up_along_x_or_y() {
    assert_close(value_at(&placed("axis = 'y'"), [0.2, 0.9, 0.6]), 2.0 + 12.0, "from the front");
    assert_close(value_at(&placed("axis = 'x'"), [0.2, 0.9, 0.6]), 9.0 + 12.0, "from the right");
    assert_close(
        value_at(&placed("axis = 'y'\nfit = 'contain'"), [0.55, 0.0, 0.6]),
        7.0 + 12.0,
        "10 mm square",
    );
}
