//! The stages, opened to the benches and fuzz targets. Not part of the stable interface.

pub use crate::container::{NewPlate, unpack_within};
pub use crate::totals::{Moment, ToolUse, Totals, progress_line, stated_silent_seconds, stated_time};
