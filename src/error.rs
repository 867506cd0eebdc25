//! The one error type that callers see.

use std::fmt::{self, Display};

/// Why a rewrite or a preview failed. Its first line names the cause and the fix.
#[derive(Debug)]
pub struct Error {
    /// The file that the cause is about, unless the cause names it itself.
    subject: Option<String>,
    cause: Box<dyn std::error::Error + Send + Sync>,
}

impl Error {
    pub(crate) fn new(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self { subject: None, cause: cause.into() }
    }

    pub(crate) fn about(
        subject: impl Display,
        cause: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        Self { subject: Some(subject.to_string().replace(char::is_control, " ")), cause: cause.into() }
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.subject {
            Some(subject) => write!(formatter, "{subject}: {}", self.cause),
            None => self.cause.fmt(formatter),
        }
    }
}

impl std::error::Error for Error {}
