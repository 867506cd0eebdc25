//! A grid of numbers in CSV, among the titles, headings and notes that come with it.

use std::ops::Range;

use super::plain_name;
use super::sheet::{Row, Sheet, is_number};
use crate::density::error::Fault;
use crate::density::raster::{Builder, Raster};
use crate::profile::Map;

pub fn read(text: &str, map: &Map) -> Result<Raster, Fault> {
    let sheet = Sheet::new(text)?;
    let mut outlines = Vec::new();
    sheet.rows(|row| {
        outlines.push(Outline::of(&sheet, &row)?);
        Ok(())
    })?;
    let mut warnings = Vec::new();
    let (rows, columns) = find_grid(&outlines, &mut warnings)?;
    let mut builder = Builder::new([columns.len(), rows.len(), 1])?;
    let layer = &mut builder.layers()[0];
    let mut blanks = 0;
    sheet.rows(|row| {
        let Ok(index) = rows.binary_search_by_key(&row.line, |outline| outline.line) else { return Ok(()) };
        if row.cells.len() < columns.end {
            let (found, wanted) = (row.cells.len(), columns.end);
            let problem =
                format!("this row has {found} cells, and others have {wanted}; make them all as long");
            return Err(Fault::on_line(row.line, problem));
        }
        let mut values = Vec::with_capacity(columns.len());
        for column in columns.clone() {
            let is_blank = row.cells[column].is_empty();
            blanks += usize::from(is_blank);
            values.push(map.apply(if is_blank { 0.0 } else { sheet.number(&row, column)? }) as f32);
        }
        layer.add_row(index, &values);
        Ok(())
    })?;
    if blanks > 0 {
        warnings.push(format!("empty cells ({blanks}) are taken as 0; fill them in if that is wrong"));
    }
    Ok(Raster { warnings, ..builder.finish_top_down() })
}

/// What finding the grid needs to know of a row.
struct Outline {
    line: usize,
    cells: usize,
    /// The columns from its first number to its last.
    numbers: Range<usize>,
    /// A word stands before its numbers.
    has_label: bool,
    /// A comment, a total, or a row with no numbers.
    is_prose: bool,
    /// Its first cell is empty or says `row`, as the corner above row numbers does.
    has_corner: bool,
    /// The first number and the step, if its numbers rise or fall evenly as headings do.
    count: Option<[f64; 2]>,
    /// The numbers in its first two cells.
    leading: [Option<f64>; 2],
}

impl Outline {
    fn of(sheet: &Sheet, row: &Row) -> Result<Self, Fault> {
        const TOTALS: [&str; 7] = ["total", "sum", "mean", "average", "min", "max", "peak"];
        const CORNERS: [&str; 5] = ["", "row", "y", "yx", "index"];
        let label = plain_name(row.cells[0]);
        if label == "x" && (3..=4).contains(&row.cells.len()) && plain_name(row.cells[1]) == "y" {
            return Err(Fault::on_line(row.line, "these are points, not a grid; use kind = \"points\""));
        }
        let start = row.cells.iter().position(|cell| is_number(cell)).unwrap_or(0);
        let numbers = start..row.cells.iter().rposition(|cell| is_number(cell)).map_or(0, |last| last + 1);
        let values = numbers.clone().map(|column| sheet.number(row, column).ok());
        Ok(Self {
            line: row.line,
            cells: row.cells.len(),
            has_label: row.cells[..start].iter().any(|cell| !cell.is_empty()),
            is_prose: numbers.is_empty() || row.is_comment() || TOTALS.contains(&label.as_str()),
            has_corner: row.cells.len() > 1 && !row.cells[1].is_empty() && CORNERS.contains(&label.as_str()),
            count: count(values),
            leading: [0, 1].map(|column| sheet.number(row, column).ok()),
            numbers,
        })
    }
}

