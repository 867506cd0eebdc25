//! NIfTI-1 and NIfTI-2 scans, plain or gzipped, streamed a row at a time.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::MultiGzDecoder;

use super::number::{Calibration, Scalar};
use crate::density::error::Fault;
use crate::density::raster::{Builder, Raster};
use crate::profile::{Map, Shades};

pub fn read(mut source: impl BufRead, shades: Option<Shades>, map: &Map) -> Result<Raster, Fault> {
    if source.fill_buf().map_err(damaged)?.starts_with(b"\x1f\x8b") {
        read_plain(BufReader::new(MultiGzDecoder::new(source)), shades, map)
    } else {
        read_plain(source, shades, map)
    }
}

fn read_plain(mut source: impl Read, shades: Option<Shades>, map: &Map) -> Result<Raster, Fault> {
    let header = Header::read(&mut source)?;
    let (size, scalar) = (header.size()?, header.scalar()?);
    let calibration = Calibration::new(scalar, header.rescale(), shades, map)?;
    let mut builder = Builder::new(size)?;
    let extensions =
        (header.number(header.layout.data_offset, 0) as u64).max(header.layout.length as u64 + 4);
    io::copy(&mut source.by_ref().take(extensions - header.layout.length as u64), &mut io::sink())
        .map_err(damaged)?;

    let mut bytes = vec![0; size[0] * scalar.bytes()];
    let (mut stored, mut values) = (Vec::new(), Vec::new());
    for mut layer in builder.layers() {
        for (slice, row) in layer.slices.clone().flat_map(|slice| (0..size[1]).map(move |row| (slice, row))) {
            source.read_exact(&mut bytes).map_err(damaged)?;
            stored.clear();
            scalar.decode(&bytes, header.is_big_endian, &mut stored);
            calibration.apply(&stored, slice, &mut values)?;
            layer.add_row(row, &values);
        }
    }
    // Reading past the end is what makes gzip check its sum.
    source.read(&mut [0]).map_err(damaged)?;

    let spacing = |axis: usize| {
        Some(header.number(header.layout.spacing, axis + 1).abs()).filter(|step| step.is_normal())
    };
    let mut raster = builder.finish(std::array::from_fn(|axis| Some(spacing(axis)? * size[axis] as f64)));
    raster.axes = nearest_axes(header.directions()).map(|(axis, is_reversed)| {
        if is_reversed { raster.axes[axis].reversed() } else { raster.axes[axis] }
    });
    Ok(raster)
}

fn damaged(error: io::Error) -> Fault {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => Fault::damaged("NIfTI", "it is cut short"),
        _ => Fault::damaged("NIfTI", error),
    }
}

/// For each of X, Y and Z, the stored axis that runs most nearly along it, and whether it runs backwards.
fn nearest_axes(directions: [[f64; 3]; 3]) -> [(usize, bool); 3] {
    const ORDERS: [[usize; 3]; 6] = [[2, 1, 0], [2, 0, 1], [1, 2, 0], [1, 0, 2], [0, 2, 1], [0, 1, 2]];
    let agreement =
        |order: &[usize; 3]| (0..3).map(|world| directions[world][order[world]].abs()).product::<f64>();
    let order = ORDERS.iter().max_by(|a, b| agreement(a).total_cmp(&agreement(b))).unwrap_or(&[0, 1, 2]);
    std::array::from_fn(|world| (order[world], directions[world][order[world]] < 0.0))
}

/// Where an array starts in the header, and what it holds.
type Slot = (usize, Scalar);

