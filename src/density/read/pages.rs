//! A multi-page TIFF, bottom page first.

use std::io::{Read, Seek};

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::number::{Calibration, Scalar};
use super::picture::luminance;
use crate::density::error::Fault;
use crate::density::raster::{Builder, Layer, MAX_SLICES, Raster};
use crate::profile::{Map, Shades};

pub fn read(source: impl Read + Seek, shades: Option<Shades>, map: &Map) -> Result<Raster, Fault> {
    // Room for the largest page that `Builder` allows, at 8 bytes a pixel.
    let mut limits = Limits::default();
    limits.decoding_buffer_size = 1 << 29;
    limits.intermediate_buffer_size = 1 << 29;
    let mut decoder = Decoder::new(source).map_err(damaged)?.with_limits(limits);
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let description = decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap_or_default();
    let pages = list_pages(&mut decoder)?;
    check_description(&description, pages.len())?;
    let mut builder = Builder::new([width as usize, height as usize, pages.len()])?;
    for mut layer in builder.layers() {
        for slice in layer.slices.clone() {
            decoder.seek_to_image(pages[slice]).map_err(damaged)?;
            add_page(&mut decoder, slice, &mut layer, shades, map)?;
        }
    }
    Ok(builder.finish_top_down())
}

/// ImageJ and tifffile say in the first page's description when pages and slices are not one to one.
fn check_description(description: &str, pages: usize) -> Result<(), Fault> {
    let stated = |key: &str| {
        description.lines().find_map(|line| line.strip_prefix(key)?.parse::<usize>().ok()).unwrap_or(1)
    };
    if stated("images=") > pages || description.contains("\"truncated\": true") {
        Err(Fault::new("not every slice has a page; save it as an image sequence, for kind = \"stack\""))
    } else if ["channels=", "slices=", "frames="].into_iter().filter(|key| stated(key) > 1).count() > 1 {
        Err(Fault::new("it has several channels or frames; export just one of them"))
    } else {
        Ok(())
    }
}

/// The indices of the pages that are not thumbnails, all of one size. Stops once past the limit.
fn list_pages(decoder: &mut Decoder<impl Read + Seek>) -> Result<Vec<usize>, Fault> {
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let mut pages = vec![0];
    for index in 1..=MAX_SLICES {
        if !decoder.more_images() {
            break;
        }
        decoder.next_image().map_err(damaged)?;
        let subfile_type = decoder.find_tag_unsigned::<u32>(Tag::NewSubfileType).map_err(damaged)?;
        match decoder.dimensions().map_err(damaged)? {
            _ if subfile_type.is_some_and(|flags| flags & 1 == 1) => {}
            size if size == (width, height) => pages.push(index),
            (other_width, other_height) => {
                return Err(Fault::new(format!(
                    "page {} is {other_width}×{other_height} pixels, but page 1 is {width}×{height}; \
                     give all pages one size",
                    index + 1
                )));
            }
        }
    }
    Ok(pages)
}

fn add_page(
    decoder: &mut Decoder<impl Read + Seek>,
    slice: usize,
    layer: &mut Layer,
    shades: Option<Shades>,
    map: &Map,
) -> Result<(), Fault> {
    let unsupported = || Fault::new("its pages are not plain grey or RGB; save it as 8-, 16- or 32-bit grey");
    let channels = match decoder.colortype().map_err(damaged)? {
        ColorType::Gray(8..) => 1,
        ColorType::GrayA(8..) | ColorType::Multiband { bit_depth: 8.., num_samples: 2 } => 2,
        ColorType::RGB(8..) => 3,
        ColorType::RGBA(8..) => 4,
        _ => return Err(unsupported()),
    };
    let page = decoder.read_image().map_err(damaged)?;
    let (scalar, mut page) = match page {
        DecodingResult::U8(_) => (Scalar::U8, page),
        DecodingResult::I8(_) => (Scalar::I8, page),
        DecodingResult::U16(_) => (Scalar::U16, page),
        DecodingResult::I16(_) => (Scalar::I16, page),
        DecodingResult::U32(_) => (Scalar::U32, page),
        DecodingResult::I32(_) => (Scalar::I32, page),
        DecodingResult::U64(_) => (Scalar::U64, page),
        DecodingResult::I64(_) => (Scalar::I64, page),
        DecodingResult::F32(_) => (Scalar::F32, page),
        DecodingResult::F64(_) => (Scalar::F64, page),
        DecodingResult::F16(_) => return Err(unsupported()),
    };
    let calibration = Calibration::new(scalar, [1.0, 0.0], shades, map)?;
    let [width, height] = layer.slice_size();
    let row_bytes = width * channels * scalar.bytes();
    let buffer = page.as_buffer(0);
    // Colours stored as separate planes come back as one plane.
    if buffer.byte_len() != row_bytes * height {
        return Err(unsupported());
    }
    let (mut stored, mut values) = (Vec::new(), Vec::new());
    for (row, bytes) in buffer.as_bytes().chunks(row_bytes).enumerate() {
        stored.clear();
        scalar.decode(bytes, cfg!(target_endian = "big"), &mut stored);
        if channels > 1 {
            stored = stored
                .chunks(channels)
                .map(|pixel| luminance(pixel, scalar.white().unwrap_or(1.0)))
                .collect();
        }
        calibration.apply(&stored, slice, &mut values)?;
        layer.add_row(row, &values);
    }
    Ok(())
}

fn damaged(error: TiffError) -> Fault {
    Fault::damaged("TIFF", error)
}
