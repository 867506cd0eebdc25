//! A grid of numbers in CSV, among the titles, headings and notes that come with it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::sheet::{Row, Sheet, is_number};
use crate::density::error::Fault;
use crate::density::raster::{Builder, Raster};
use crate::profile::Map;

pub fn read(text: &str, map: &Map) -> Result<Raster, Fault> {
    let sheet = Sheet::new(text)?;
    let Area { lines, columns, rows } = find_grid(&sheet)?;
    let mut builder = Builder::new([columns.len(), rows, 1])?;
    let layer = &mut builder.layers()[0];
    let (mut index, mut blanks) = (0, 0);
    sheet.rows(|row| {
        if !lines.contains(&row.line) {
            return Ok(());
        }
        check_row(&row, &columns)?;
        let mut values = Vec::with_capacity(columns.len());
        for column in columns.clone() {
            let is_blank = row.cells[column].is_empty();
            blanks += usize::from(is_blank);
            values.push(map.apply(if is_blank { 0.0 } else { sheet.number(&row, column)? }) as f32);
        }
        layer.add_row(index, &values);
        index += 1;
        Ok(())
    })?;
    let mut raster = builder.finish_top_down();
    if blanks > 0 {
        raster.warnings.push(format!("empty cells ({blanks}) are taken as 0; fill them in if that is wrong"));
    }
    Ok(raster)
}

fn check_row(row: &Row, columns: &Range<usize>) -> Result<(), Fault> {
    let problem = if numbers(row).is_none() {
        "text in the middle of the grid; keep one frame of numbers in the file".to_owned()
    } else if row.cells.len() < columns.end {
        format!(
            "this row has {} cells, and others have {}; make all rows the same length",
            row.cells.len(),
            columns.end
        )
    } else {
        return Ok(());
    };
    Err(Fault::on_line(row.line, problem))
}

struct Area {
    lines: Range<usize>,
    columns: Range<usize>,
    rows: usize,
}

/// What finding the grid needs to know of a row.
struct Outline {
    line: usize,
    /// From its first number to its last. Empty if it has none.
    numbers: Range<usize>,
    /// It begins with a word.
    has_label: bool,
    /// It has more words than a label and a slip of the finger.
    is_prose: bool,
    /// Its numbers rise or fall evenly, like column headings.
    counts: bool,
    /// Its first number, roughly.
    first: Option<f64>,
}

/// The columns from a row's first number to its last.
fn numbers(row: &Row) -> Option<Range<usize>> {
    let first = row.cells.iter().position(|cell| is_number(cell))?;
    Some(first..row.cells.iter().rposition(|cell| is_number(cell))? + 1)
}

fn outline(sheet: &Sheet, row: &Row) -> Outline {
    let numbers = numbers(row).unwrap_or(0..0);
    let words = row.cells.iter().filter(|cell| !cell.is_empty() && !is_number(cell)).count();
    let filled = row.cells.iter().filter(|cell| !cell.is_empty()).count();
    let values: Option<Vec<f64>> = numbers.clone().map(|column| sheet.number(row, column).ok()).collect();
    Outline {
        line: row.line,
        has_label: row.cells[..numbers.start].iter().any(|cell| !cell.is_empty()),
        is_prose: numbers.is_empty()
            || row.cells[0].starts_with(['#', '%'])
            || (words > 1 && 2 * words >= filled),
        counts: values.is_some_and(|values| is_count(&values)),
        first: sheet.number(row, 0).ok(),
        numbers,
    }
}

fn is_count(values: &[f64]) -> bool {
    let [first, second, ..] = *values else { return false };
    let step = second - first;
    step != 0.0 && values.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() <= 0.02 * step.abs())
}

fn find_grid(sheet: &Sheet) -> Result<Area, Fault> {
    let mut outlines = Vec::new();
    sheet.rows(|row| {
        outlines.push(outline(sheet, &row));
        Ok(())
    })?;
    // Labelled rows are either the grid itself, or notes such as `Rows,60` and `Total,…` around it.
    let mut weights = BTreeMap::new();
    for row in outlines.iter().filter(|row| !row.is_prose) {
        *weights.entry(row.has_label).or_insert(0) += row.numbers.len().pow(2);
    }
    let Some((&has_labels, _)) = weights.iter().rev().max_by_key(|&(_, weight)| weight) else {
        return Err(Fault::new("it holds no grid of numbers; save one number to a cell, as CSV"));
    };
    let widest = outlines.iter().filter(|row| !row.is_prose).map(|row| row.numbers.len()).max().unwrap_or(0);
    let is_grid = |row: &Outline| {
        let is_note = row.has_label && (!has_labels || row.numbers.len() < widest);
        !row.is_prose && !is_note && (row.has_label || !has_labels)
    };
    let first = outlines.iter().position(is_grid).unwrap_or(0);
    let last = outlines.iter().rposition(is_grid).unwrap_or(0);
    let mut rows = &outlines[first..=last];

    // Numbered headings show by the empty or named corner above the row numbers.
    let row_numbers = |rows: &[Outline]| rows.iter().map(|row| row.first).collect::<Option<Vec<f64>>>();
    let are_numbered = |rows: &[Outline]| row_numbers(rows).is_some_and(|numbers| is_count(&numbers));
    let is_heading = |row: &Outline| row.counts && row.numbers.start == 1;
    let mut first_column = rows.iter().map(|row| row.numbers.start).min().unwrap_or(0);
    if is_heading(&rows[0]) && are_numbered(&rows[1..]) {
        (rows, first_column) = (&rows[1..], 1);
    } else if first > 0 && is_heading(&outlines[first - 1]) && are_numbered(rows) {
        first_column = 1;
    }
    Ok(Area {
        lines: rows[0].line..rows[rows.len() - 1].line + 1,
        columns: first_column..rows.iter().map(|row| row.numbers.end).max().unwrap_or(0),
        rows: rows.len(),
    })
}
