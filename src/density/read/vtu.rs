//! VTK unstructured grids (.vtu): one field, on the points or on the cells.

use roxmltree::{Document, Node};

use super::vtu_array::{Arrays, damaged};
use super::{choose_field, is_usable};
use crate::density::error::Fault;
use crate::density::raster::Raster;
use crate::density::scatter::{self, MAX_POINTS, Sample};
use crate::profile::Map;

/// A quadratic hexahedron's 27 nodes, for each of the most cells allowed.
const MAX_CORNERS: usize = 27 * MAX_POINTS;
/// Pieces, arrays and their notes. Numbers are not elements, so a real file has hundreds.
const MAX_ELEMENTS: u32 = 1 << 20;

pub fn is_vtk(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(4096)];
    start.starts_with(b"# vtk DataFile") || memchr::memmem::find(start, b"<VTKFile").is_some()
}

pub fn read(bytes: &[u8], field: Option<&str>, map: &Map) -> Result<Raster, Fault> {
    let other_kind = || Fault::new("this VTK file is not an XML unstructured grid; save it as .vtu");
    if bytes.starts_with(b"#") {
        return Err(other_kind());
    }
    let (xml, appended) = split_appended(bytes)?;
    let options = roxmltree::ParsingOptions { nodes_limit: MAX_ELEMENTS, ..Default::default() };
    let document = Document::parse_with_options(&xml, options).map_err(damaged)?;
    let root = document.root_element();
    let arrays = Arrays::new(root, appended)?;
    let (mut samples, mut corners) = (Vec::new(), Vec::new());
    for piece in children(children(root, "UnstructuredGrid").next().ok_or_else(other_kind)?, "Piece") {
        let points = read_points(&arrays, piece)?;
        if points.is_empty() {
            continue;
        }
        let extent = scatter::extent(points.iter().copied());
        corners.extend([extent.min, extent.max]);
        let array = find_field(piece, field)?;
        let on_cells = array.parent().is_some_and(|parent| parent.has_tag_name("CellData"));
        let places = if on_cells { cell_centres(&arrays, piece, &points)? } else { points };
        let values = read_values(&arrays, array, places.len())?;
        samples.extend(places.into_iter().zip(values).map(|(at, value)| Sample { at, value }));
        check_count(samples.len())?;
    }
    if samples.is_empty() {
        return Err(Fault::new("it holds no points; export it again"));
    }
    Ok(scatter::raster(samples, scatter::extent(corners.into_iter()), map))
}

/// Appended data may be raw bytes, which no XML parser takes. Returns well-formed XML, and those bytes.
fn split_appended(bytes: &[u8]) -> Result<(std::borrow::Cow<'_, str>, &[u8]), Fault> {
    let Some(tag) = memchr::memmem::find(bytes, b"<AppendedData") else {
        return Ok((String::from_utf8_lossy(bytes), &[]));
    };
    let marker = tag + memchr::memchr(b'_', &bytes[tag..]).ok_or_else(|| damaged("it is cut short"))?;
    Ok((String::from_utf8_lossy(&bytes[..marker]) + "</AppendedData></VTKFile>", &bytes[marker + 1..]))
}

fn children<'a>(parent: Node<'a, 'a>, tag: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    parent.children().filter(move |child| child.has_tag_name(tag))
}

fn arrays_in<'a>(piece: Node<'a, 'a>, section: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    children(piece, section).flat_map(|section| children(section, "DataArray"))
}

fn check_count(count: usize) -> Result<usize, Fault> {
    if count > MAX_POINTS {
        return Err(Fault::new(format!(
            "it is past the limit of {MAX_POINTS} points or cells; export fewer"
        )));
    }
    Ok(count)
}

fn count(piece: Node, attribute: &str) -> Result<usize, Fault> {
    let count = piece.attribute(attribute).and_then(|count| count.trim().parse().ok());
    check_count(count.ok_or_else(|| damaged(format!("{attribute} is missing")))?)
}

