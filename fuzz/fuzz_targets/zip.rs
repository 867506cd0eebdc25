//! A sound 3MF around any `slice_info.config`, which then has a few bytes damaged.
//!
//! Random bytes rarely pass a zip's checksums, so the input is a recipe: the damage, then the XML.
#![no_main]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

libfuzzer_sys::fuzz_target!(|recipe: &[u8]| {
    let Some((damage, xml)) = recipe.split_first_chunk::<24>() else { return };
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, method, data) in [
        ("Metadata/plate_1.gcode.md5", CompressionMethod::Stored, &b"stale"[..]),
        ("Metadata/plate_1.gcode", CompressionMethod::Deflated, b"G1 X1 E1\n"),
        ("Metadata/plate_2.gcode", CompressionMethod::Stored, b"G1 X2 E2\n"),
        ("Metadata/slice_info.config", CompressionMethod::Stored, xml),
        ("3D/3dmodel.model", CompressionMethod::Stored, b"<model/>"),
    ] {
        writer.start_file(name, SimpleFileOptions::default().compression_method(method)).unwrap();
        writer.write_all(data).unwrap();
    }
    let mut file = writer.finish().unwrap().into_inner();
    for &[low, high, flipped_bits] in damage.as_chunks().0 {
        let at = usize::from(u16::from_le_bytes([low, high])) % file.len();
        file[at] ^= flipped_bits;
    }
    crossfill_fuzz::round_trip(file);
});
