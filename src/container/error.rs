//! Why a file could not be unpacked or written.

use std::io;

use super::MAX_TEXT_BYTES;

/// Each message is one line with the cause and the fix. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
pub enum ContainerError {
    #[error("the G-code is empty; slice and export it again")]
    Empty,

    #[error("the G-code is UTF-16 text, which printers do not read; save it as UTF-8 or export it again")]
    Utf16,

    #[error("the G-code's lines end in a lone carriage return; save it with Unix or Windows line ends")]
    CarriageReturns,

    #[error(
        "line {line} is binary data, so this is not G-code or it is damaged; export G-code from your slicer"
    )]
    Binary { line: usize },

    #[error("the {form} is cut short; export or copy it again")]
    Truncated { form: &'static str },

    #[error("the {form} is corrupt ({detail}); export or copy it again")]
    Corrupt { form: &'static str, detail: String },

    #[error("the {form} uses {feature}, which crossfill cannot read; export plain G-code instead")]
    Unsupported { form: &'static str, feature: String },

    #[error("this 3MF is a model or project with no G-code; slice it and export the sliced file")]
    UnslicedProject,

    #[error("this zip archive holds no .gcode file; export G-code from your slicer")]
    NoGcode,

    #[error(
        "the G-code is past the limit of {} GB unpacked; print fewer objects at a time",
        MAX_TEXT_BYTES / 1_000_000_000
    )]
    TooLarge,

    #[error("the plates to write are not those that were read; this is a bug in crossfill, please report it")]
    WrongPlates,

    #[error("cannot write the result ({0}); check the free space and the folder's permissions")]
    Write(#[from] io::Error),
}

impl ContainerError {
    pub(super) fn corrupt(form: &'static str, detail: impl ToString) -> Self {
        Self::Corrupt { form, detail: detail.to_string() }
    }

    /// Interprets a decoder's failure on bytes that are already in memory.
    pub(super) fn undecodable(form: &'static str, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Truncated { form },
            _ => Self::corrupt(form, error),
        }
    }
}
