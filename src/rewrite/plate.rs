//! One plate, from its parsed text to a checked result.

use rayon::prelude::*;

use super::Rewriter;
use super::grow::{Grown, grow};
use super::passes::{Filler, Rebuilt, purges_into_infill};
use super::progress::Progress;
use crate::Error;
use crate::container::Plate;
use crate::density::Choice;
use crate::emit::{self, Edits, Finished, Spool, Survey};
use crate::gcode::Feature;
use crate::print::Print;
use crate::profile::Connect;
use crate::region::{self, Region, Sparse};
use crate::report::{Densities, ObjectSummary, Sketch, Summary};

/// Outside this range, the file's E values cannot mean what they seem to.
const LINE_WIDTHS: std::ops::RangeInclusive<f64> = 0.08..=5.0;

pub struct Job<'a> {
    pub rewriter: &'a Rewriter,
    pub name: String,
    pub print: &'a Print<'a>,
    pub spool: &'a Spool,
}

impl Job<'_> {
    /// Adds the plate's figures to `summary`. `None` if nothing in it changes.
    pub fn run(
        &self,
        plate: &Plate,
        progress: Progress,
        summary: &mut Summary,
    ) -> Result<Option<Finished>, Error> {
        let (print, wish) = (self.print, &self.rewriter.settings.toolpath);
        let fail = |error| Error::about(&self.name, error);
        let sparse = Sparse::measure(print);
        let line_widths = self.line_widths(&sparse)?;
        let regions =
            region::find(print, &line_widths, &progress.between(0.0, 0.3).ticker(print.layers.len()));
        let (foams, (old, calibration)) = rayon::join(
            || self.grow_foams(&regions, progress.between(0.3, 0.5)),
            || Survey::of_original(print, &plate.metadata),
        );
        let foams = foams?;
        let connect = if purges_into_infill(print) { Connect::None } else { wish.connect };
        let (model, spool) = (calibration.model, self.spool);
        let filler =
            Filler { print, regions: &regions, sparse: &sparse, foams: &foams, wish, connect, model, spool };
        let rebuilt = filler.fill(&progress.between(0.5, 0.95).ticker(print.passes.len())).map_err(fail)?;
        self.describe(&rebuilt, &foams, &line_widths, summary);
        let sketch = self.rewriter.draws_page.then(|| sketch(print, &foams, &rebuilt));

        let mut edits = Edits::new(print);
        rebuilt.into_iter().for_each(|rebuilt| edits.replace(print, rebuilt.region, rebuilt.bodies));
        edits.tidy_slivers(print, &line_widths);
        let draft = emit::stitch(print, &edits);
        let (checked, new) = rayon::join(
            || emit::check_draft(print, &edits, &draft),
            || Survey::of_draft(print, &draft, &edits.bodies, model),
        );
        checked.map_err(fail)?;
        let finished = emit::finish(print, &draft, &edits.bodies, [&old, &new], &calibration);
        finished.totals.tools.iter().for_each(|tool| summary.filament_mm.add(tool.old_mm, tool.new_mm));
        summary.retractions.add(old.retractions, new.retractions);
        summary.seconds.add(calibration.seconds, finished.totals.seconds);
        if let Some((sketch, page)) = sketch.zip(summary.page.as_mut()) {
            let drawn = sketch.draw(&plate.name, finished.read(spool), page);
            drawn.map_err(|error| Error::about(&self.name, error))?;
        }
        Ok((!edits.bodies.is_empty()).then_some(finished))
    }

    fn choice(&self, object: usize) -> Choice<'_> {
        self.rewriter.fields.for_object(&self.print.objects[object].name)
    }

    /// For each object that is to get new infill.
    fn line_widths(&self, sparse: &[Option<Sparse>]) -> Result<Vec<Option<f64>>, Error> {
        let line_width = |(object, sparse): (usize, &Option<Sparse>)| match (sparse, self.choice(object)) {
            (None, _) | (_, Choice::Untouched) => Ok(None),
            (Some(Sparse { line_width, .. }), _) if !LINE_WIDTHS.contains(line_width) => Err(Error::about(
                &self.name,
                format!(
                    "its infill lines would be {line_width:.2} mm wide, which cannot be right; check that start and \
                     custom code end in the slicer's extrusion mode (M82 or M83)"
                ),
            )),
            (Some(sparse), _) => Ok(self.rewriter.settings.toolpath.line_width.or(Some(sparse.line_width))),
        };
        sparse.iter().enumerate().map(line_width).collect()
    }

    fn grow_foams(&self, regions: &[Region], progress: Progress) -> Result<Vec<Option<Grown>>, Error> {
        let mut by_object = vec![Vec::new(); self.print.objects.len()];
        regions.iter().for_each(|region| by_object[region.object].push(region));
        let tick = progress.ticker(by_object.len());
        let grow = |regions: &Vec<&Region>| {
            let pattern = &self.rewriter.settings.pattern;
            let mut grown =
                regions.first().map(|first| grow(self.print, regions, self.choice(first.object), pattern));
            if let Some(Ok(grown)) = &mut grown
                && !self.rewriter.draws_page
            {
                grown.wish.density = Vec::new();
            }
            tick();
            grown.transpose()
        };
        // Collected in two steps, so that the error reported does not depend on which thread got there first.
        by_object.par_iter().map(grow).collect::<Vec<_>>().into_iter().collect()
    }

    fn describe(
        &self,
        rebuilt: &[Rebuilt],
        foams: &[Option<Grown>],
        line_widths: &[Option<f64>],
        summary: &mut Summary,
    ) {
        let (print, name) = (self.print, &self.name);
        let (mut is_replaced, mut is_rewritten) =
            (vec![false; print.runs.len()], vec![false; print.layers.len()]);
        let mut by_object = vec![Vec::new(); print.objects.len()];
        for rebuilt in rebuilt {
            rebuilt.region.old_runs.iter().for_each(|&run| is_replaced[run] = true);
            is_rewritten[rebuilt.region.layer] = true;
            by_object[rebuilt.region.object].push(rebuilt);
        }
        let bodies = || rebuilt.iter().flat_map(|rebuilt| &rebuilt.bodies);
        let is_due =
            |run: &crate::print::Run| run.feature == Feature::Sparse && line_widths[run.object].is_some();
        let kept =
            print.runs.iter().zip(is_replaced).filter(|(run, is_replaced)| is_due(run) && !is_replaced);
        summary.slicer = print.dialect.name.into();
        summary.layers += print.layers.len();
        summary.layers_rewritten += is_rewritten.into_iter().filter(|&it| it).count();
        summary.regions += rebuilt.len();
        summary.bridges += bodies().filter(|body| body.opening.is_some()).count();
        summary.loose_lines += bodies().filter(|body| body.opening.is_none()).count();
        summary.old_infill_kept_mm += kept.map(|(run, _)| print.length(run)).sum::<f64>();
        for ((object, grown), rebuilt) in print.objects.iter().zip(foams).zip(by_object) {
            if let Some(grown) = grown.as_ref().filter(|_| !rebuilt.is_empty()) {
                let figures = object_summary(&object.name, grown, &rebuilt);
                let warnings = grown.warnings.iter().cloned().chain(propping_warning(&figures, grown));
                warnings.for_each(|warning| summary.warn(warning));
                summary.add_object(figures);
            }
        }

        if !print.runs.iter().any(|run| run.feature == Feature::Sparse) {
            summary.warn(format!(
                "{name} has no sparse infill (vase mode, or 0% or 100% infill?), so it is unchanged"
            ));
        } else if line_widths.iter().all(Option::is_none) {
            summary.warn(format!("{name} is unchanged: the profile leaves all its infill untouched"));
        } else if rebuilt.is_empty() {
            summary.warn(format!("{name} is unchanged: its infill is too narrow to rebuild"));
        } else if purges_into_infill(print) {
            summary.warn(
                "the slicer purges colour changes into infill, so the new infill is not joined to walls; where it is \
                 lighter than the old, it purges less"
                    .into(),
            );
        }
        if bodies().any(|body| body.bead.borrows_tool) {
            summary.warn(
                "on layers where the slicer does not use the infill's tool, the new infill uses the wall's; turn off \
                 combined or lightning infill to avoid that"
                    .into(),
            );
        }
    }
}

