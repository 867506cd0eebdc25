//! Numbers in a line of text: finding them, and writing new values in their place.

use std::ops::Range;

/// No total comes near this, so a larger number is damage.
const LARGEST: f64 = 1e15;

/// New text for a span of a line.
pub type Edit = (Range<usize>, String);

/// Applies edits that are in order and do not overlap.
pub fn splice(line: &[u8], edits: impl IntoIterator<Item = Edit>) -> Vec<u8> {
    let mut out = Vec::with_capacity(line.len() + 8);
    let mut copied = 0;
    for (span, text) in edits {
        out.extend_from_slice(&line[copied..span.start]);
        out.extend_from_slice(text.as_bytes());
        copied = span.end;
    }
    out.extend_from_slice(&line[copied..]);
    out
}

/// An unsigned decimal, as it was written.
#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    pub value: f64,
    pub decimals: usize,
    pub span: Range<usize>,
}

impl Number {
    /// Reads text that is a number and nothing else.
    pub fn whole(text: &[u8]) -> Option<Self> {
        let mut scanner = Scanner::new(text);
        scanner.number().filter(|_| scanner.is_done())
    }

    /// One step of the last digit.
    pub fn resolution(&self) -> f64 {
        0.1_f64.powf(self.decimals as f64)
    }

    /// `value` with as many decimals as this number has, unless it is no possible total.
    pub fn respelled(&self, value: f64) -> Option<String> {
        // `abs` turns -0 into 0.
        is_total(value).then(|| format!("{:.*}", self.decimals, value.abs()))
    }
}

pub fn is_total(value: f64) -> bool {
    (0.0..LARGEST).contains(&value)
}

/// A position in a line. A read that fails leaves it where it was.
#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    line: &'a [u8],
    at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(line: &'a [u8]) -> Self {
        Self { line, at: 0 }
    }

    /// A scanner at the first word of a comment line.
    pub fn in_comment(line: &'a [u8]) -> Option<Self> {
        let mut scanner = Self::new(line);
        scanner.literal("\u{feff}");
        scanner.literal(" ; ").then_some(scanner)
    }

    pub fn position(&self) -> usize {
        self.at
    }

    pub fn peek(&self) -> Option<u8> {
        self.line.get(self.at).copied()
    }

    pub fn is_done(&self) -> bool {
        self.line[self.at..].trim_ascii().is_empty()
    }

    pub fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let rest = &self.line[self.at..];
        let length = rest.iter().take_while(|byte| wanted(byte)).count();
        self.at += length;
        &rest[..length]
    }

    /// Steps over `text`, in which a space stands for any amount of white space, or none.
    pub fn literal(&mut self, text: &str) -> bool {
        let mut ahead = *self;
        for byte in text.bytes() {
            if byte == b' ' {
                ahead.take_while(u8::is_ascii_whitespace);
            } else if ahead.peek() == Some(byte) {
                ahead.at += 1;
            } else {
                return false;
            }
        }
        *self = ahead;
        true
    }

    pub fn number(&mut self) -> Option<Number> {
        const MOST_DECIMALS: usize = 20;
        let mut ahead = *self;
        ahead.take_while(u8::is_ascii_digit);
        let decimals = if ahead.literal(".") { ahead.take_while(u8::is_ascii_digit).len() } else { 0 };
        let span = self.at..ahead.at;
        let value = str::from_utf8(&self.line[span.clone()]).ok()?.parse().ok()?;
        if !is_total(value) || decimals > MOST_DECIMALS {
            return None;
        }
        *self = ahead;
        Some(Number { value, decimals, span })
    }
}
