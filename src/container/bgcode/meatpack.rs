//! MeatPack: G-code's fifteen commonest characters at two to a byte, low nibble first.

use memchr::{memchr, memchr_iter};

/// Two of these precede a command.
const SIGNAL: u8 = 0xff;
const PACKING_ON: u8 = 0xfb;
const PACKING_OFF: u8 = 0xfa;
const RESET: u8 = 0xf9;
const NO_SPACES_ON: u8 = 0xf7;
const NO_SPACES_OFF: u8 = 0xf6;

const WITH_SPACES: &[u8; 15] = b"0123456789. \nGX";
const NO_SPACES: &[u8; 15] = b"0123456789.E\nGX";
/// The nibble for a character that follows as a whole byte.
const LITERAL: u8 = 0xf;

/// Each character's nibble in no-spaces mode.
const NIBBLES: [u8; 256] = {
    let mut nibbles = [LITERAL; 256];
    let mut nibble = 0;
    while nibble < NO_SPACES.len() {
        nibbles[NO_SPACES[nibble] as usize] = nibble as u8;
        nibble += 1;
    }
    nibbles
};

/// Appends a block's text, with no blank lines and with spaces between the words of `G` commands.
/// Returns `None` if the block stops short.
pub fn decode(data: &[u8], out: &mut Vec<u8>) -> Option<()> {
    for line in lines(&characters(data)?) {
        let (words, rest) = split_words(line);
        for (at, &byte) in words.iter().enumerate() {
            if at > 0 && byte.is_ascii_uppercase() && words[at - 1] != b' ' {
                out.push(b' ');
            }
            out.push(byte);
        }
        out.extend_from_slice(rest);
    }
    Some(())
}

fn characters(mut data: &[u8]) -> Option<Vec<u8>> {
    let mut out = Vec::with_capacity(2 * data.len());
    let (mut is_packing, mut alphabet) = (false, WITH_SPACES);
    while let Some(&byte) = data.split_off_first() {
        if byte == SIGNAL && data.first() == Some(&SIGNAL) {
            match data.split_off(..2)?[1] {
                PACKING_ON => is_packing = true,
                PACKING_OFF | RESET => is_packing = false,
                NO_SPACES_ON => alphabet = NO_SPACES,
                NO_SPACES_OFF => alphabet = WITH_SPACES,
                _ => {}
            }
        } else if is_packing {
            let mut character =
                |nibble: u8| alphabet.get(usize::from(nibble)).or_else(|| data.split_off_first());
            out.push(*character(byte & 0xf)?);
            // A line's last byte may be half padding.
            if byte & 0xf != NIBBLES[usize::from(b'\n')] {
                out.push(*character(byte >> 4)?);
            }
        } else {
            out.push(byte);
        }
    }
    Some(out)
}

/// MeatPack has no escape for its signal byte.
pub fn can_encode(text: &[u8]) -> bool {
    memchr(SIGNAL, text).is_none()
}

/// Packs whole lines, and leaves comment lines readable.
pub fn encode(text: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    out.extend([SIGNAL, SIGNAL, PACKING_ON, SIGNAL, SIGNAL, NO_SPACES_ON]);
    let mut is_packing = true;
    let mut squeezed = Vec::new();
    for line in lines(text) {
        let is_command = !line.starts_with(b";");
        if is_packing != is_command {
            is_packing = is_command;
            out.extend([SIGNAL, SIGNAL, if is_packing { PACKING_ON } else { PACKING_OFF }]);
        }
        if is_command {
            squeeze(line, &mut squeezed);
            pack(&squeezed, &mut out);
        } else {
            out.extend_from_slice(line);
        }
    }
    out
}

/// Drops the spaces that decoding puts back, and pads with newlines to an even length.
fn squeeze(line: &[u8], out: &mut Vec<u8>) {
    out.clear();
    let (words, rest) = split_words(line);
    for (at, &byte) in words.iter().enumerate() {
        let is_implied =
            byte == b' ' && words[at - 1] != b' ' && words.get(at + 1).is_some_and(u8::is_ascii_uppercase);
        if !is_implied {
            out.push(byte);
        }
    }
    out.extend_from_slice(rest);
    out.resize(out.len().next_multiple_of(2), b'\n');
}

fn pack(characters: &[u8], out: &mut Vec<u8>) {
    for &[first, second] in characters.as_chunks().0 {
        let (low, high) = (NIBBLES[usize::from(first)], NIBBLES[usize::from(second)]);
        out.push(high << 4 | low);
        if low == LITERAL {
            out.push(first);
        }
        if high == LITERAL {
            out.push(second);
        }
    }
}

/// The lines that are not blank, with their ends.
fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    let ends = memchr_iter(b'\n', text).map(|at| at + 1).chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end)..end])
        .filter(|line| !matches!(line, [] | [b'\n']))
}

/// Splits a line into the words of a `G` command, where spaces mean nothing, and the rest.
fn split_words(line: &[u8]) -> (&[u8], &[u8]) {
    match line {
        [b'G', b'0'..=b'9', ..] => {
            line.split_at(memchr::memchr3(b';', b'"', b'(', line).unwrap_or(line.len()))
        }
        _ => (&[], line),
    }
}
