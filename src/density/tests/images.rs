use image::{DynamicImage, GrayImage, ImageEncoder, Rgba, RgbaImage};

use super::*;

fn profile(kind: &str, path: &str) -> String {
    format!("[density]\nkind = '{kind}'\npath = '{path}'\nwhite = 0\nblack = 100\n")
}

#[test]
fn every_format_and_depth_reads_the_same() {
    let folder = Folder::new();
    let grey =
        DynamicImage::from(GrayImage::from_fn(16, 16, |_, row| Luma([if row < 8 { 51 } else { 204 }])));
    let images = [
        ("png", grey.clone()),
        ("png", grey.to_luma_alpha16().into()),
        ("png", grey.to_rgb16().into()),
        ("jpg", grey.to_rgb8().into()),
        ("bmp", grey.to_rgb8().into()),
        ("tif", grey.to_luma16().into()),
        ("tif", grey.to_rgba8().into()),
    ];
    for (extension, image) in images {
        let name = format!("grey.{extension}");
        image.save(folder.path(&name)).unwrap();
        let fields = folder.load(&profile("image", &name));
        let error = worst_error(field(&fields, ""), 5.0, |[_, v, _]| if v > 0.5 { 80.0 } else { 20.0 });
        assert!(error < 0.5, "{name} as {:?} is off by {error}", image.color());
    }
}

#[test]
fn colour_counts_by_luminance_and_transparent_as_white() {
    let folder = Folder::new();
    let pixels = [[0, 255, 0, 255], [0, 0, 255, 255], [0, 0, 0, 0], [0, 0, 0, 51]];
    RgbaImage::from_fn(4, 1, |column, _| Rgba(pixels[column as usize])).save(folder.path("a.png")).unwrap();
    let fields = folder.load(&profile("image", "a.png"));
    for (u, expected) in [(0.1, 28.48), (0.4, 92.78), (0.6, 0.0), (0.9, 20.0)] {
        assert_close(value_at(&fields, [u, 0.5, 0.5]), expected, "a pixel");
    }
}

#[test]
fn a_photo_lies_as_its_orientation_tag_says() {
    let quarter_turn_clockwise = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    let mut png = Vec::new();
    let mut encoder = image::codecs::png::PngEncoder::new(&mut png);
    encoder.set_exif_metadata(quarter_turn_clockwise.to_vec()).unwrap();
    encoder.write_image(&[0, 255], 2, 1, image::ExtendedColorType::L8).unwrap();
    let fields = Folder::new().write("a.png", png).load(&profile("image", "a.png"));
    assert_close(value_at(&fields, [0.9, 0.9, 0.5]), 100.0, "the left pixel, now on top");
}

#[test]
fn a_map_takes_grey_levels_and_comes_before_averaging() {
    let folder = Folder::new();
    folder.draw("stripes.png", [400, 1], |u, _| (u * 400.0).floor() % 2.0);
    let fields =
        folder.load("[density]\nkind = 'image'\npath = 'stripes.png'\nmap = [[0, 10], [128, 90], [255, 30]]");
    assert!(worst_error(field(&fields, ""), 2.0, |_| 20.0) < 0.01);
}

#[test]
fn a_stack_too_large_to_keep_is_averaged_down_in_place() {
    let folder = Folder::new();
    // Odd sizes, so that the last block along each axis is a partial one.
    let ramp =
        |slice: u32| GrayImage::from_fn(211, 209, |column, row| Luma([((column + row + slice) / 3) as u8]));
    (0..205).for_each(|slice| ramp(slice).save(folder.path(&format!("{slice}.bmp"))).unwrap());
    let fields = folder.load(&profile("stack", "*.bmp"));
    let grey = |[u, v, w]: [f64; 3]| (211.0 * u + 209.0 * (1.0 - v) + 205.0 * w - 2.5) / 3.0;
    let error = worst_error(field(&fields, ""), 2.0, |at| 100.0 - grey(at) / 2.55);
    assert!(error < 0.02, "off by {error}");
}

#[test]
fn a_stack_is_in_natural_order_and_skips_what_is_not_a_slice() {
    let folder = Folder::new();
    for (name, brightness) in [("s2.png", 1.0), ("S03.PNG", 0.5), ("s10.png", 0.0)] {
        folder.draw(&format!("scan [1]/{name}"), [2, 2], |_, _| brightness);
    }
    folder.write("scan [1]/._s2.png", "resource fork").write("scan [1]/notes.txt", "notes");
    for path in ["scan [1]", "scan [1]/", "scan [1]/s*.png", r"scan [1]\*"] {
        let fields = folder.load(&profile("stack", path));
        for (w, expected) in [(0.1, 0.0), (0.5, 50.0), (0.9, 100.0)] {
            assert_close(value_at(&fields, [0.5, 0.5, w]), expected, path);
        }
    }
}

#[test]
fn a_stack_of_mixed_sizes_names_both_files() {
    let folder = Folder::new();
    for (name, width) in [("1.png", 4), ("2.png", 4), ("3.png", 5), ("4.png", 6)] {
        folder.draw(name, [width, 4], |_, _| 0.5);
    }
    folder.assert_refused(&profile("stack", "*.png"), "3.png: it is 5×4 pixels, but 1.png is 4×4; give all");
}

#[test]
fn a_misspelt_file_name_suggests_the_real_one() {
    let folder = Folder::new();
    folder.draw("Sole.png", [1, 1], |_, _| 0.5);
    folder
        .assert_refused(&profile("image", "soles.png"), "soles.png does not exist; did you mean `Sole.png`?");
}

#[test]
fn too_many_pixels_are_refused_from_the_header() {
    let folder = Folder::new();
    GrayImage::new(1, 1).save(folder.path("huge.bmp")).unwrap();
    let mut bmp = std::fs::read(folder.path("huge.bmp")).unwrap();
    bmp[18..26].copy_from_slice(&[20_000u32.to_le_bytes(); 2].concat());
    folder.write("huge.bmp", bmp);
    for kind in ["image", "stack"] {
        folder.assert_refused(&profile(kind, "huge.bmp"), "huge.bmp: 20000×20000 pixels is past the limit");
    }
}
