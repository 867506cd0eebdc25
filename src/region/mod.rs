//! Where infill may go on each layer.

mod clearings;
mod clip;
mod columns;
mod gaps;
mod kept;
mod outline;
mod outset;
mod pocket;
mod shape;
mod sliced;
mod slivers;
mod sparse;
mod spread;
mod thicken;
mod ties;
mod tools;

pub use columns::{Columns, on_layer};
pub use kept::{Kept, Reason};
use pocket::{Pocket, pockets};
use shape::Shape;
pub use sliced::{SlicedDensity, follow as follow_sliced};
pub use slivers::crossing_stubs;
pub use sparse::Sparse;
pub use ties::Tie;

use crate::geometry::{Bounds, Groups, Point, Ring, Vector, edges_of, rings_area};
use crate::print::{ExtrusionId, LayerId, ObjectId, PerObject, Print, Run, RunId};

pub struct Region {
    pub object: ObjectId,
    pub layer: LayerId,
    /// A line's cross-section divided by its height.
    pub line_width: f64,
    /// The centre of a line that touches the walls or skin around the region.
    pub edge: Vec<Ring>,
    /// Where the pattern may go without overlapping that line.
    pub core: Vec<Ring>,
    pub bounds: Bounds,
    /// The old infill that it replaces, in printing order. Lightning and combined infill leave layers without.
    pub old_runs: Vec<RunId>,
    /// The moves of those runs that stay, in printing order, to hold walls that are too close for the pattern.
    pub ribs: Vec<ExtrusionId>,
    /// What the new line and the ribs must hold together.
    pub ties: Vec<Tie>,
    /// If it roofs over a void, the direction for straight lines, since the foam's own could not span that.
    pub span: Option<Point>,
    /// The rings along which its edge passes voids.
    pub voids: Vec<Ring>,
    /// Whether it is one tool's part of a pocket.
    pub is_shared: bool,
    /// The run that fixes its tool, its label and its place in the file: an old one, or else a wall around it.
    pub anchor: RunId,
}

impl Region {
    /// Out to the beads around it.
    pub fn area(&self) -> f64 {
        let perimeter: f64 = edges_of(&self.edge).map(|[from, to]| from.distance(to)).sum();
        rings_area(&self.edge) + perimeter * self.line_width / 2.0
    }

    pub fn core_area(&self) -> f64 {
        rings_area(&self.core)
    }

    /// The outline that no new line's centre may cross.
    pub fn fence(&self) -> Vec<Ring> {
        clip::offset(&self.edge, 0.1 * self.line_width)
    }

    /// The centre lines of its ribs.
    pub fn rib_lines(&self, print: &Print) -> Vec<Vec<Point>> {
        let offset = print.nozzle_offset(print.runs[self.anchor].tool);
        let path = |rib: ExtrusionId| print.extrusions[rib].made.path;
        let line = |ribs: &[ExtrusionId]| {
            let rest = ribs.iter().flat_map(|&rib| path(rib).points());
            [path(ribs[0]).from].into_iter().chain(rest).map(|at| at + offset).collect()
        };
        self.ribs.chunk_by(|&rib, &next| path(rib).to == path(next).from).map(line).collect()
    }

    /// `None` for a pocket that is none of our business.
    fn new(
        print: &Print,
        pocket: &Pocket,
        line_widths: &PerObject<Option<f64>>,
    ) -> Option<Result<Self, Reason>> {
        let first = pocket.old_runs.first().copied().or(pocket.lining.filter(|_| pocket.looks_inside))?;
        let Run { object, layer, tool, .. } = print.runs[first];
        let anchor = if pocket.old_runs.is_empty() { tools::infill_tool_beside(print, first) } else { first };
        let line_width = line_widths[object]?;
        if pocket.old_runs.iter().any(|&run| print.runs[run].tool != tool) {
            return Some(Err(Reason::SeveralTools));
        }
        Some(Shape::of(print, layer, pocket, line_width).map(|Shape { edge, core, ribs }| Self {
            object,
            layer,
            line_width,
            bounds: Bounds::of(edge.iter().flatten().copied()),
            edge,
            core,
            old_runs: pocket.old_runs.clone(),
            ribs,
            ties: Tie::find(print, pocket, line_width).into_iter().collect(),
            span: None,
            voids: Vec::new(),
            is_shared: pocket.is_shared,
            anchor,
        }))
    }

