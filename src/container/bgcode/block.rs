//! The framing of binary G-code: headers, compression and checksums.

use std::borrow::Cow;
use std::io::{self, Read, Write};

use flate2::bufread::ZlibDecoder;
use flate2::write::ZlibEncoder;

use super::{FORM, heatshrink, unsupported};
use crate::container::{ContainerError, DEFLATE_LEVEL};

const FILE_HEADER_BYTES: usize = 10;
const VERSION: u32 = 1;
/// A thousand times what PrusaSlicer writes.
const MAX_BLOCK_BYTES: usize = 1 << 26;
const TRUNCATED: ContainerError = ContainerError::Truncated { form: FORM };

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    FileMetadata = 0,
    Gcode = 1,
    SlicerMetadata = 2,
    PrinterMetadata = 3,
    PrintMetadata = 4,
    Thumbnail = 5,
}

impl Kind {
    fn from_code(code: u16) -> Option<Self> {
        use Kind::*;
        let kinds = [FileMetadata, Gcode, SlicerMetadata, PrinterMetadata, PrintMetadata, Thumbnail];
        kinds.into_iter().find(|&kind| kind as u16 == code)
    }

    pub fn is_metadata(self) -> bool {
        !matches!(self, Self::Gcode | Self::Thumbnail)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Compression {
    None = 0,
    Deflate = 1,
    Heatshrink11 = 2,
    Heatshrink12 = 3,
}

impl Compression {
    pub const ALL: [Self; 4] = [Self::None, Self::Deflate, Self::Heatshrink11, Self::Heatshrink12];

    fn from_code(code: u16) -> Option<Self> {
        Self::ALL.into_iter().find(|&compression| compression as u16 == code)
    }

    fn compress(self, data: &[u8]) -> io::Result<Cow<'_, [u8]>> {
        Ok(match self {
            Self::None => data.into(),
            Self::Deflate => {
                let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::new(DEFLATE_LEVEL));
                encoder.write_all(data)?;
                encoder.finish()?.into()
            }
            Self::Heatshrink11 => heatshrink::encode(data, 11).into(),
            Self::Heatshrink12 => heatshrink::encode(data, 12).into(),
        })
    }

    /// `None` unless `stored` unpacks to exactly `size` bytes.
    fn decompress(self, stored: &[u8], size: usize) -> Option<Cow<'_, [u8]>> {
        let data: Cow<[u8]> = match self {
            Self::None => stored.into(),
            Self::Deflate => {
                let mut data = Vec::new();
                ZlibDecoder::new(stored).take(size as u64 + 1).read_to_end(&mut data).ok()?;
                data.into()
            }
            Self::Heatshrink11 => heatshrink::decode(stored, 11, size)?.into(),
            Self::Heatshrink12 => heatshrink::decode(stored, 12, size)?.into(),
        };
        (data.len() == size).then_some(data)
    }
}

/// How a block is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub kind: Kind,
    pub compression: Compression,
    /// The first parameter, whose meaning depends on the kind.
    pub encoding: u16,
    pub has_checksum: bool,
}

impl Format {
    /// The whole block that holds `data`. Not for thumbnails, which have more parameters.
    pub fn pack(self, data: &[u8]) -> io::Result<Vec<u8>> {
        let size_of =
            |bytes: &[u8]| u32::try_from(bytes.len()).map(u32::to_le_bytes).map_err(io::Error::other);
        let stored = self.compression.compress(data)?;
        let mut block = Vec::with_capacity(stored.len() + 18);
        block.extend((self.kind as u16).to_le_bytes());
        block.extend((self.compression as u16).to_le_bytes());
        block.extend(size_of(data)?);
        if self.compression != Compression::None {
            block.extend(size_of(&stored)?);
        }
        block.extend(self.encoding.to_le_bytes());
        block.extend_from_slice(&stored);
        if self.has_checksum {
            block.extend(crc32fast::hash(&block).to_le_bytes());
        }
        Ok(block)
    }
}

