//! Binary G-code with checksums off, so that damage reaches the decoders.
#![no_main]

const HEADER: &[u8] = b"GCDE\x01\0\0\0\0\0";

libfuzzer_sys::fuzz_target!(|blocks: &[u8]| {
    crossfill_fuzz::round_trip([HEADER, blocks].concat());
});
