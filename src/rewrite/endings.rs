//! What a file's name says that it is. Prints are told apart by content; this only catches slips.

use std::path::Path;

/// What the name's ending stands for, if it is plainly not a print.
pub fn other_kind(path: &Path) -> Option<&'static str> {
    match ending(path)?.as_str() {
        "toml" => Some("a profile"),
        "png" | "jpg" | "jpeg" | "tif" | "tiff" | "bmp" | "svg" => Some("a picture"),
        "csv" | "tsv" | "vtu" | "nii" => Some("density data"),
        "stl" | "obj" | "step" | "stp" => Some("a model"),
        _ => None,
    }
}

/// The container that the name's ending stands for.
pub fn container(path: &Path) -> Option<&'static str> {
    let known = [("gcode", "text"), ("gz", "gzip"), ("bgcode", "bgcode"), ("3mf", "3mf"), ("ufp", "ufp")];
    let ending = ending(path)?;
    known.into_iter().find(|it| it.0 == ending).map(|it| it.1)
}

fn ending(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}
