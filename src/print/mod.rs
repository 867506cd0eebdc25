//! Objects, layers and features, pointing back at their lines.

mod filament;
mod habits;
mod nozzles;
mod read;
mod structure;
mod thickness;

use std::ops::Range;

pub use habits::{HIGHEST_LIFT, Habits, Retraction};
pub use read::MARK;

use crate::gcode::{Dialect, Feature, Limits, Modal, Move, SlicerSettings};
use crate::geometry::{Bounds, Box3, Point, Segment};

pub struct Print<'a> {
    pub text: &'a [u8],
    pub dialect: &'static Dialect,
    pub settings: SlicerSettings,
    pub line_end: &'static [u8],
    pub extrusions: Vec<Extrusion>,
    styles: Vec<Style<'a>>,
    /// The models' extrusions, in printing order.
    pub runs: Vec<Run>,
    /// Lowest first.
    pub layers: Vec<Layer>,
    /// In printing order.
    pub passes: Vec<Pass>,
    pub objects: Vec<Object>,
    habits: Vec<Habits>,
    /// For files that do not state their filament's diameter.
    measured_diameter: f64,
}

pub struct Extrusion {
    pub made: Move,
    /// Its line's bytes, with the line end.
    pub line: Range<usize>,
    /// Net filament fed since the extrusion before.
    pub primed: f32,
    /// Whether a `G10` before it was never undone.
    pub starts_retracted: bool,
    /// Whether it carries straight on from the extrusion before.
    follows: bool,
    style: u32,
}

/// Everything about an extrusion that its own line does not say.
#[derive(Clone, Debug, PartialEq)]
pub struct Style<'a> {
    pub feature: Feature,
    pub tool: u8,
    pub label: Option<&'a [u8]>,
    pub tagged_height: Option<f64>,
    pub limits: Limits,
    pub e_is_relative: bool,
    pub modal: Modal<'a>,
}

/// An unbroken line of one feature.
pub struct Run {
    pub extrusions: Range<usize>,
    pub feature: Feature,
    pub tool: u8,
    pub object: usize,
    pub pass: usize,
    pub bounds: Bounds,
    /// Whether it keeps to one height, unlike a scarf seam or a vase's spiral.
    pub is_level: bool,
    /// The last stretch of a wall, where the slicer lets leftover pressure do the extruding.
    coast: Vec<Point>,
}

/// All the runs at one height, whenever they are printed.
pub struct Layer {
    pub z: f64,
    pub runs: Vec<usize>,
}

/// One visit to a layer. A layer gets several when objects are printed one at a time.
pub struct Pass {
    pub extrusions: Range<usize>,
}

pub struct Object {
    pub name: String,
    /// To the outside of its beads.
    pub bounds: Box3,
    /// Its layers' numbers and thicknesses, lowest first.
    levels: Vec<(usize, f64)>,
}

impl Object {
    pub fn layers(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.levels.iter().map(|level| level.0)
    }

    /// As a rule, the step up from the object's layer below.
    pub fn thickness(&self, layer: usize) -> f64 {
        self.levels[self.levels.partition_point(|level| level.0 < layer).min(self.levels.len() - 1)].1
    }

    /// The object's layers just below and above.
    pub fn neighbours(&self, layer: usize) -> [Option<usize>; 2] {
        let below = self.levels.partition_point(|level| level.0 < layer).checked_sub(1);
        let above = self.levels.partition_point(|level| level.0 <= layer);
        [below, Some(above)].map(|level| Some(self.levels.get(level?)?.0))
    }
}

impl<'a> Print<'a> {
    pub fn style(&self, extrusion: usize) -> &Style<'a> {
        &self.styles[self.extrusions[extrusion].style as usize]
    }

    pub fn habits(&self, tool: u8) -> &Habits {
        &self.habits[usize::from(tool).min(self.habits.len() - 1)]
    }

    /// The box around all the objects.
    pub fn bounds(&self) -> Box3 {
        self.objects.iter().fold(self.objects[0].bounds, |all, object| all.union(&object.bounds))
    }

    pub fn runs_of(&self, layer: usize) -> impl Iterator<Item = &Run> {
        self.layers[layer].runs.iter().map(|&run| &self.runs[run])
    }

    /// A run's centre line, with arcs flattened.
    pub fn points(&self, run: &Run) -> Vec<Point> {
        let extrusions = &self.extrusions[run.extrusions.clone()];
        let mut points = vec![extrusions[0].made.path.from];
        points.extend(extrusions.iter().flat_map(|extrusion| extrusion.made.path.points()));
        points.extend(&run.coast);
        let offset = self.nozzle_offset(run.tool);
        points.iter_mut().for_each(|at| *at = *at + offset);
        points
    }

    pub fn segments<'r>(&self, runs: impl IntoIterator<Item = &'r Run>) -> Vec<Segment> {
        let mut segments = Vec::new();
        for run in runs {
            segments.extend(self.points(run).windows(2).map(|pair| [pair[0], pair[1]]));
        }
        segments
    }

    /// The line number of a byte, for messages.
    pub fn line_number(&self, offset: usize) -> usize {
        read::line_number(self.text, offset)
    }
}

/// The value that has half the weight on either side.
pub fn weighted_median(samples: impl IntoIterator<Item = (f64, f64)>) -> Option<f64> {
    let mut samples: Vec<_> = samples.into_iter().filter(|sample| sample.0.is_finite()).collect();
    samples.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut left = samples.iter().map(|sample| sample.1).sum::<f64>() / 2.0;
    let passes_half = |sample: &(f64, f64)| {
        left -= sample.1;
        left <= 0.0
    };
    samples.into_iter().find(passes_half).map(|sample| sample.0)
}
