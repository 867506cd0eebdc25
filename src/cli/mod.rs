//! Flags, subcommands and exit codes.

mod init;
mod install;
mod log;
mod preview;
mod profile;
mod rewrite;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const EXAMPLES: &str = "\
Examples:
  crossfill part.gcode                          CrossFill at the density it was sliced with
  crossfill -d 25 part.gcode -o foam.gcode      A uniform 25%
  crossfill -p soft-top part.gcode              A built-in preset; `crossfill init --help` lists them
  crossfill -p sole.toml sole.bgcode --report sole.html
  crossfill preview sole.bgcode -p sole.toml --z 4 -o check.png
  crossfill install prusa -p sole.toml          The line to paste into the slicer";

/// Replaces a print's sparse infill with CrossFill: graded foam, printed as one unbroken line.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(arg_required_else_help = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    rewrite: rewrite::RewriteArgs,
}

#[derive(Subcommand)]
enum Command {
    /// Draw one layer as a PNG or SVG, with or without a profile's density
    Preview(preview::PreviewArgs),
    /// Write out a preset profile to edit
    Init(init::InitArgs),
    /// Set crossfill up as a slicer's post-processing hook
    Install(install::InstallArgs),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

pub fn run() -> ExitCode {
    let is_hook = rewrite::called_by(&["SLIC3R_", "CURA_"]);
    let arguments = Arguments::try_parse().unwrap_or_else(|error| {
        if is_hook && error.use_stderr() {
            log::record_failure(&error.to_string());
        }
        error.exit()
    });
    let done = match arguments.command {
        None => rewrite::run(arguments.rewrite),
        Some(Command::Preview(arguments)) => preview::run(&arguments),
        Some(Command::Init(arguments)) => init::run(&arguments),
        Some(Command::Install(arguments)) => install::run(arguments),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "crossfill", &mut script);
            _ = io::stdout().write_all(&script);
            Ok(())
        }
    };
    let Err(error) = done else { return ExitCode::SUCCESS };
    let message = format!("error: {error}");
    say(&message);
    if is_hook {
        log::record_failure(&message);
    }
    ExitCode::FAILURE
}

/// Writes to standard error, which a slicer may have closed.
fn say(message: impl std::fmt::Display) {
    _ = writeln!(io::stderr(), "{message}");
}
