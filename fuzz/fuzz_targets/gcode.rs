//! Any text, through the line parser and the machine state.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    crossfill::internals::read_print(text);
});
