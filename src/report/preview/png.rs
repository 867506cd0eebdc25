//! A drawing as pixels.

use std::io;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ImageEncoder, RgbaImage};
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use tiny_skia::{
    Color, FillRule, FilterQuality, LineCap, LineJoin, Paint, Path, PathBuilder, Pattern, Pixmap, PixmapRef,
    SpreadMode, Stroke, Transform,
};

use super::layout::{BACKGROUND, Drawing, INK, Mark};
use crate::geometry::{Bounds, Point, Ring};

pub const LETTER_WIDTH: usize = get_raster_width(FontWeight::Regular, RasterHeight::Size24);

pub fn render(drawing: &Drawing) -> io::Result<Vec<u8>> {
    let [width, height] = drawing.size;
    let mut canvas = Pixmap::new(width, height).ok_or(io::ErrorKind::InvalidInput)?;
    canvas.fill(Color::from_rgba8(BACKGROUND[0], BACKGROUND[1], BACKGROUND[2], 255));
    for mark in &drawing.marks {
        match mark {
            Mark::Lines { lines, colour: [red, green, blue], opacity, width } => {
                let mut paint = Paint::default();
                paint.set_color_rgba8(*red, *green, *blue, (opacity * 255.0) as u8);
                let (line_cap, line_join) = (LineCap::Round, LineJoin::Round);
                let pen = Stroke { width: *width as f32, line_cap, line_join, ..Stroke::default() };
                if let Some(path) = path(lines) {
                    canvas.stroke_path(&path, &paint, &pen, Transform::identity(), None);
                }
            }
            Mark::Image { image, frame, outline } => _ = paste(&mut canvas, image, *frame, outline),
            Mark::Text { text, at } => write(&mut canvas, text, *at),
        }
    }
    encode(canvas.data(), drawing.size)
}

pub fn encode(rgba: &[u8], [width, height]: [u32; 2]) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    PngEncoder::new_with_quality(&mut bytes, CompressionType::Default, FilterType::NoFilter)
        .write_image(rgba, width, height, image::ExtendedColorType::Rgba8)
        .map_err(io::Error::other)?;
    Ok(bytes)
}

fn path(lines: &[Vec<Point>]) -> Option<Path> {
    let mut path = PathBuilder::new();
    for (first, rest) in lines.iter().filter_map(|line| line.split_first()) {
        path.move_to(first.x as f32, first.y as f32);
        rest.iter().for_each(|at| path.line_to(at.x as f32, at.y as f32));
    }
    path.finish()
}

/// `None` if there is nothing to show.
fn paste(canvas: &mut Pixmap, image: &RgbaImage, frame: Bounds, outline: &[Ring]) -> Option<()> {
    let pixels = PixmapRef::from_bytes(image, image.width(), image.height())?;
    let stretch = [frame.size().x / f64::from(image.width()), frame.size().y / f64::from(image.height())];
    let placing = Transform::from_scale(stretch[0] as f32, stretch[1] as f32)
        .post_translate(frame.min.x as f32, frame.min.y as f32);
    let shader = Pattern::new(pixels, SpreadMode::Pad, FilterQuality::Bilinear, 1.0, placing);
    let paint = Paint { shader, ..Paint::default() };
    canvas.fill_path(&path(outline)?, &paint, FillRule::EvenOdd, Transform::identity(), None);
    Some(())
}

fn write(canvas: &mut Pixmap, text: &str, at: Point) {
    let width = canvas.width() as usize;
    let letters =
        text.chars().filter_map(|letter| get_raster(letter, FontWeight::Regular, RasterHeight::Size24));
    for (left, letter) in (at.x as usize..).step_by(LETTER_WIDTH).zip(letters) {
        let rows = canvas.data_mut().chunks_exact_mut(4 * width).skip(at.y as usize);
        for (row, coverage) in rows.zip(letter.rows()) {
            for (pixel, &cover) in row.chunks_exact_mut(4).skip(left).zip(coverage) {
                for (channel, ink) in pixel.iter_mut().zip(INK) {
                    let blend =
                        u32::from(*channel) * u32::from(255 - cover) + u32::from(ink) * u32::from(cover);
                    *channel = (blend / 255) as u8;
                }
            }
        }
    }
}
