//! What a rewrite did, in figures and in pictures.

mod summary;

pub use summary::{Change, Densities, ObjectSummary, Summary};
