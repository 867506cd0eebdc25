//! The container stage.
