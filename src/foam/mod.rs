//! The foam stage.
