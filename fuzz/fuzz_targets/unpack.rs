//! Any bytes, as they are and inside a sound gzip file.
#![no_main]

use std::io::Read;

use flate2::Compression;
use flate2::bufread::GzEncoder;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    crossfill_fuzz::round_trip(bytes.to_vec());

    let mut gzipped = Vec::new();
    GzEncoder::new(bytes, Compression::fast()).read_to_end(&mut gzipped).unwrap();
    crossfill_fuzz::round_trip(gzipped);
});
