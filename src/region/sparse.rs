//! What an object's old infill was like.

use std::collections::BTreeSet;

use crate::gcode::Feature;
use crate::print::{Print, Run, weighted_median};

pub struct Sparse {
    /// The effective width of a line one layer high.
    pub line_width: f64,
    /// Its runs, each with its layer, lowest first.
    runs: Vec<(usize, usize)>,
}

impl Sparse {
    /// One for each object, or `None` for an object without sparse infill.
    pub fn measure(print: &Print) -> Vec<Option<Self>> {
        let mut sparse = vec![Vec::new(); print.objects.len()];
        let mut wall_widths = vec![Vec::new(); print.objects.len()];
        for (layer, contents) in print.layers.iter().enumerate() {
            for (number, run) in contents.runs.iter().map(|&number| (number, &print.runs[number])) {
                if run.feature == Feature::Sparse && run.is_level {
                    sparse[run.object].push((layer, number));
                } else if run.feature.is_wall() {
                    wall_widths[run.object].push(print.width(run, layer));
                }
            }
        }
        let measure = |(runs, wall_widths): (Vec<_>, _)| {
            let line_width = line_width(print, &runs, weighted_median(wall_widths))?;
            Some(Self { line_width, runs })
        };
        sparse.into_iter().zip(wall_widths).map(measure).collect()
    }

    /// The old run nearest to a layer, to lend its speed and settings where the slicer left no infill.
    pub fn nearest_run(&self, layer: usize) -> usize {
        self.runs[self.runs.partition_point(|run| run.0 < layer).min(self.runs.len() - 1)].1
    }
}

/// Combined infill is several layers high. Tags say so, or else it is fat and missing from the layer below.
fn line_width(print: &Print, runs: &[(usize, usize)], wall_width: Option<f64>) -> Option<f64> {
    let runs: Vec<(usize, &Run)> = runs.iter().map(|&(layer, run)| (layer, &print.runs[run])).collect();
    let width = |&(layer, run): &(usize, &Run)| print.width(run, layer);
    let is_tagged = |run: &Run| print.style(run.extrusions.start).tagged_height.is_some();
    let layers_high = |sample: &(usize, &Run)| match (is_tagged(sample.1), wall_width) {
        (false, Some(wall_width)) => (width(sample).0 / wall_width + 0.3).floor().max(1.0),
        _ => (print.bead_height(sample.1, sample.0) / print.objects[sample.1.object].thickness(sample.0))
            .round(),
    };
    let (fat, thin): (Vec<(usize, &Run)>, Vec<_>) = runs.iter().partition(|sample| layers_high(sample) > 1.0);
    let fat_layers: BTreeSet<_> = fat.iter().map(|sample| sample.0).collect();
    let stands_on_fat = |sample: &&(usize, &Run)| {
        print.objects[sample.1.object].neighbours(sample.0)[0]
            .is_some_and(|below| fat_layers.contains(&below))
    };
    if 2 * fat.iter().filter(stands_on_fat).count() >= fat.len() {
        return weighted_median(runs.iter().map(width));
    }
    let thinned = |sample: &(usize, &Run)| {
        let (width, length) = width(sample);
        (if is_tagged(sample.1) { width } else { width / layers_high(sample) }, length)
    };
    weighted_median(thin.iter().map(width)).or_else(|| weighted_median(fat.iter().map(thinned)))
}