struct Layout {
    length: usize,
    magic: (usize, &'static [u8]),
    dimensions: Slot,
    data_type: Slot,
    spacing: Slot,
    data_offset: Slot,
    rescale: Slot,
    transform_codes: Slot,
    quaternion: Slot,
    matrix: Slot,
}

const NIFTI_1: Layout = Layout {
    length: 348,
    magic: (344, b"n+1"),
    dimensions: (40, Scalar::I16),
    data_type: (70, Scalar::I16),
    spacing: (76, Scalar::F32),
    data_offset: (108, Scalar::F32),
    rescale: (112, Scalar::F32),
    transform_codes: (252, Scalar::I16),
    quaternion: (256, Scalar::F32),
    matrix: (280, Scalar::F32),
};

const NIFTI_2: Layout = Layout {
    length: 540,
    magic: (4, b"n+2"),
    dimensions: (16, Scalar::I64),
    data_type: (12, Scalar::I16),
    spacing: (104, Scalar::F64),
    data_offset: (168, Scalar::I64),
    rescale: (176, Scalar::F64),
    transform_codes: (344, Scalar::I32),
    quaternion: (352, Scalar::F64),
    matrix: (400, Scalar::F64),
};

struct Header {
    bytes: Vec<u8>,
    layout: &'static Layout,
    is_big_endian: bool,
}

impl Header {
    fn read(source: &mut impl Read) -> Result<Self, Fault> {
        let unknown =
            || Fault::new("not a NIfTI or TIFF volume; save the scan as one .nii, .nii.gz or .tif file");
        let mut start = [0; 4];
        source.read_exact(&mut start).map_err(|_| unknown())?;
        let (layout, is_big_endian) = match (u32::from_le_bytes(start), u32::from_be_bytes(start)) {
            (348, _) => (&NIFTI_1, false),
            (_, 348) => (&NIFTI_1, true),
            (540, _) => (&NIFTI_2, false),
            (_, 540) => (&NIFTI_2, true),
            _ => return Err(unknown()),
        };
        let mut bytes = vec![0; layout.length];
        source.read_exact(&mut bytes[start.len()..]).map_err(damaged)?;
        let (offset, magic) = layout.magic;
        if bytes[offset..].starts_with(magic) {
            Ok(Self { bytes, layout, is_big_endian })
        } else {
            Err(unknown())
        }
    }

    fn number(&self, (offset, scalar): Slot, index: usize) -> f64 {
        scalar.first(&self.bytes[offset + index * scalar.bytes()..], self.is_big_endian).unwrap_or(0.0)
    }

    fn size(&self) -> Result<[usize; 3], Fault> {
        let count = |index| self.number(self.layout.dimensions, index) as usize;
        let along = |axis: usize| if axis < count(0) { count(axis + 1) } else { 1 };
        if (3..7).any(|axis| along(axis) > 1) {
            return Err(Fault::new("it is a series of volumes; export just one of them"));
        }
        Ok(std::array::from_fn(along))
    }

    fn scalar(&self) -> Result<Scalar, Fault> {
        Ok(match self.number(self.layout.data_type, 0) as u16 {
            2 => Scalar::U8,
            4 => Scalar::I16,
            8 => Scalar::I32,
            16 => Scalar::F32,
            64 => Scalar::F64,
            256 => Scalar::I8,
            512 => Scalar::U16,
            768 => Scalar::U32,
            1024 => Scalar::I64,
            1280 => Scalar::U64,
            other => {
                return Err(Fault::new(format!(
                    "its data type {other} is not one number a voxel; save it as float32"
                )));
            }
        })
    }

    /// Writers mark "not scaled" with a slope of zero or NaN.
    fn rescale(&self) -> [f64; 2] {
        let [slope, intercept] = [0, 1].map(|index| self.number(self.layout.rescale, index));
        if slope.is_normal() {
            [slope, if intercept.is_finite() { intercept } else { 0.0 }]
        } else {
            [1.0, 0.0]
        }
    }

    /// How far each world axis (a row) moves with each stored axis (a column).
    fn directions(&self) -> [[f64; 3]; 3] {
        let [has_quaternion, has_matrix] =
            [0, 1].map(|index| self.number(self.layout.transform_codes, index) > 0.0);
        if has_matrix {
            return std::array::from_fn(|row| {
                std::array::from_fn(|column| self.number(self.layout.matrix, 4 * row + column))
            });
        }
        if !has_quaternion {
            return [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        }
        let [b, c, d] = [0, 1, 2].map(|index| self.number(self.layout.quaternion, index));
        let a = (1.0 - b * b - c * c - d * d).max(0.0).sqrt();
        let hand = if self.number(self.layout.spacing, 0) < 0.0 { -1.0 } else { 1.0 };
        [
            [a * a + b * b - c * c - d * d, 2.0 * (b * c - a * d), 2.0 * (b * d + a * c) * hand],
            [2.0 * (b * c + a * d), a * a + c * c - b * b - d * d, 2.0 * (c * d - a * b) * hand],
            [2.0 * (b * d - a * c), 2.0 * (c * d + a * b), (a * a + d * d - b * b - c * c) * hand],
        ]
    }
}
