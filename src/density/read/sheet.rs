//! Delimited text as spreadsheets, pressure mats and solvers save it, in any locale.

use std::borrow::Cow;

use csv_core::{ReadRecordResult, ReaderBuilder};

use super::is_usable;
use crate::density::error::Fault;

/// In order of trust: a comma may also be a decimal mark, and a space may be anything.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
const LINES_TO_SNIFF: usize = 300;
const MAX_COLUMNS: usize = 16_384;

pub struct Sheet<'a> {
    text: Cow<'a, str>,
    delimiter: u8,
    /// Whether some number can only be read with a decimal point, and the same for a comma.
    has_point: bool,
    has_comma: bool,
}

/// A row that is not blank, with its cells trimmed.
pub struct Row<'a> {
    pub line: usize,
    pub cells: Vec<&'a str>,
}

impl Row<'_> {
    /// `#N/A` and its like are a spreadsheet's failed values, not comments.
    pub fn is_comment(&self) -> bool {
        let first = self.cells[0];
        first.starts_with(['#', '%']) && first != "#N/A" && !first.ends_with(['!', '?'])
    }
}

impl<'a> Sheet<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        let end = text.match_indices('\n').nth(LINES_TO_SNIFF).map_or(text.len(), |(end, _)| end);
        let score = |&delimiter: &u8| Sheet::split_by(&text[..end], delimiter).score();
        let mut sheet = Self::split_by(text, DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(b','));
        let (mut has_point, mut has_comma) = (false, false);
        // Without a comma inside a cell, a point can only be a decimal point.
        if text.contains(',') && (sheet.delimiter != b',' || text.contains('"')) {
            sheet.rows(|row| {
                for cell in row.cells {
                    match readings(cell) {
                        (Some(_), None) => has_point = true,
                        (None, Some(_)) => has_comma = true,
                        _ => {}
                    }
                }
                Ok(())
            })?;
        }
        (sheet.has_point, sheet.has_comma) = (has_point, has_comma);
        Ok(sheet)
    }

    fn split_by(text: &'a str, delimiter: u8) -> Self {
        // Columns lined up with spaces may have tabs among them.
        let text = if delimiter == b' ' { text.replace('\t', " ").into() } else { text.into() };
        Self { text, delimiter, has_point: false, has_comma: false }
    }

    /// How well the delimiter fits: by the most numbers, and then by the fewest words beside them.
    fn score(&self) -> (usize, isize) {
        let (mut numbers, mut words) = (0, 0);
        let scanned = self.rows(|row| {
            let found = row.cells.iter().filter(|cell| is_number(cell)).count();
            let others = row.cells.iter().filter(|cell| !cell.is_empty()).count() - found;
            if found >= 2 {
                numbers += found;
                words += others as isize;
            }
            Ok(())
        });
        if scanned.is_ok() { (numbers, -words) } else { (usize::MAX, 0) }
    }

    /// Visits every row but blank ones, until `visit` fails.
    pub fn rows(&self, mut visit: impl FnMut(Row) -> Result<(), Fault>) -> Result<(), Fault> {
        let mut reader = ReaderBuilder::new().delimiter(self.delimiter).build();
        let (mut content, mut ends) = (Vec::new(), vec![0; MAX_COLUMNS]);
        // Line by line, so that a stray quote in a title cannot swallow the rows below it.
        for (line, text) in (1..).zip(self.text.lines()) {
            let cells: Vec<&str> = if text.contains('"') {
                content.resize(text.len() + 1, 0);
                reader.reset();
                let (result, _, written, mut count) =
                    reader.read_record(text.as_bytes(), &mut content, &mut ends);
                if result == ReadRecordResult::InputEmpty {
                    count += reader.read_record(b"", &mut content[written..], &mut ends[count..]).3;
                }
                let starts = std::iter::once(&0).chain(&ends);
                let cell =
                    |(&start, &end): (&usize, &usize)| str::from_utf8(&content[start..end]).unwrap_or("");
                self.tidy(starts.zip(&ends[..count]).map(cell))
            } else {
                self.tidy(text.split(char::from(self.delimiter)))
            };
            if cells.len() >= MAX_COLUMNS {
                return Err(Fault::on_line(
                    line,
                    format!("past the limit of {MAX_COLUMNS} columns; scale it down"),
                ));
            }
            if cells.iter().any(|cell| !cell.is_empty()) {
                visit(Row { line, cells })?;
            }
        }
        Ok(())
    }

    fn tidy<'c>(&self, cells: impl Iterator<Item = &'c str>) -> Vec<&'c str> {
        let cells =
            cells.map(|cell| cell.trim_matches(|letter: char| letter.is_whitespace() || letter == '"'));
        cells.filter(|cell| self.delimiter != b' ' || !cell.is_empty()).take(MAX_COLUMNS).collect()
    }

    pub fn number(&self, row: &Row, column: usize) -> Result<f64, Fault> {
        let cell = row.cells.get(column).copied().unwrap_or_default();
        let fault = |problem: &str| {
            let shown: String = cell.chars().take(40).collect();
            let found = if cell.is_empty() { "an empty cell".to_owned() } else { format!("`{shown}`") };
            Err(Fault::on_line(row.line, format!("{found} in column {} {problem}", column + 1)))
        };
        let number = match readings(cell) {
            (None, None) => return fault("is not a number; write one in every such cell"),
            (Some(number), None) | (None, Some(number)) => number,
            (Some(with_point), Some(with_comma)) => match (self.has_point, self.has_comma) {
                _ if !cell.contains(['.', ',']) => with_point,
                (true, false) => with_point,
                (false, true) => with_comma,
                (false, false) if !cell.contains(',') => with_point,
                // Spreadsheets turn to semicolons just where the comma is the decimal mark.
                (false, false) if self.delimiter == b';' => with_comma,
                _ => {
                    return fault(&format!(
                        "could be {with_point} or {with_comma}; save with decimal points and no thousands separator"
                    ));
                }
            },
        };
        if is_usable(number) { Ok(number) } else { fault("is not a finite number; replace it") }
    }
}

