//! Replaces a print's sparse infill with CrossFill.
#![allow(dead_code)]

mod container;

mod density;

mod foam;

mod geometry;

mod profile;

mod totals;
