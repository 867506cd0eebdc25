//! What can go wrong between a checked profile and its voxels.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::profile::ProfileError;

/// Why the density cannot be worked out. The first line names the place, the cause and the fix.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DensityError {
    /// The fault is in the profile: a formula, an object's name, or the path of a file that is not there.
    #[error(transparent)]
    Profile(#[from] ProfileError),
    /// The fault is in a file that the profile names.
    #[error("{}{}: {problem}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
    #[non_exhaustive]
    Data {
        /// The file.
        path: PathBuf,
        /// The line, if the file is text and one line is at fault.
        line: Option<usize>,
        /// The cause and the fix.
        problem: String,
    },
}

/// A fault in a data file. Readers return it, and the caller that knows the file's name adds that.
#[derive(Debug)]
pub struct Fault {
    line: Option<usize>,
    problem: String,
}

impl Fault {
    pub fn new(problem: impl Into<String>) -> Self {
        Self { line: None, problem: problem.into() }
    }

    pub fn on_line(line: usize, problem: impl Into<String>) -> Self {
        Self { line: Some(line), problem: problem.into() }
    }

    /// A decoder gave up on the file.
    pub fn damaged(format: &str, cause: impl Display) -> Self {
        let cause = cause.to_string().replace('\n', " ");
        Self::new(format!("cannot be read as {format} ({}); export it again", cause.trim()))
    }

    pub fn in_file(self, path: &Path) -> DensityError {
        DensityError::Data { path: path.to_owned(), line: self.line, problem: self.problem }
    }
}
