//! The totals stage.