fn propping_warning(figures: &ObjectSummary, grown: &Grown) -> Option<String> {
    const NOTICEABLE_POINTS: f64 = 3.0;
    let (name, Densities { asked, reached, .. }) = (&figures.name, figures.density);
    (grown.is_propped && reached > asked + NOTICEABLE_POINTS).then(|| {
        format!(
            "{name}: the foam reaches {reached:.1}% for {asked:.1}% asked, because it is at least {:.0}% for some \
             millimetres under top skin; lower pattern.top_support to keep it softer",
            100.0 * grown.wish.top_support
        )
    })
}

fn sketch<'a>(print: &'a Print, foams: &'a [Option<Grown>], rebuilt: &[Rebuilt<'a>]) -> Sketch<'a> {
    let mut sketch = Sketch::new(print, foams.iter().map(|grown| Some(&grown.as_ref()?.wish)).collect());
    rebuilt.iter().for_each(|rebuilt| sketch.add(rebuilt.region, &rebuilt.bodies));
    sketch
}

fn object_summary(name: &str, grown: &Grown, rebuilt: &[&Rebuilt]) -> ObjectSummary {
    let volume = |area: &dyn Fn(&Rebuilt) -> f64| -> f64 {
        rebuilt.iter().map(|rebuilt| area(rebuilt) * rebuilt.bodies[0].bead.height).sum()
    };
    let (line_width_mm, volume_mm3) = (grown.wish.line_width, volume(&|it| it.region.area()));
    let reached_with_edges = 100.0 * volume(&|it| it.length * it.bodies[0].bead.width) / volume_mm3;
    let pattern = volume(&|it| it.pattern_length * it.bodies[0].bead.width);
    // An empty sum is -0, which would be printed with its sign.
    let reached = 100.0 * pattern.abs() / volume(&|it| it.region.core_area()).max(f64::MIN_POSITIVE);
    let density = Densities { asked: grown.asked, reached, reached_with_edges };
    ObjectSummary { name: name.into(), line_width_mm, volume_mm3, density }
}