/// The first value and the step, if there are several values and they are evenly spaced.
fn count(mut values: impl Iterator<Item = Option<f64>>) -> Option<[f64; 2]> {
    let (first, mut last) = (values.next()??, values.next()??);
    let step = last - first;
    // Any two values are evenly spaced, so two must be the start of an index.
    let mut is_proven = step == 1.0 && (first == 0.0 || first == 1.0);
    for value in values {
        // Positions in mm are often rounded.
        if (value? - last - step).abs() > 0.05 * step.abs() {
            return None;
        }
        (last, is_proven) = (value?, step != 0.0);
    }
    is_proven.then_some([first, step])
}

/// Returns the grid's rows and columns.
fn find_grid<'a>(
    all: &'a [Outline],
    warnings: &mut Vec<String>,
) -> Result<(&'a [Outline], Range<usize>), Fault> {
    let mut rows = find_block(all)?;
    let end = rows.iter().map(|row| row.numbers.end).max().unwrap_or(0);
    let column_count = |rows: &[Outline], column: usize| count(rows.iter().map(|row| row.leading[column]));

    // Headings that are numbers show by the empty or worded corner above the rows' own headings.
    let below = &rows[1..];
    let are_labelled = !below.is_empty() && below.iter().all(|row| row.has_label);
    if rows[0].count.is_some() && rows[0].numbers.start == 1 {
        let is_corner = !rows[0].has_label || below.iter().any(|row| row.count.is_none());
        if (are_labelled && is_corner) || (rows[0].has_corner && column_count(below, 0).is_some()) {
            return Ok((below, 1..end));
        }
    }

    let above = all.iter().rfind(|row| row.line < rows[0].line);
    if above.is_some_and(|row| row.has_corner && row.cells >= end)
        && column_count(rows, 0).is_some()
        && end > 1
    {
        return Ok((rows, 1..end));
    }

    // With no corner to go by, only a long 0, 1, 2… or 1, 2, 3… that the data does not echo is a heading.
    let is_index =
        |count: Option<[f64; 2]>, length: usize| matches!(count, Some([0.0 | 1.0, 1.0])) && length > 3;
    if is_index(rows[0].count, rows[0].numbers.len()) && below.first().is_some_and(|row| row.count.is_none())
    {
        warnings.push(format!("line {} is taken as column numbers, not as values", rows[0].line));
        rows = below;
    }
    if is_index(column_count(rows, 0), rows.len()) && column_count(rows, 1).is_none() && end > 1 {
        warnings.push("the first column is taken as row numbers, not as values".to_owned());
        return Ok((rows, 1..end));
    }
    Ok((rows, rows.iter().map(|row| row.numbers.start).min().unwrap_or(0)..end))
}

/// The one run of rows, unbroken by prose, that is about as wide as the widest; never empty.
fn find_block(all: &[Outline]) -> Result<&[Outline], Fault> {
    let widest = all.iter().filter(|row| !row.is_prose).max_by_key(|row| row.numbers.len());
    let Some(widest) = widest else {
        return Err(Fault::new("it holds no grid of numbers; save one number to a cell, as CSV"));
    };
    // Such as `Rows,60` above the grid, or a lone year.
    let is_note = |row: &Outline| {
        (row.has_label && row.numbers.end < widest.numbers.end)
            || (row.cells == 1 && row.line < widest.line && widest.cells > 2)
    };
    let is_wide = |row: &Outline| !is_note(row) && 2 * row.numbers.len() > widest.numbers.len();
    let mut blocks = all.split(|row| row.is_prose).filter(|block| block.iter().any(is_wide));
    let (Some(block), other) = (blocks.next(), blocks.next()) else {
        return Err(Fault::on_line(
            widest.line,
            "cannot tell the grid from its notes; keep only the numbers",
        ));
    };
    if other.is_some() {
        let gap = all.iter().find(|row| row.is_prose && row.line > block[0].line).unwrap_or(widest);
        return Err(Fault::on_line(
            gap.line,
            "text in the middle of the grid; keep one frame of numbers in the file",
        ));
    }
    let first = block.iter().position(|row| !is_note(row)).unwrap_or(0);
    Ok(&block[first..=block.iter().rposition(|row| !is_note(row)).unwrap_or(first)])
}
