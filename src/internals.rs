//! The stages, opened to the benches and fuzz targets. Not part of the stable interface.

pub use crate::container::{NewPlate, unpack_within};
pub use crate::totals::{Moment, ToolUse, Totals, progress_line, stated_silent_seconds, stated_time};

/// Runs the line parser and the machine over any bytes. Returns the number of extrusions found.
pub fn read_print(bytes: &[u8]) -> usize {
    crate::print::Print::read(bytes, b"", Default::default()).map_or(0, |print| print.extrusions.len())
}
