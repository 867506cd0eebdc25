//! The layers of any G-code, labelled or not, counted as a slicer's viewer counts them.

use std::collections::{BTreeMap, BTreeSet};

use super::trace::{Head, TraceError, microns};
use crate::gcode::{Dialect, lines};
use crate::geometry::Bounds;

/// In microns.
const USUAL_SPACING: i32 = 200;
/// A spiral's Z is rounded, so it stays level for a moment at a time. This many millimetres is a real layer.
const LEVEL_LENGTH: f64 = 10.0;

pub struct Heights {
    /// In microns, lowest first.
    levels: Vec<i32>,
    /// Around the models, without skirts, supports and towers.
    pub bounds: Bounds,
    /// Whether the file says what its lines are. Only then can start code be told from the print.
    pub has_labels: bool,
    /// Some files count on a printer that starts in relative E, and never say so.
    pub assumes_relative_e: bool,
}

impl Heights {
    pub fn find(text: &[u8], dialect: &'static Dialect) -> Result<Self, TraceError> {
        Self::scan(text, dialect, false)
    }

    fn scan(text: &[u8], dialect: &'static Dialect, assumes_relative_e: bool) -> Result<Self, TraceError> {
        let mut head = Head::new(dialect, assumes_relative_e);
        let (mut extrusions, mut wipes) = (0_usize, 0_usize);
        let (mut labelled, mut unlabelled) = (Tally::default(), Tally::default());
        let (mut models, mut everything, mut has_hopped) = (Bounds::EMPTY, Bounds::EMPTY, true);
        for line in lines(text) {
            let Some(made) = head.read(line)? else { continue };
            let (z, is_level) = (microns(made.z), microns(made.z) == microns(made.from_z));
            if !made.is_extrusion() {
                has_hopped |= !is_level;
                wipes += usize::from(made.e < 0.0 && made.path.moves());
                continue;
            }
            extrusions += 1;
            let tally = if head.is_labelled() { &mut labelled } else { &mut unlabelled };
            if is_level {
                *tally.level.entry(z).or_default() +=
                    if has_hopped { LEVEL_LENGTH } else { made.path.length() };
            } else {
                has_hopped = false;
                tally.sloping.insert(z);
            }
            let bounds = Bounds::of(made.path.points().chain([made.path.from]));
            everything = everything.union(bounds);
            if head.is_in_model() {
                models = models.union(bounds);
            }
        }
        let has_labels = !models.is_empty();
        // Read as absolute, relative E seems to draw back about as often as it feeds.
        if !has_labels && !assumes_relative_e && 2 * wipes > extrusions {
            return Self::scan(text, dialect, true);
        }
        if !has_labels {
            unlabelled.level.append(&mut labelled.level);
            unlabelled.sloping.append(&mut labelled.sloping);
        }
        let (tally, bounds) = if has_labels { (labelled, models) } else { (unlabelled, everything) };
        if bounds.is_empty() {
            return Err(TraceError::PrintsNothing);
        }
        Ok(Self { levels: tally.levels(), bounds, has_labels, assumes_relative_e })
    }

    /// There is at least one.
    pub fn count(&self) -> usize {
        self.levels.len()
    }

    pub fn z(&self, layer: usize) -> f64 {
        f64::from(self.levels[layer]) / 1000.0
    }

    /// The layer whose thickness holds `z`, or else the top one.
    pub fn layer_at(&self, z: f64) -> usize {
        self.levels.partition_point(|&level| level < microns(z)).min(self.count() - 1)
    }
}

#[derive(Default)]
struct Tally {
    /// The length printed at each height.
    level: BTreeMap<i32, f64>,
    sloping: BTreeSet<i32>,
}

impl Tally {
    /// A spiral has no layers of its own, so it is cut at the spacing of those below it.
    fn levels(mut self) -> Vec<i32> {
        let mut levels = BTreeSet::new();
        for (z, length) in self.level {
            if length >= LEVEL_LENGTH {
                levels.insert(z)
            } else {
                self.sloping.insert(z)
            };
        }
        for z in self.sloping {
            let mut below = levels.range(..z).rev().copied();
            let (last, before) = (below.next().unwrap_or(0), below.next());
            let spacing = before.map_or(USUAL_SPACING, |before| (last - before).clamp(50, 1000));
            if levels.range(z..).next().is_none_or(|above| above - z > 2 * spacing) {
                levels.insert(z.max(last + spacing));
            }
        }
        levels.into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn levels(text: &str) -> Vec<i32> {
        Heights::find(text.replace('|', "\n").as_bytes(), Dialect::UNKNOWN).unwrap().levels
    }

    #[test]
    fn a_purge_line_is_no_layer_but_support_is() {
        let text = "M83|G1 Z.3|G1 X99 E9|;TYPE:WALL-OUTER|G1 Z.2|G1 X1 E1|;TYPE:SUPPORT|G1 Z.45|G1 X2 E1";
        assert_eq!(levels(text), [200, 450]);
    }

    #[test]
    fn a_spiral_is_cut_into_layers() {
        let spiral: String =
            (1..=90).map(|step| format!("|G1 X{} Z{} E1", step % 2, 0.6 + 0.01 * step as f64)).collect();
        assert_eq!(
            levels(&format!("M83|G1 Z.3|G1 X9 E1|G1 Z.6|G1 X0 E1{spiral}")),
            [300, 600, 900, 1200, 1500]
        );
    }

    #[test]
    fn relative_e_is_recognised_without_m83() {
        assert_eq!(levels("G1 Z.2|G1 X9 E.3|G1 Z.4|G1 X3 E.2|G1 Z.6|G1 X0 E.1"), [200, 400, 600]);
    }

    #[test]
    fn a_scarf_seam_adds_no_layer() {
        assert_eq!(levels("M83|G1 Z.2|G1 X20 E1|G1 Z.25|G1 X21 Z.3 E1|G1 X22 Z.4 E1|G1 X40 E1"), [200, 400]);
    }
}
