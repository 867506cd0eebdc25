//! Trims each layer's curve to its regions and bridges the pieces into unbroken lines.

mod bead;
mod bridge;
mod chords;
mod example;
mod lining;
mod necks;
mod net;
mod rim;
mod roof;
#[cfg(test)]
mod tests;
mod tether;

pub use bead::{Bead, slow_for_cooling};
pub use bridge::Spot;
use bridge::Walls;
pub use example::Apart;
use net::{Frame, Net};
use rim::Rim;

use crate::geometry::{Point, Ring, Vector, nearest_fraction, polyline_length, ring_edges};
use crate::print::Print;
use crate::profile::Connect;
use crate::region::{Reason, Region};

/// A link that adds at most this many millimetres is better than opening the wall.
const SHORT_LINK: f64 = 4.0;

/// One unbroken new line.
pub struct Strand {
    pub points: Vec<Point>,
    /// The wall is left at the first spot and rejoined at the second. A loose strand is a closed loop.
    pub opening: Option<[Spot; 2]>,
}

/// A region's new infill.
pub struct Fill {
    pub strands: Vec<Strand>,
    /// The length of the pattern in the region's core.
    pub pattern_length: f64,
    pub length: f64,
}

pub struct Request<'p> {
    pub print: &'p Print<'p>,
    pub region: &'p Region,
    pub connect: Connect,
    /// Bridges on the layers above and below.
    pub neighbours: &'p [Point],
    /// Where a loose strand should start.
    pub start_near: Point,
}

/// A region's new lines, or why it has to keep its old ones.
pub fn fill(request: &Request, curve: &[Point]) -> Result<Fill, Reason> {
    /// A tether can come from a wall that is itself loose, and then that one needs another.
    const TETHER_ROUNDS: usize = 3;
    let (region, line_width) = (request.region, request.region.line_width);
    let core = Rim::new(&region.core);
    let roof = region.span.map(|direction| roof::comb(region.bounds, direction, line_width));
    let mut chords = chords::cut(roof.as_deref().unwrap_or(curve), &core).ok_or(Reason::Tangled)?;
    let pattern_length = chords.iter().map(|chord| polyline_length(&chord.points)).sum();
    chords.retain(|chord| !chord.is_speck(&core, line_width));
    lining::line_voids(&mut chords, &core, &region.voids, line_width);
    let mut frame = Frame { rings: &region.edge, edge: Rim::new(&region.edge), core, chords, line_width };
    let walls = Walls::around(request);
    for _ in 0..=TETHER_ROUNDS {
        let strands = fewest_loose(&frame, &walls, request.start_near).ok_or(Reason::Tangled)?;
        let untied = untied_walls(request, &strands);
        if untied.is_empty() {
            let length = strands.iter().map(|strand| polyline_length(&strand.points)).sum();
            return Ok(Fill { strands, pattern_length, length });
        }
        for wall in untied {
            tether::tether(&mut frame.chords, &frame.core, wall, line_width);
        }
    }
    Err(Reason::Untied)
}

/// The walls that the old infill held and these lines do not. This looks at the finished lines alone, so it is also
/// the check on everything that made them.
fn untied_walls<'p>(Request { print, region, .. }: &Request<'p>, strands: &[Strand]) -> Vec<&'p Ring> {
    let ribs = region.rib_lines(print);
    let lines = || strands.iter().map(|strand| &strand.points).chain(&ribs).map(Vec::as_slice);
    region.ties.iter().flat_map(|tie| tie.loose_rings(lines())).collect()
}

/// `None` if the outline is too tangled to follow.
fn fewest_loose(frame: &Frame, walls: &Walls, start_near: Point) -> Option<Vec<Strand>> {
    let join = |inverted| join(frame, inverted, walls, start_near);
    let loose = |strands: &Vec<Strand>| strands.iter().filter(|strand| strand.opening.is_none()).count();
    let mut strands = join(false)?;
    // The wall, or a neck between two pieces, may lie only along the unprinted half of the edge.
    if loose(&strands) > usize::from(walls.is_empty()) {
        strands = join(true).filter(|inverted| loose(inverted) < loose(&strands)).unwrap_or(strands);
    }
    (!strands.is_empty()).then_some(strands)
}

fn join(frame: &Frame, inverted: bool, walls: &Walls, start_near: Point) -> Option<Vec<Strand>> {
    let mut net = Net::new(frame, inverted)?;
    // Long links add weight and have little under them, so walls are opened instead as far as they can
    // afford it, and half as far again to avoid a link that would land on other lines.
    let outline = (0..frame.edge.ring_count()).map(|ring| frame.edge.length(ring)).sum();
    let (links, affordable) = (net.links(), walls.affordable_openings(outline));
    let clean = || links.iter().filter(|link| link.overlap < frame.line_width / 4.0);
    net.link_loops(clean().filter(|link| link.length <= SHORT_LINK), 0);
    net.link_loops(clean(), affordable);
    net.link_loops(&links, affordable * 3 / 2);
    let (mut bridges, mut taken) = (Vec::new(), Vec::new());
    for may_stack in [false, true] {
        let mut stretches = if walls.is_empty() { Vec::new() } else { net.loose_stretches() };
        stretches.sort_by_key(|stretch| stretch.piece);
        for piece in stretches.chunk_by(|a, b| a.piece == b.piece) {
            if let Some(site) = walls.best_site(&frame.edge, piece, &taken, may_stack) {
                taken.push(site.spots[0].at);
                bridges.push((net.open(piece[0].piece, site.places), site.spots));
            }
        }
        net.link_loops(&links, 0);
    }
    let mut strands = Vec::new();
    for (mut ends, mut spots) in bridges {
        if (spots[1].extrusion, spots[1].fraction) < (spots[0].extrusion, spots[0].fraction) {
            ends.reverse();
            spots.reverse();
        }
        let mut points = net.walk(ends[0]);
        points.insert(0, spots[0].at);
        points.push(spots[1].at);
        strands.push(Strand { points, opening: Some(spots) });
    }
    let loose = net.loose_ends().into_iter().map(|end| closed_near(net.walk(end), start_near));
    strands.extend(loose.map(|points| Strand { points, opening: None }));
    Some(strands)
}

/// Starts and ends a loop at its nearest point to `near`.
fn closed_near(mut points: Vec<Point>, near: Point) -> Vec<Point> {
    let feet = ring_edges(&points).map(|edge| edge[0].lerp(edge[1], nearest_fraction(edge, near)));
    let squares = feet.map(|foot| ((foot - near).dot(foot - near), foot)).enumerate();
    if let Some((edge, (_, start))) = squares.min_by(|a, b| a.1.0.total_cmp(&b.1.0)) {
        points.rotate_left(edge + 1);
        points.insert(0, start);
        points.push(start);
    }
    points
}