pub fn is_number(cell: &str) -> bool {
    readings(cell) != (None, None)
}

/// A cell's value if the decimal mark is a point, and if it is a comma.
fn readings(cell: &str) -> (Option<f64>, Option<f64>) {
    let cell = cell.strip_suffix('%').map_or(cell, str::trim_end);
    match cell.parse() {
        Ok(number) if !cell.contains('.') => (Some(number), Some(number)),
        Ok(number) => (Some(number), is_grouped(cell, '.').then(|| reading(cell, ',', '.')).flatten()),
        Err(_) => (reading(cell, '.', ','), reading(cell, ',', '.')),
    }
}

fn reading(cell: &str, mark: char, separator: char) -> Option<f64> {
    let cell = cell.replace('−', "-").replace(['\u{a0}', '\u{202f}', '\'', '’', ' '], "'");
    let (whole, fraction) = cell.split_once(mark).map_or((&*cell, None), |(whole, rest)| (whole, Some(rest)));
    let whole = match [separator, '\''].into_iter().find(|&separator| is_grouped(whole, separator)) {
        Some(separator) => whole.replace(separator, ""),
        None if whole.contains(separator) => return None,
        None => whole.to_owned(),
    };
    match fraction {
        Some("") => None,
        Some(fraction) => format!("{whole}.{fraction}").parse().ok(),
        None => whole.parse().ok(),
    }
}

/// Whether `whole` is digits in groups of three, like `1,234,567`.
fn is_grouped(whole: &str, separator: char) -> bool {
    let Some((first, rest)) = whole.trim_start_matches(['-', '+']).split_once(separator) else {
        return false;
    };
    let is_digits = |group: &str| group.bytes().all(|digit| digit.is_ascii_digit());
    let starts_well = (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
    starts_well && rest.split(separator).all(|group| group.len() == 3 && is_digits(group))
}
