//! A drawing as vectors.

use std::io;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::layout::{BACKGROUND, Drawing, INK, LETTER_HEIGHT, LETTER_WIDTH, Mark};
use super::png;
use crate::geometry::Point;
use crate::report::Colour;

pub fn render(drawing: &Drawing) -> io::Result<String> {
    let ([width, height], background) = (drawing.size, hex(BACKGROUND));
    let marks: Vec<_> = drawing.marks.iter().enumerate().map(element).collect::<io::Result<_>>()?;
    // A monospaced letter is usually 0.6 of its font's size wide.
    let (marks, font_size) = (marks.join("\n"), LETTER_WIDTH / 0.6);
    Ok(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<rect width="100%" height="100%" fill="{background}"/>
<g fill="none" stroke-linecap="round" stroke-linejoin="round" font-family="monospace" font-size="{font_size:.1}">
{marks}
</g>
</svg>
"#
    ))
}

fn element((number, mark): (usize, &Mark)) -> io::Result<String> {
    Ok(match mark {
        Mark::Lines { lines, colour, opacity, width } => {
            let (colour, path) = (hex(*colour), path(lines));
            format!(
                r#"<path stroke="{colour}" stroke-opacity="{opacity}" stroke-width="{width:.2}" d="{path}"/>"#
            )
        }
        Mark::Image { image, frame, outline } => {
            let data = BASE64_STANDARD.encode(png::encode(image, image.dimensions().into())?);
            let ((x, y), (width, height), path) = (frame.min.x_y(), frame.size().x_y(), path(outline));
            format!(
                r#"<clipPath id="outline-{number}"><path clip-rule="evenodd" d="{path}"/></clipPath>
<image x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}" preserveAspectRatio="none"
 clip-path="url(#outline-{number})" href="data:image/png;base64,{data}"/>"#
            )
        }
        Mark::Text { text, at } => {
            let (x, baseline, ink) = (at.x, at.y + 0.75 * LETTER_HEIGHT, hex(INK));
            format!(r#"<text x="{x}" y="{baseline}" fill="{ink}" xml:space="preserve">{text}</text>"#)
        }
    })
}

fn path(lines: &[Vec<Point>]) -> String {
    let line = |line: &Vec<Point>| {
        let points: Vec<_> = line.iter().map(|at| format!("{:.2},{:.2}", at.x, at.y)).collect();
        format!("M{}", points.join(" "))
    };
    lines.iter().map(line).collect()
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
