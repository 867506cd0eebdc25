//! One PNG, JPEG, TIFF or BMP image.

use std::io::{BufRead, Seek};

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageReader};

use crate::density::error::Fault;
use crate::density::raster::{Builder, Layer, Raster};
use crate::profile::{Map, Shades};

/// From brightness to the source's value.
pub struct Palette<'a> {
    shades: Shades,
    map: &'a Map,
    /// Ready-made for 8-bit grey, which most stacks are.
    greys: [f32; 256],
}

impl<'a> Palette<'a> {
    pub fn new(shades: Shades, map: &'a Map) -> Self {
        let greys = std::array::from_fn(|grey| map.apply(shades.value(grey as f64 / 255.0)) as f32);
        Self { shades, map, greys }
    }

    fn value(&self, brightness: f64) -> f32 {
        self.map.apply(self.shades.value(brightness)) as f32
    }
}

/// The luminance of a grey or RGB pixel laid over white, on the scale of its channels, 0 to `full`.
pub fn luminance<T: Copy + Into<f64>>(pixel: &[T], full: f64) -> f64 {
    let grey = match *pixel {
        [red, green, blue, ..] => 0.2126 * red.into() + 0.7152 * green.into() + 0.0722 * blue.into(),
        _ => pixel[0].into(),
    };
    match *pixel {
        [_, alpha] | [_, _, _, alpha] => full + (grey - full) * alpha.into() / full,
        _ => grey,
    }
}

pub fn read(source: impl BufRead + Seek, palette: &Palette) -> Result<Raster, Fault> {
    let picture = Picture::open(source)?;
    let [width, height] = picture.size();
    let mut builder = Builder::new([width, height, 1])?;
    picture.add_to(&mut builder.layers()[0], palette)?;
    Ok(builder.finish_top_down())
}

/// An image of which only the header has been read.
pub struct Picture<'a> {
    decoder: Box<dyn ImageDecoder + 'a>,
    orientation: Orientation,
}

impl<'a> Picture<'a> {
    pub fn open(source: impl BufRead + Seek + 'a) -> Result<Self, Fault> {
        let reader = ImageReader::new(source).with_guessed_format().map_err(|error| fault(error.into()))?;
        let mut decoder = reader.into_decoder().map_err(fault)?;
        // A photo of a footprint should lie as the viewer shows it.
        let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
        Ok(Self { decoder: Box::new(decoder), orientation })
    }

    pub fn size(&self) -> [usize; 2] {
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
        let (width, height) = self.decoder.dimensions();
        match self.orientation {
            Rotate90 | Rotate90FlipH | Rotate270 | Rotate270FlipH => [height as usize, width as usize],
            _ => [width as usize, height as usize],
        }
    }

    /// The layer's slices must be of this picture's size.
    pub fn add_to(self, layer: &mut Layer, palette: &Palette) -> Result<(), Fault> {
        let mut image = DynamicImage::from_decoder(self.decoder).map_err(fault)?;
        image.apply_orientation(self.orientation);
        let channels = usize::from(image.color().channel_count());
        if let Some(greys) = image.as_luma8() {
            add_pixels(layer, greys.as_raw(), 1, |pixel| palette.greys[usize::from(pixel[0])]);
        } else if let Some(flat) = image.as_flat_samples_u8() {
            add_pixels(layer, flat.samples, channels, |pixel| palette.value(luminance(pixel, 255.0) / 255.0));
        } else if let Some(flat) = image.as_flat_samples_u16() {
            add_pixels(layer, flat.samples, channels, |pixel| {
                palette.value(luminance(pixel, 65535.0) / 65535.0)
            });
        } else if let Some(flat) = image.as_flat_samples_f32()
            && flat.samples.iter().all(|sample| (0.0..=1.0).contains(sample))
        {
            add_pixels(layer, flat.samples, channels, |pixel| palette.value(luminance(pixel, 1.0)));
        } else {
            return Err(Fault::new(
                "its values are not shades of grey; read it with kind = \"volume\" and a map",
            ));
        }
        Ok(())
    }
}

fn add_pixels<T>(layer: &mut Layer, samples: &[T], channels: usize, value: impl Fn(&[T]) -> f32) {
    let [width, _] = layer.slice_size();
    let mut values = vec![0.0; width];
    for (row, samples) in samples.chunks_exact(width * channels).enumerate() {
        values.iter_mut().zip(samples.chunks_exact(channels)).for_each(|(slot, pixel)| *slot = value(pixel));
        layer.add_row(row, &values);
    }
}

fn fault(error: ImageError) -> Fault {
    match error {
        ImageError::Unsupported(cause) => {
            Fault::new(format!("not an 8- or 16-bit PNG, JPEG, TIFF or BMP image ({cause}); save it as PNG"))
        }
        ImageError::Limits(_) => Fault::new("it is past the limit of 8192×8192 pixels; scale it down"),
        other => Fault::damaged("an image", other),
    }
}
