//! Bambu's `slice_info.config`: the time and filament that the printer shows for each plate.
//!
//! Only numbers inside attributes change, so the XML is edited in place rather than rebuilt.

use std::ops::Range;

use memchr::memmem;

use crate::totals::{Totals, Unit};

/// The XML with new totals for the plates given, each by its number.
pub fn corrected(xml: &[u8], plates: &[(&str, &Totals)]) -> Vec<u8> {
    let tags: Vec<&[u8]> = xml.split_inclusive(|&byte| byte == b'<').collect();
    let mut out = Vec::with_capacity(xml.len());
    for section in tags.chunk_by(|_, next| !is_element(next, "plate")) {
        let number = section.iter().find(|tag| is_metadata(tag, "index")).and_then(|tag| value(tag, "value"));
        let plate = plates.iter().find(|(name, _)| Some(name.as_bytes()) == number);
        let has_one_filament = section.iter().filter(|tag| is_element(tag, "filament")).count() == 1;
        for tag in section {
            let mut tag = tag.to_vec();
            if let Some((_, totals)) = plate {
                correct_tag(&mut tag, totals, has_one_filament);
            }
            out.append(&mut tag);
        }
    }
    out
}

fn correct_tag(tag: &mut Vec<u8>, totals: &Totals, has_one_filament: bool) {
    if is_metadata(tag, "prediction") {
        replace(tag, "value", |old| totals.correct_seconds(old));
    } else if is_metadata(tag, "weight") {
        replace(tag, "value", |old| totals.correct_amount(old, Unit::Grams, None));
    } else if is_element(tag, "filament")
        && let Some(tool) = tool_of(tag)
    {
        // A print in one filament need not select it by number.
        let tool = (!has_one_filament).then_some(tool);
        replace(tag, "used_m", |old| totals.correct_amount(old, Unit::Metres, tool));
        replace(tag, "used_g", |old| totals.correct_amount(old, Unit::Grams, tool));
    }
}

/// Filaments count from 1, tools from 0.
fn tool_of(filament: &[u8]) -> Option<usize> {
    str::from_utf8(value(filament, "id")?).ok()?.parse::<usize>().ok()?.checked_sub(1)
}

fn is_element(tag: &[u8], name: &str) -> bool {
    let after = tag.strip_prefix(name.as_bytes()).and_then(<[u8]>::first);
    after.is_some_and(|&byte| byte == b'>' || byte.is_ascii_whitespace())
}

fn is_metadata(tag: &[u8], key: &str) -> bool {
    is_element(tag, "metadata") && value(tag, "key") == Some(key.as_bytes())
}

fn value<'a>(tag: &'a [u8], attribute: &str) -> Option<&'a [u8]> {
    value_span(tag, attribute).map(|span| &tag[span])
}

fn value_span(tag: &[u8], attribute: &str) -> Option<Range<usize>> {
    memmem::find_iter(tag, attribute).find_map(|at| {
        tag[..at].last().filter(|byte| byte.is_ascii_whitespace())?;
        let quoted = tag[at + attribute.len()..].trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start();
        let (&quote, rest) = quoted.split_first().filter(|(quote, _)| matches!(quote, b'"' | b'\''))?;
        let start = tag.len() - rest.len();
        Some(start..start + memchr::memchr(quote, rest)?)
    })
}

fn replace(tag: &mut Vec<u8>, attribute: &str, correct: impl Fn(&[u8]) -> Option<String>) {
    if let Some(span) = value_span(tag, attribute)
        && let Some(new) = correct(&tag[span.clone()])
    {
        tag.splice(span, new.into_bytes());
    }
}
