//! `crossfill init`: writes out a preset.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use clap::builder::{PossibleValue, PossibleValuesParser};

use super::{Result, say};

#[derive(clap::Args)]
pub struct InitArgs {
    /// The preset to write into the current folder, with its data files
    #[arg(default_value = "soft-top", ignore_case = true, value_parser = preset_names())]
    preset: String,
}

fn preset_names() -> PossibleValuesParser {
    PossibleValuesParser::new(
        crossfill::presets().map(|preset| PossibleValue::new(preset.name).help(preset.summary)),
    )
}

pub fn run(arguments: &InitArgs) -> Result {
    let preset = crossfill::presets()
        .find(|preset| preset.name.eq_ignore_ascii_case(&arguments.preset))
        .ok_or("no such preset")?;
    if let Some((name, _)) = preset.files.iter().find(|(name, _)| Path::new(name).symlink_metadata().is_ok())
    {
        return Err(
            format!("{name} already exists, so nothing was written; move it, or use another folder").into()
        );
    }
    for (name, contents) in preset.files {
        let write = |mut file: File| file.write_all(contents).inspect_err(|_| _ = fs::remove_file(name));
        File::create_new(name)
            .and_then(write)
            .map_err(|error| format!("{name} cannot be written ({error})"))?;
        say(format_args!("wrote {name}"));
    }
    say(format_args!("Edit it, then run: crossfill -p {} PRINT.gcode", preset.files[0].0));
    Ok(())
}
