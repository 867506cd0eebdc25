//! Lines, words and machine state, with each slicer's dialect as data.

mod commands;
mod dialect;
mod line;
mod machine;
mod modal;
mod motion;
mod number;
mod reader;
mod settings;

pub use commands::Custom;
pub use dialect::{Dialect, Feature, Label, LabelStyle};
pub use line::{Line, lines};
pub use machine::{Effect, Limits, Machine, State, TRACE_OF_FILAMENT};
pub use modal::{Modal, Slot};
pub use motion::Move;
pub use number::{NUMBER_ROOM, push_decimal, spell_scaled, split_number};
pub use reader::Reader;
pub use settings::{Key, SlicerSettings};
