//! The density stage.
