//! A folder or pattern of images, bottom first.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

use super::picture::{Palette, Picture};
use super::{folder_of, unreadable};
use crate::density::DensityError;
use crate::density::error::Fault;
use crate::density::raster::{Builder, Raster};
use crate::profile::DataFile;

const EXTENSIONS: [&str; 6] = ["png", "jpg", "jpeg", "tif", "tiff", "bmp"];

pub fn read(file: &DataFile, palette: &Palette) -> Result<Raster, DensityError> {
    let paths = list(file)?;
    let first = &paths[0];
    let [width, height] = open(first).map_err(|fault| fault.in_file(first))?.size();
    let mut builder = Builder::new([width, height, paths.len()]).map_err(|fault| fault.in_file(first))?;
    builder.read_slices(|slice, layer| {
        let added = open(&paths[slice]).and_then(|picture| match picture.size() {
            size if size == [width, height] => picture.add_to(layer, palette),
            [other_width, other_height] => Err(Fault::new(format!(
                "it is {other_width}×{other_height} pixels, but {} is {width}×{height}; \
                 give all slices one size, or narrow `path` to leave this one out",
                first.display()
            ))),
        });
        added.map_err(|fault| fault.in_file(&paths[slice]))
    })?;
    let mut raster = builder.finish_top_down();
    if paths.len() == 1 {
        raster.warnings.push(format!(
            "{}: the stack has only one image; for a multi-page TIFF, use kind = \"volume\"",
            file.place
        ));
    }
    Ok(raster)
}

fn open(path: &Path) -> Result<Picture<'static>, Fault> {
    let file = File::open(path).map_err(|error| Fault::new(format!("cannot read it: {error}")))?;
    Picture::open(BufReader::new(file))
}

/// At least one image, in natural order.
fn list(file: &DataFile) -> Result<Vec<PathBuf>, DensityError> {
    let (folder, pattern) = match file.path.file_name() {
        Some(name) if !file.path.is_dir() => (folder_of(&file.path), name.to_string_lossy()),
        _ => (file.path.as_path(), "*".into()),
    };
    let pattern = Pattern::new(&pattern)
        .map_err(|error| file.place.error(format!("{}; write a pattern like slices/*.png", error.msg)))?;
    // Hidden files include the `._0001.png` that macOS leaves beside each slice.
    let options =
        MatchOptions { case_sensitive: false, require_literal_leading_dot: true, ..MatchOptions::new() };
    let is_slice = |name: &str| {
        let extension = name.rsplit('.').next().unwrap_or_default().to_lowercase();
        EXTENSIONS.contains(&extension.as_str()) && pattern.matches_with(name, options)
    };
    let missing = |error| unreadable(&DataFile { path: folder.to_owned(), ..file.clone() }, &error);
    let mut slices = Vec::new();
    for entry in folder.read_dir().map_err(missing)? {
        let entry = entry.map_err(missing)?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if is_slice(&name) {
            slices.push((natural_key(&name), entry.path()));
        }
    }
    if slices.is_empty() {
        let (path, origin) = (file.path.display(), file.place.path_origin());
        let problem =
            format!("{path} matches no PNG, JPEG, TIFF or BMP files; correct the path, which {origin}");
        return Err(file.place.error(problem).into());
    }
    slices.sort();
    Ok(slices.into_iter().map(|(_, path)| path).collect())
}

/// Sorts 2 before 10, by padding every number to the same width.
fn natural_key(name: &str) -> Vec<u8> {
    const WIDTH: usize = 40;
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem).to_lowercase();
    let mut key = Vec::new();
    for run in stem.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            key.resize(key.len() + WIDTH.saturating_sub(run.len()), b'0');
        }
        key.extend_from_slice(run);
    }
    key
}
