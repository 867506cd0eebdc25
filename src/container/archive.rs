//! Zip packages: Bambu's `.gcode.3mf` and UltiMaker's `.ufp`.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, Cursor, Read, Seek, Write};

use md5::{Digest, Md5};
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::text::for_each_piece;
use super::{ContainerError, DEFLATE_LEVEL, NewPlate, Plate, slice_info};

const FORM: &str = "zip package";
const SLICE_INFO: &str = "Metadata/slice_info.config";
const MAX_SLICE_INFO_BYTES: u64 = 1 << 26;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// What a package holds.
#[derive(Debug)]
pub struct Contents {
    pub kind: &'static str,
    /// Every entry's name, in the archive's order.
    names: Vec<String>,
    /// Each plate's place in `names`.
    plates: Vec<usize>,
}

pub fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

pub fn read(bytes: &[u8], limit: u64) -> Result<(Contents, Vec<Plate>), ContainerError> {
    let mut archive = open(bytes)?;
    let contents = list(&archive)?;
    let mut stated_size = 0_u64;
    for (index, name) in contents.names.iter().enumerate() {
        let size = archive.by_index_data(index).map_err(unreadable)?.size();
        if name == SLICE_INFO && size > MAX_SLICE_INFO_BYTES {
            return Err(ContainerError::corrupt(FORM, format!("{SLICE_INFO} is far too large")));
        }
        stated_size = stated_size.saturating_add(size);
    }
    if stated_size > limit {
        return Err(ContainerError::TooLarge);
    }
    // The other entries are copied unread, so this is the only check of their checksums.
    for (index, _) in contents.names.iter().enumerate().filter(|(_, name)| !is_gcode(name)) {
        extract(&mut archive, index, &mut io::sink())?;
    }
    let mut plates = Vec::new();
    for &index in &contents.plates {
        let mut text = Vec::new();
        extract(&mut archive, index, &mut text)?;
        plates.push(Plate { name: contents.names[index].clone(), text, metadata: Vec::new() });
    }
    Ok((contents, plates))
}

fn open(bytes: &[u8]) -> Result<Archive<'_>, ContainerError> {
    // A zip's directory is at its end, so that is what a partial copy lacks.
    if memchr::memmem::rfind(bytes, b"PK\x05\x06").is_none() {
        return Err(ContainerError::Truncated { form: FORM });
    }
    let archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    if archive.has_duplicate_names() {
        return Err(ContainerError::corrupt(FORM, "two entries have the same name"));
    }
    Ok(archive)
}

fn list(archive: &Archive) -> Result<Contents, ContainerError> {
    let names = archive.file_names().map(|name| name.map(String::from));
    let names: Vec<String> = names.collect::<Result<_, _>>().map_err(unreadable)?;
    let mut plates: Vec<usize> = (0..names.len()).filter(|&index| is_gcode(&names[index])).collect();
    // Shorter names first puts plate_2 before plate_10.
    plates.sort_by_key(|&index| (names[index].len(), &names[index]));
    let is_3mf = names.iter().any(|name| name.ends_with(".model") || plate_number(name).is_some());
    let kind = match plates.first() {
        None if is_3mf => return Err(ContainerError::UnslicedProject),
        None => return Err(ContainerError::NoGcode),
        Some(&index) if names[index].trim_start_matches('/') == "3D/model.gcode" => "ufp",
        Some(_) if is_3mf => "3mf",
        Some(_) => "zip",
    };
    Ok(Contents { kind, names, plates })
}

fn is_gcode(name: &str) -> bool {
    // macOS adds a twin of each file, holding its attributes.
    name.to_ascii_lowercase().ends_with(".gcode") && !name.starts_with("__MACOSX/")
}

fn plate_number(name: &str) -> Option<&str> {
    name.strip_prefix("Metadata/plate_")?.strip_suffix(".gcode")
}

/// Unpacks an entry, which may be no larger than the directory says.
fn extract(archive: &mut Archive, index: usize, out: &mut impl Write) -> Result<(), ContainerError> {
    let entry = archive.by_index(index).map_err(unreadable)?;
    let stated_size = entry.size();
    match io::copy(&mut entry.take(stated_size + 1), out) {
        Ok(size) if size == stated_size => Ok(()),
        Ok(_) => Err(ContainerError::corrupt(FORM, "an entry is not of its stated size")),
        Err(error) => Err(ContainerError::undecodable(FORM, &error)),
    }
}

