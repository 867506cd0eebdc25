//! The command line. It resolves flags and the profile, then calls the library.

mod cli;

use std::process::ExitCode;

fn main() -> ExitCode {
    cli::run()
}
