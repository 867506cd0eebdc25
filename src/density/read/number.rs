//! Numbers as binary formats store them, and as scans turn into densities.

use super::is_usable;
use crate::density::error::Fault;
use crate::profile::{Map, Shades};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

impl Scalar {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    /// Appends every whole number in `bytes` to `numbers`.
    pub fn decode(self, bytes: &[u8], is_big_endian: bool, numbers: &mut Vec<f64>) {
        macro_rules! decode {
            ($type:ty) => {
                numbers.extend(bytes.as_chunks().0.iter().map(|&number| {
                    (if is_big_endian {
                        <$type>::from_be_bytes(number)
                    } else {
                        <$type>::from_le_bytes(number)
                    }) as f64
                }))
            };
        }
        match self {
            Self::U8 => decode!(u8),
            Self::I8 => decode!(i8),
            Self::U16 => decode!(u16),
            Self::I16 => decode!(i16),
            Self::U32 => decode!(u32),
            Self::I32 => decode!(i32),
            Self::U64 => decode!(u64),
            Self::I64 => decode!(i64),
            Self::F32 => decode!(f32),
            Self::F64 => decode!(f64),
        }
    }

    pub fn first(self, bytes: &[u8], is_big_endian: bool) -> Option<f64> {
        let mut numbers = Vec::with_capacity(1);
        self.decode(bytes.get(..self.bytes())?, is_big_endian, &mut numbers);
        numbers.pop()
    }

    /// The value of white, for the types that images use.
    pub fn white(self) -> Option<f64> {
        match self {
            Self::U8 => Some(255.0),
            Self::U16 => Some(65535.0),
            _ => None,
        }
    }
}

/// From a scan's stored numbers to the source's values.
pub struct Calibration<'a> {
    slope: f64,
    intercept: f64,
    map: &'a Map,
}

impl<'a> Calibration<'a> {
    /// `rescale` is the file's own slope and intercept, which `shades` replace.
    pub fn new(
        scalar: Scalar,
        rescale: [f64; 2],
        shades: Option<Shades>,
        map: &'a Map,
    ) -> Result<Self, Fault> {
        let [slope, intercept] = match (shades, scalar.white()) {
            (None, _) => rescale,
            (Some(Shades { white, black }), Some(full)) => [(white - black) / full, black],
            (Some(_), None) => {
                return Err(Fault::new(
                    "its values are not 8- or 16-bit shades, so it has no white or black; \
                     replace them with a map, as in map = [[-1000, 10], [1000, 40]]",
                ));
            }
        };
        Ok(Self { slope, intercept, map })
    }

    pub fn apply(&self, stored: &[f64], slice: usize, values: &mut Vec<f32>) -> Result<(), Fault> {
        let rescaled = stored.iter().map(|number| number * self.slope + self.intercept);
        if let Some(value) = rescaled.clone().find(|&value| !is_usable(value)) {
            let slice = slice + 1;
            return Err(Fault::new(format!(
                "slice {slice} holds {value:e}; replace values that are not finite"
            )));
        }
        values.clear();
        values.extend(rescaled.map(|value| self.map.apply(value) as f32));
        Ok(())
    }
}
