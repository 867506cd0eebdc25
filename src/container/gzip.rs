//! G-code compressed with gzip.

use std::io::{self, BufRead, Read, Write};

use flate2::bufread::MultiGzDecoder;
use flate2::{Compression, GzBuilder, GzHeader};

use super::text::for_each_piece;
use super::{ContainerError, DEFLATE_LEVEL};

pub const MAGIC: &[u8] = b"\x1f\x8b";
const FORM: &str = "gzip file";

/// The share of the limit that is unpacked before the rest is measured.
const TRUSTED_SHARE: u64 = 32;

pub fn read(bytes: &[u8], limit: u64) -> Result<(GzHeader, Vec<u8>), ContainerError> {
    let undecodable = |error| ContainerError::undecodable(FORM, &error);
    let mut decoder = MultiGzDecoder::new(bytes);
    let header = decoder.header().cloned().unwrap_or_default();
    let mut text = Vec::new();
    let trusted = limit / TRUSTED_SHARE;
    decoder.by_ref().take(trusted).read_to_end(&mut text).map_err(undecodable)?;
    if text.len() as u64 == trusted {
        // gzip states its size only modulo 2³², so the way to know it is a dry run.
        let mut dry_run = MultiGzDecoder::new(bytes).take(limit + 1);
        let size = io::copy(&mut dry_run, &mut io::sink()).map_err(undecodable)?;
        if size > limit {
            return Err(ContainerError::TooLarge);
        }
        text.try_reserve_exact((size - trusted) as usize).map_err(|_| ContainerError::TooLarge)?;
        decoder.read_to_end(&mut text).map_err(undecodable)?;
    }
    Ok((header, text))
}

/// Keeps the original's name, comment and date. Its extra field may index the old bytes, so it goes.
pub fn write(header: &GzHeader, text: &mut dyn BufRead, out: impl Write) -> io::Result<()> {
    let mut builder = GzBuilder::new().mtime(header.mtime()).operating_system(header.operating_system());
    if let Some(name) = header.filename() {
        builder = builder.filename(name);
    }
    if let Some(comment) = header.comment() {
        builder = builder.comment(comment);
    }
    let mut encoder = builder.write(out, Compression::new(DEFLATE_LEVEL));
    for_each_piece(text, |piece| encoder.write_all(piece))?;
    encoder.finish().map(drop)
}