fn read_points(arrays: &Arrays, piece: Node) -> Result<Vec<[f64; 3]>, Fault> {
    let count = count(piece, "NumberOfPoints")?;
    if count == 0 {
        return Ok(Vec::new());
    }
    let array = arrays_in(piece, "Points").next().ok_or_else(|| damaged("the points are missing"))?;
    let coordinates = arrays.read(array, 3 * count)?;
    if !coordinates.iter().all(|&coordinate| is_usable(coordinate)) {
        return Err(damaged("a point's position is not finite"));
    }
    Ok(coordinates.as_chunks().0.to_vec())
}

/// A field on the points wins over one of the same name on the cells.
fn find_field<'a>(piece: Node<'a, 'a>, field: Option<&str>) -> Result<Node<'a, 'a>, Fault> {
    let (mut names, mut arrays) = (Vec::new(), Vec::new());
    for array in arrays_in(piece, "PointData").chain(arrays_in(piece, "CellData")) {
        let name = array.attribute("Name").unwrap_or_default();
        if !names.contains(&name) && !name.starts_with("vtk") {
            names.push(name);
            arrays.push(array);
        }
    }
    Ok(arrays[choose_field(&names, field)?])
}

fn cell_centres(arrays: &Arrays, piece: Node, points: &[[f64; 3]]) -> Result<Vec<[f64; 3]>, Fault> {
    let read = |name: &str, count: usize| {
        let array = arrays_in(piece, "Cells").find(|array| array.attribute("Name") == Some(name));
        arrays.read(array.ok_or_else(|| damaged(format!("the cells' {name} array is missing")))?, count)
    };
    let ends = read("offsets", count(piece, "NumberOfCells")?)?;
    let corner_count = ends.last().map_or(0, |&end| end as usize);
    if corner_count > MAX_CORNERS {
        return Err(Fault::new(format!(
            "its cells are past the limit of {MAX_CORNERS} corners; export fewer"
        )));
    }
    let corners = read("connectivity", corner_count)?;
    let centre = |(&start, &end): (&f64, &f64)| {
        let cell = corners.get(start as usize..end as usize).filter(|cell| !cell.is_empty())?;
        cell.iter().try_fold([0.0; 3], |sum: [f64; 3], &corner| {
            let point = points.get(corner as usize)?;
            Some(std::array::from_fn(|axis| sum[axis] + point[axis] / cell.len() as f64))
        })
    };
    let centres: Option<Vec<[f64; 3]>> = std::iter::once(&0.0).chain(&ends).zip(&ends).map(centre).collect();
    centres.ok_or_else(|| damaged("a cell's points are missing"))
}

fn read_values(arrays: &Arrays, array: Node, count: usize) -> Result<Vec<f64>, Fault> {
    let name = array.attribute("Name").unwrap_or_default();
    let components = match array.attribute("NumberOfComponents").map_or(Ok(1), |count| count.trim().parse()) {
        Ok(components @ (1..=3 | 6 | 9)) => components,
        _ => {
            return Err(Fault::new(format!(
                "`{name}` is not a scalar, vector or tensor; choose another field"
            )));
        }
    };
    let values: Vec<f64> =
        arrays.read(array, count * components)?.chunks(components).map(magnitude).collect();
    match values.iter().find(|&&value| !is_usable(value)) {
        Some(value) => {
            Err(Fault::new(format!("`{name}` holds {value:e}; replace values that are not finite")))
        }
        None => Ok(values),
    }
}

/// A scalar as it is, a vector's length, or a tensor's von Mises equivalent.
fn magnitude(components: &[f64]) -> f64 {
    let squares = |parts: &[f64]| parts.iter().map(|part| part * part).sum::<f64>();
    match *components {
        [scalar] => scalar,
        [xx, yy, zz, xy, yz, xz] | [xx, xy, xz, _, yy, yz, _, _, zz] => {
            (squares(&[xx - yy, yy - zz, zz - xx]) / 2.0 + 3.0 * squares(&[xy, yz, xz])).sqrt()
        }
        _ => squares(components).sqrt(),
    }
}
