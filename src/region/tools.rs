//! One line cannot stand in for two materials, so a pocket that several tools fill is shared out among them.

use super::clearings::Hatching;
use super::clip;
use super::pocket::{Pocket, nest};
use crate::gcode::Feature;
use crate::geometry::{Point, Ring, Vector, polyline_length, rings_area, rings_contain};
use crate::print::{Print, Run, RunId, weighted_median};

/// The pocket's parts, each with the old infill of one tool. Where no clear border shows, it stays whole.
pub fn divide(print: &Print, pocket: Pocket) -> Vec<Pocket> {
    let mut tools: Vec<u8> = pocket.old_runs.iter().map(|&run| print.runs[run].tool).collect();
    tools.sort_unstable();
    tools.dedup();
    if tools.len() < 2 {
        return vec![pocket];
    }
    match tools.into_iter().find_map(|tool| split(print, &pocket, tool)) {
        Some(parts) => parts.into_iter().flat_map(|part| divide(print, part)).collect(),
        None => vec![pocket],
    }
}

/// Gives the gaps in one tool's lines to the other tools.
fn split(print: &Print, pocket: &Pocket, tool: u8) -> Option<Vec<Pocket>> {
    /// The share of the lines that may be found on the wrong side: those along the border itself.
    const STRAY_SHARE: f64 = 0.15;
    let line = |&run: &RunId| print.points(&print.runs[run]);
    let (own, others): (Vec<RunId>, Vec<RunId>) =
        pocket.old_runs.iter().partition(|&&run| print.runs[run].tool == tool);
    let (own_lines, other_lines): (Vec<_>, Vec<_>) =
        (own.iter().map(line).collect(), others.iter().map(line).collect());
    let line_width = weighted_median(own.iter().map(|&run| print.width(&print.runs[run])))?;
    let length = |lines: &[Vec<Point>]| lines.iter().map(|line| polyline_length(line)).sum::<f64>();
    let area = rings_area(&pocket.rings);
    let spacing = area / (length(&own_lines) + length(&other_lines));
    let gaps = Hatching { lines: &own_lines, outline: &pocket.rings, line_width, spacing }.gaps(|_| true);
    let gaps: Vec<Ring> = gaps.into_iter().flat_map(|gap| gap.rings).collect();

    // The border runs through this tool's line ends. Both sides keep back from it as a pocket does from a bead.
    let near_gaps = clip::offset(&gaps, -pocket.bead_edge);
    let gaps = clip::offset(&gaps, pocket.bead_edge);
    let other_lengths = other_lines.iter().map(|line| length_in(line, &near_gaps));
    if other_lengths.sum::<f64>() < (1.0 - STRAY_SHARE) * length(&other_lines) {
        return None;
    }
    let mut parts = Vec::new();
    for (rings, runs) in [
        (clip::difference(&pocket.rings, &near_gaps), own),
        (clip::intersection(&pocket.rings, &gaps), others),
    ] {
        let mut pieces = nest(rings, pocket.bead_edge, line_width);
        for run in runs {
            // A run along the border goes to the piece that has most of it, or else the largest.
            let line = line(&run);
            let share = |piece: &Pocket| length_in(&line, &piece.rings);
            let piece = pieces.iter_mut().max_by(|a, b| share(a).total_cmp(&share(b)))?;
            piece.old_runs.push(run);
            piece.is_shared = true;
        }
        parts.extend(pieces.into_iter().filter(|piece| !piece.old_runs.is_empty()));
    }
    Some(parts)
}

/// Roughly how much of a line lies in an area.
fn length_in(line: &[Point], area: &[Ring]) -> f64 {
    let inside = line.windows(2).filter(|pair| rings_contain(area, pair[0].lerp(pair[1], 0.5)));
    inside.map(|pair| pair[0].distance(pair[1])).sum()
}

/// The run to print the foam of an empty pocket with: its `wall`, unless the object's infill has a tool of its own
/// that is at work on this layer.
pub fn infill_tool_beside(print: &Print, wall: RunId) -> RunId {
    let own = &print.runs[wall];
    let is_other_infill =
        |run: &Run| run.feature == Feature::Sparse && run.pass == own.pass && run.tool != own.tool;
    let fills_object = |tool: u8| {
        print
            .runs
            .iter()
            .any(|run| (run.feature, run.object, run.tool) == (Feature::Sparse, own.object, tool))
    };
    let runs = print.layers[own.layer].runs.iter().copied();
    let mut others: Vec<_> = runs.filter(|&run| is_other_infill(&print.runs[run])).collect();
    // Under another object's label, the foam would be lost if a printer cancelled that object. None reads Cura's.
    let label = print.style_of(own).label;
    others.retain(|&run| print.dialect.name == "Cura" || print.style_of(&print.runs[run]).label == label);
    others.sort_by_key(|&run| print.runs[run].object != own.object);
    let other =
        others.first().copied().filter(|&run| fills_object(print.runs[run].tool) && !fills_object(own.tool));
    other.unwrap_or(wall)
}