fn unreadable(error: ZipError) -> ContainerError {
    let unsupported = |feature: &str| ContainerError::Unsupported { form: FORM, feature: feature.into() };
    match error {
        ZipError::Io(error) => ContainerError::undecodable(FORM, &error),
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => unsupported("a password"),
        ZipError::CompressionMethodNotSupported(_) => unsupported("a compression other than deflate"),
        _ => ContainerError::corrupt(FORM, error),
    }
}

fn unwritable(error: ZipError) -> ContainerError {
    match error {
        ZipError::Io(error) => ContainerError::Write(error),
        _ => ContainerError::corrupt(FORM, error),
    }
}

pub fn write(
    original: &[u8],
    contents: &Contents,
    plates: Vec<Option<NewPlate>>,
    out: impl Write + Seek,
) -> Result<(), ContainerError> {
    if plates.len() != contents.plates.len() {
        return Err(ContainerError::WrongPlates);
    }
    let mut archive = open(original)?;
    let (mut changed, places) = pack_changes(&mut archive, contents, plates)?;
    let mut writer = ZipWriter::new(out);
    writer.set_raw_comment(archive.comment().into()).map_err(unwritable)?;
    for index in 0..archive.len() {
        match places.get(&index) {
            Some(&place) => writer.raw_copy_file(changed.by_index_raw(place).map_err(unwritable)?),
            None => writer.raw_copy_file(archive.by_index_raw(index).map_err(unreadable)?),
        }
        .map_err(unwritable)?;
    }
    writer.finish().map(drop).map_err(unwritable)
}

/// Packs the entries that change into a scratch archive, and maps their indices to places in it.
///
/// A plate's MD5 comes before the plate, so keeping the order takes this second pass.
fn pack_changes(
    archive: &mut Archive,
    contents: &Contents,
    plates: Vec<Option<NewPlate>>,
) -> Result<(ZipArchive<File>, HashMap<usize, usize>), ContainerError> {
    let mut scratch = ZipWriter::new(tempfile::tempfile()?);
    let mut places = HashMap::new();
    let mut start = |scratch: &mut ZipWriter<File>, archive: &mut Archive, index: usize| {
        places.insert(index, places.len());
        scratch.start_file(&contents.names[index], options_like(archive, index)?).map_err(unwritable)
    };
    let mut totals_by_plate = Vec::new();
    for (&index, plate) in contents.plates.iter().zip(plates) {
        let Some(mut plate) = plate else { continue };
        let name = &contents.names[index];
        start(&mut scratch, archive, index)?;
        let md5 = copy_with_md5(&mut plate.text, &mut scratch)?;
        if let Some(index) = archive.index_for_name(&format!("{name}.md5")) {
            start(&mut scratch, archive, index)?;
            scratch.write_all(md5.as_bytes())?;
        }
        totals_by_plate.extend(plate_number(name).map(|number| (number, plate.totals)));
    }
    if let Some(index) = archive.index_for_name(SLICE_INFO) {
        let mut xml = Vec::new();
        extract(archive, index, &mut xml)?;
        start(&mut scratch, archive, index)?;
        scratch.write_all(&slice_info::corrected(&xml, &totals_by_plate))?;
    }
    Ok((scratch.finish_into_readable().map_err(unwritable)?, places))
}

fn options_like(archive: &mut Archive, index: usize) -> Result<SimpleFileOptions, ContainerError> {
    let entry = archive.by_index_raw(index).map_err(unreadable)?;
    let level = (entry.compression() == CompressionMethod::Deflated).then_some(DEFLATE_LEVEL.into());
    Ok(entry.options().compression_level(level))
}

/// Returns the text's MD5 in upper-case hex, as Bambu writes it.
fn copy_with_md5(text: &mut dyn BufRead, out: &mut (impl Write + Send)) -> io::Result<String> {
    let mut md5 = Md5::new();
    for_each_piece(text, |piece| rayon::join(|| out.write_all(piece), || md5.update(piece)).0)?;
    Ok(md5.finalize().iter().map(|byte| format!("{byte:02X}")).collect())
}
