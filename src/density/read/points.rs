//! Rows of x, y, (z,) value in CSV.

use super::sheet::{Row, Sheet, is_number};
use super::{choose_field, plain_name};
use crate::density::error::Fault;
use crate::density::raster::Raster;
use crate::density::scatter::{self, MAX_POINTS, Sample};
use crate::profile::{Map, listed};

struct Columns {
    position: [Option<usize>; 3],
    value: usize,
    count: usize,
    z_is_value: bool,
}

pub fn read(text: &str, field: Option<&str>, map: &Map) -> Result<Raster, Fault> {
    let sheet = Sheet::new(text)?;
    let mut preamble = Preamble::default();
    let mut columns = None;
    let (mut samples, mut skipped) = (Vec::new(), Vec::new());
    sheet.rows(|row| {
        if columns.is_none() {
            columns = preamble.columns(&row, field)?;
        }
        let Some(Columns { position, value, count, .. }) = columns else { return Ok(()) };
        // A repeated header, a total or a closing note.
        if row.is_comment() || !position.iter().flatten().any(|&column| has_number(&row, column)) {
            skipped.extend((!row.is_comment()).then_some(row.line));
            return Ok(());
        }
        if width(&row) > count {
            let problem = format!("this row has more than {count} cells; write decimals with a point");
            return Err(Fault::on_line(row.line, problem));
        }
        if samples.len() == MAX_POINTS {
            return Err(Fault::new(format!("it is past the limit of {MAX_POINTS} points; export fewer")));
        }
        let [x, y, z] = position.map(|column| column.map_or(Ok(0.0), |column| sheet.number(&row, column)));
        samples.push(Sample { at: [x?, y?, z?], value: sheet.number(&row, value)? });
        Ok(())
    })?;
    if samples.is_empty() {
        return Err(Fault::new("it holds no points; write rows of x, y, z, value, or of x, y, value"));
    }
    let extent = scatter::extent(samples.iter().map(|sample| sample.at));
    let mut raster = scatter::raster(samples, extent, map);
    if columns.is_some_and(|columns| columns.z_is_value) {
        raster
            .warnings
            .push("z is taken as the value, as there is no other column; if so, call it `value`".into());
    }
    if let [first, ..] = skipped[..] {
        raster
            .warnings
            .push(format!("rows with no position ({}, from line {first}) were skipped", skipped.len()));
    }
    Ok(raster)
}

fn has_number(row: &Row, column: usize) -> bool {
    row.cells.get(column).is_some_and(|cell| is_number(cell))
}

fn width(row: &Row) -> usize {
    row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

/// What stands above the first point.
#[derive(Default)]
struct Preamble {
    /// The last row that names an x and a y.
    header: Option<Vec<String>>,
    /// The last row of other words.
    words: Vec<String>,
}

impl Preamble {
    /// Takes in one more row, and returns the columns if it is the first point.
    fn columns(&mut self, row: &Row, field: Option<&str>) -> Result<Option<Columns>, Fault> {
        let numbers = row.cells.iter().filter(|cell| is_number(cell)).count();
        if let Some(header) = &self.header {
            if numbers >= 2 && !row.is_comment() {
                return named_columns(header, row, field).map(Some);
            }
        } else if numbers >= 3 && has_number(row, width(row) - 1) && !row.is_comment() {
            return self.unnamed_columns(row, field).map(Some);
        }
        let names = row.cells[..width(row)].iter().map(|cell| cell.trim_start_matches(['#', '%', ' ']));
        let mut names: Vec<String> = names.map(str::to_owned).collect();
        // With spaces between the columns, a comment mark and each unit look like columns of their own.
        if names[0].is_empty() && row.is_comment() {
            names.remove(0);
        }
        names.retain(|name| !name.starts_with(['(', '[']));
        if (0..2).all(|axis| names.iter().any(|name| axis_of(name) == Some(axis))) {
            self.header = Some(names);
        } else if numbers == 0 {
            self.words = names;
        }
        Ok(None)
    }

    fn unnamed_columns(&self, row: &Row, field: Option<&str>) -> Result<Columns, Fault> {
        let count = width(row);
        let first = row.cells.iter().take_while(|cell| cell.is_empty()).count();
        // Names that we do not know may well mean that the columns are not x, y, z.
        if self.words.len() == count {
            let names: Vec<&str> = self.words.iter().map(String::as_str).collect();
            let problem =
                format!("no x and y among the columns {}; name the coordinates x, y and z", listed(&names));
            return Err(Fault::on_line(row.line, problem));
        }
        let z = match count - first {
            3 if field.is_none() => None,
            4 if field.is_none() => Some(first + 2),
            _ => {
                return Err(Fault::on_line(
                    row.line,
                    "the columns have no names; add a header such as x,y,z,value",
                ));
            }
        };
        Ok(Columns {
            position: [Some(first), Some(first + 1), z],
            value: count - 1,
            count,
            z_is_value: false,
        })
    }
}

fn named_columns(header: &[String], first: &Row, field: Option<&str>) -> Result<Columns, Fault> {
    const LABELS: [&str; 12] = [
        "",
        "id",
        "index",
        "no",
        "node",
        "nodeid",
        "nodelabel",
        "nodenumber",
        "element",
        "elementid",
        "point",
        "pointid",
    ];
    let mut position = [0, 1, 2].map(|axis| header.iter().position(|name| axis_of(name) == Some(axis)));
    let candidates = |position: [Option<usize>; 3]| -> Vec<usize> {
        let is_result = |column: usize| {
            let is_text = first.cells.get(column).is_some_and(|cell| !cell.is_empty() && !is_number(cell));
            !is_text && !LABELS.contains(&plain_name(&header[column]).as_str())
        };
        let others = (0..header.len()).filter(|&column| !position.contains(&Some(column)));
        let results: Vec<usize> = others.clone().filter(|&column| is_result(column)).collect();
        if field.is_some() || results.is_empty() { others.collect() } else { results }
    };
    // In a file of just x, y and z, as surface plots use, z is the value.
    let z_is_value = candidates(position).is_empty() && position[2].take().is_some();
    let candidates = candidates(position);
    let names: Vec<&str> = candidates.iter().map(|&column| header[column].as_str()).collect();
    let obvious = names.iter().copied().find(|name| plain_name(name) == "value");
    Ok(Columns {
        position,
        value: candidates[choose_field(&names, field.or(obvious))?],
        count: header.len(),
        z_is_value,
    })
}

/// Knows `X`, `X Location (mm)`, `coord_x`, ParaView's `Points:0` and Abaqus's `COORD.COOR1`.
fn axis_of(name: &str) -> Option<usize> {
    const WORDS: [&str; 13] = [
        "coordinates",
        "coordinate",
        "coords",
        "coord",
        "location",
        "loc",
        "position",
        "pos",
        "points",
        "point",
        "node",
        "axis",
        "mm",
    ];
    let name = plain_name(name);
    let rest = WORDS.iter().fold(name.clone(), |name, word| name.replacen(word, "", 1));
    (0..3).find(|&axis| {
        rest == ["x", "y", "z"][axis]
            || name == format!("points{axis}")
            || rest == format!("coor{}", axis + 1)
    })
}