/// A block of a file in memory.
pub struct Block<'a> {
    pub format: Format,
    /// The stated size of the data once decompressed.
    pub size: usize,
    /// The whole block, header to checksum.
    pub bytes: &'a [u8],
    stored: &'a [u8],
    offset: usize,
}

impl<'a> Block<'a> {
    pub fn verify(&self) -> Result<(), ContainerError> {
        match self.bytes.split_last_chunk() {
            Some((body, &sum)) if self.format.has_checksum && crc32fast::hash(body).to_le_bytes() != sum => {
                Err(self.corrupt("fails its checksum"))
            }
            _ => Ok(()),
        }
    }

    /// The data, decompressed but still in its encoding.
    pub fn data(&self) -> Result<Cow<'a, [u8]>, ContainerError> {
        if self.size > MAX_BLOCK_BYTES {
            return Err(self.corrupt("is far too large"));
        }
        let data = self.format.compression.decompress(self.stored, self.size);
        data.ok_or_else(|| self.corrupt("does not decompress"))
    }

    pub fn corrupt(&self, fault: &str) -> ContainerError {
        corrupt_at(self.offset, fault)
    }
}

fn corrupt_at(offset: usize, fault: &str) -> ContainerError {
    ContainerError::corrupt(FORM, format!("the block at byte {offset} {fault}"))
}

/// The blocks of a file, in order. An error ends them.
pub struct Blocks<'a> {
    file: &'a [u8],
    offset: usize,
    has_checksum: bool,
}

impl<'a> Blocks<'a> {
    pub fn of(file: &'a [u8]) -> Result<Self, ContainerError> {
        let mut header = Fields(file);
        header.take(super::MAGIC.len())?;
        let (version, checksum_type) = (header.u32()?, header.u16()?);
        if version != VERSION {
            return Err(unsupported(format!("format version {version}")));
        }
        if checksum_type > 1 {
            return Err(unsupported(format!("checksum type {checksum_type}")));
        }
        Ok(Self { file, offset: FILE_HEADER_BYTES, has_checksum: checksum_type == 1 })
    }

    pub fn file_header(&self) -> &'a [u8] {
        &self.file[..FILE_HEADER_BYTES]
    }

    fn read_block(&self) -> Result<Block<'a>, ContainerError> {
        let Self { file, offset, has_checksum } = *self;
        let mut fields = Fields(&file[offset..]);
        let kind = Kind::from_code(fields.u16()?).ok_or_else(|| corrupt_at(offset, "is of no known type"))?;
        let compression = Compression::from_code(fields.u16()?)
            .ok_or_else(|| corrupt_at(offset, "has no known compression"))?;
        let size = fields.u32()? as usize;
        let stored_size = if compression == Compression::None { size } else { fields.u32()? as usize };
        let encoding = fields.u16()?;
        if kind == Kind::Thumbnail {
            let (_width, _height) = (fields.u16()?, fields.u16()?);
        }
        let stored = fields.take(stored_size)?;
        if has_checksum {
            fields.u32()?;
        }
        let bytes = &file[offset..file.len() - fields.0.len()];
        Ok(Block {
            format: Format { kind, compression, encoding, has_checksum },
            size,
            bytes,
            stored,
            offset,
        })
    }
}

impl<'a> Iterator for Blocks<'a> {
    type Item = Result<Block<'a>, ContainerError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.offset == self.file.len() {
            return None;
        }
        let block = self.read_block();
        self.offset = block.as_ref().map_or(self.file.len(), |block| self.offset + block.bytes.len());
        Some(block)
    }
}

/// Little-endian fields, read from the front.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], ContainerError> {
        self.0.split_off(..count).ok_or(TRUNCATED)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], ContainerError> {
        self.take(N)?.try_into().map_err(|_| TRUNCATED)
    }

    fn u16(&mut self) -> Result<u16, ContainerError> {
        self.array().map(u16::from_le_bytes)
    }

    fn u32(&mut self) -> Result<u32, ContainerError> {
        self.array().map(u32::from_le_bytes)
    }
}
