//! From a pocket to the outlines that the new line keeps to.
//!
//! Where two walls run too close for the pattern, the new line could only follow one of them. The old infill's ribs
//! hold them together, so in a long stretch like that the ribs stay and the new line keeps out.

use super::pocket::Pocket;
use super::{Reason, clip};
use crate::gcode::Feature;
use crate::geometry::{
    Bounds, Point, Ring, SegmentIndex, Vector, edges_of, ring_area, rings_area, rings_contain,
};
use crate::print::{ExtrusionId, LayerId, Print, ids};

/// In line widths. Wall further than this from any pattern is not held by it.
const HELD_WITHIN: f64 = 8.0;
/// In line widths. A shorter stretch of such wall is a pointed corner or a neck, and holds itself.
const LONG_STRETCH: f64 = 30.0;

pub struct Shape {
    pub edge: Vec<Ring>,
    pub core: Vec<Ring>,
    /// The old moves that stay, in printing order.
    pub ribs: Vec<ExtrusionId>,
}

impl Shape {
    pub fn of(print: &Print, layer: LayerId, pocket: &Pocket, width: f64) -> Result<Self, Reason> {
        /// One rib says only that a line happened to pass.
        const FEWEST_RIBS: usize = 2;
        // Shrinking past the edge and growing back removes the parts too thin for a loop.
        let smoothed = clip::simplify(&pocket.rings, 0.08 * width);
        let middle = clip::offset(&smoothed, -(pocket.bead_edge + width).max(0.01));
        let middle = clip::simplify(&middle, 0.04 * width);
        let (edge, core) = (clip::offset(&middle, width / 2.0), clip::offset(&middle, -width / 2.0));
        let mut shape = Self { edge, core, ribs: Vec::new() };
        let wide_core = shape.wide_core(width);
        // Without a core, the new line follows the outer ring alone and would leave a hole loose.
        if wide_core.is_empty() && pocket.rings.len() > 1 && !pocket.old_runs.is_empty() {
            return Err(Reason::TooNarrow);
        }
        // Without walls there is nothing to tie, and old lines stay only in an arm that the loop cannot enter.
        let has_walls =
            print.runs_of(layer).any(|run| run.feature.is_wall() && run.bounds.overlaps(pocket.bounds));
        let held = if has_walls { &wide_core } else { &shape.edge };
        if !pocket.old_runs.is_empty() && has_narrow_stretch(print, layer, &smoothed, held, width) {
            let edge = clip::intersection(&shape.edge, &clip::offset(held, width));
            let ribs = moves_clear_of(print, pocket, &edge, width);
            if ribs.len() >= FEWEST_RIBS {
                shape = Self { edge, core: wide_core, ribs };
            }
        }
        // A chink in skin that had no infill needs none now.
        let needed = if pocket.old_runs.is_empty() { &shape.core } else { &shape.edge };
        if needed.is_empty() { Err(Reason::TooNarrow) } else { Ok(shape) }
    }

    /// Without the specks of core that appear where a narrow gap turns a corner. A core that is thinner than a line
    /// on the whole is all specks and slivers.
    fn wide_core(&self, width: f64) -> Vec<Ring> {
        let area = rings_area(&self.core);
        let outline: f64 = edges_of(&self.core).map(|[from, to]| from.distance(to)).sum();
        if area < width * outline / 2.0 {
            return Vec::new();
        }
        let speck = 0.0..(3.0 * width).powi(2);
        self.core.iter().filter(|ring| !speck.contains(&ring_area(ring))).cloned().collect()
    }
}

/// Whether a long stretch of the outline is far from the core. A strip beside skin does not count, since skin is
/// tied to the layers above and below it.
fn has_narrow_stretch(print: &Print, layer: LayerId, outline: &[Ring], core: &[Ring], width: f64) -> bool {
    const SKIN_WITHIN: f64 = 4.0;
    let bounds = Bounds::of(outline.iter().flatten().copied());
    // The way round a closed slot is twice its length, but its own ends hold it.
    if bounds.size().length() < LONG_STRETCH * width {
        return false;
    }
    let spacing = HELD_WITHIN * width / 2.0;
    let core = SegmentIndex::new(edges_of(core).collect());
    let around = bounds.grown(SKIN_WITHIN * width);
    let skin = std::cell::LazyCell::new(|| {
        let near = print.runs_of(layer).filter(|run| run.bounds.overlaps(around));
        SegmentIndex::new(print.segments(near.filter(|run| run.feature == Feature::Solid)))
    });
    outline.iter().any(|ring| {
        let probes = spaced_along(&[ring.as_slice(), &ring[..1]].concat(), spacing);
        let is_far: Vec<bool> =
            probes.iter().map(|&at| core.nearest(at, HELD_WITHIN * width).is_none()).collect();
        let needed = (LONG_STRETCH * width / spacing) as usize;
        let has_stretch = |flags: &[bool]| {
            // A stretch may pass the ring's start.
            flags.len() >= needed && [flags, flags].concat().split(|&it| !it).any(|far| far.len() >= needed)
        };
        let is_bare =
            |(&at, &is_far): (&Point, &bool)| is_far && skin.nearest(at, SKIN_WITHIN * width).is_none();
        has_stretch(&is_far) && has_stretch(&probes.iter().zip(&is_far).map(is_bare).collect::<Vec<_>>())
    })
}

/// The old moves that a line along `edge` would neither cross nor overlap.
fn moves_clear_of(print: &Print, pocket: &Pocket, edge: &[Ring], width: f64) -> Vec<ExtrusionId> {
    let index = SegmentIndex::new(edges_of(edge).collect());
    let outline = SegmentIndex::new(edges_of(&pocket.rings).collect());
    let mut clear = Vec::new();
    for run in pocket.old_runs.iter().map(|&run| &print.runs[run]) {
        let offset = print.nozzle_offset(run.tool);
        for number in ids(&run.extrusions) {
            let path = print.extrusions[number].made.path;
            let line: Vec<_> = [path.from].into_iter().chain(path.points()).map(|at| at + offset).collect();
            // A run may go on into another pocket, which decides for itself.
            let is_here = line.iter().all(|&at| outline.nearest(at, 2.0 * width).is_some());
            let is_near_edge = |&at: &Point| index.nearest(at, width).is_some();
            if is_here
                && !line.iter().chain(&spaced_along(&line, width / 2.0)).any(is_near_edge)
                && !rings_contain(edge, line[0])
            {
                clear.push(number);
            }
        }
    }
    clear
}

/// Places at even distances along a line, from its start.
pub fn spaced_along(line: &[Point], spacing: f64) -> Vec<Point> {
    let (mut places, mut next) = (Vec::new(), 0.0);
    for pair in line.windows(2) {
        let length = pair[0].distance(pair[1]);
        while next < length {
            places.push(pair[0].lerp(pair[1], next / length));
            next += spacing;
        }
        next -= length;
    }
    places
}
