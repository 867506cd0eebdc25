//! Replaces a print's sparse infill with CrossFill.
#![allow(dead_code)]

mod container;

mod density;

mod foam;

mod geometry;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

mod profile;

mod totals;