    fn absorb(&mut self, other: Self) {
        self.edge.extend(other.edge);
        self.core.extend(other.core);
        self.ties.extend(other.ties);
        self.bounds = self.bounds.union(other.bounds);
        self.old_runs.extend(other.old_runs);
        self.old_runs.sort_unstable();
        self.old_runs.dedup();
        self.ribs.extend(other.ribs);
        self.ribs.sort_unstable();
        self.ribs.dedup();
        self.anchor = self.old_runs[0];
    }

    /// New lines go under their anchor's label, and can join only a wall that has the same one.
    /// So where Cura labels a modifier's lines, the anchor has to be a run of the part itself.
    fn anchor_in_part(&mut self, print: &Print) {
        let first = &print.runs[self.anchor];
        let is_own_wall = |&run: &RunId| {
            let run = &print.runs[run];
            run.feature.is_wall()
                && (run.object, run.tool, run.pass) == (first.object, first.tool, first.pass)
                && run.bounds.contains(self.bounds.min.lerp(self.bounds.max, 0.5))
        };
        let label = |run: RunId| print.style_of(&print.runs[run]).label;
        let walls = print.layers[self.layer].runs.iter().copied().filter(is_own_wall);
        let extent = |&run: &RunId| print.runs[run].bounds.size().length();
        let Some(wall) = walls.max_by(|a, b| extent(a).total_cmp(&extent(b))) else { return };
        if label(self.anchor) != label(wall) {
            self.anchor =
                self.old_runs.iter().copied().find(|&run| label(run) == label(wall)).unwrap_or(wall);
        }
    }
}

/// What a print's old infill turns out to be.
pub struct Found {
    /// Lowest layer first.
    pub regions: Vec<Region>,
    /// What is left out of them for another reason than lack of space.
    pub kept: Vec<Kept>,
}

/// All that one layer could have.
struct Opened {
    regions: Vec<Region>,
    kept: Vec<Kept>,
}

/// Finds the regions of each object that has a line width.
pub fn find(print: &Print, line_widths: &PerObject<Option<f64>>, tick: &(dyn Fn() + Sync)) -> Found {
    let (regions, kept) = spread::choose(print, |layer| {
        let (pockets, unenclosed) = pockets(print, layer);
        let pockets: Vec<_> = pockets.into_iter().flat_map(|pocket| tools::divide(print, pocket)).collect();
        let mut opened = open(print, &pockets, line_widths);
        opened.kept.push(Kept { reason: Reason::Unenclosed, runs: unenclosed });
        tick();
        opened
    });
    Found { regions, kept }
}

fn open(print: &Print, pockets: &[Pocket], line_widths: &PerObject<Option<f64>>) -> Opened {
    let (mut regions, mut kept) = (Vec::new(), Vec::new());
    for pocket in pockets {
        match Region::new(print, pocket, line_widths) {
            Some(Ok(region)) => regions.push(region),
            Some(Err(reason)) => kept.push(Kept { reason, runs: pocket.old_runs.clone() }),
            None => {}
        }
    }
    let mut regions = merge_sharing_runs(regions);
    for region in &mut regions {
        region.anchor_in_part(print);
    }
    Opened { regions, kept }
}

/// An old run can pass through a neck too narrow for a pocket. The regions it visits are rebuilt as one.
fn merge_sharing_runs(regions: Vec<Region>) -> Vec<Region> {
    let mut groups = Groups::new(regions.len());
    let mut first_owner = std::collections::HashMap::new();
    for (number, region) in regions.iter().enumerate() {
        for &run in &region.old_runs {
            groups.join(*first_owner.entry(run).or_insert(number), number);
        }
    }
    let mut merged: Vec<Option<Region>> = Vec::new();
    for (number, region) in regions.into_iter().enumerate() {
        if let Some(Some(whole)) = merged.get_mut(groups.leader(number)) {
            whole.absorb(region);
            merged.push(None);
        } else {
            merged.push(Some(region));
        }
    }
    merged.into_iter().flatten().collect()
}
