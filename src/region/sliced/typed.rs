//! From measured densities to the figures that were probably typed into the slicer.
//!
//! Some patterns lay more or less than they are asked for. A well-measured zone that agrees with the file's own
//! setting shows by how much, and the others are corrected by the same factor.

use super::map::Level;
use crate::gcode::{Key, SlicerSettings};

/// How far a pattern may be from its setting. PrusaSlicer's gyroid lays up to 8% less.
const PATTERN_ERROR: f64 = 0.12;
/// The same for these patterns, and for combined infill. PrusaSlicer's 3D honeycomb lays 35% more.
const LOOSE_PATTERN_ERROR: f64 = 0.4;
const LOOSE_PATTERNS: [&str; 4] = ["honeycomb", "cross", "tpms", "lattice"];
/// The doubt, as a share of its density, below which a zone can correct the others.
const WELL_MEASURED: f64 = 0.08;
/// People type multiples of this.
const ROUND_FIGURE: f64 = 5.0;
/// In points. A measurement this near a round figure is taken for it.
const NEARLY: f64 = 1.2;

/// Whether the pattern strays far from its setting, and from one layer to the next.
pub fn is_loose(settings: &SlicerSettings, is_combined: bool) -> bool {
    let pattern = settings.infill_pattern.as_deref().unwrap_or("");
    is_combined || LOOSE_PATTERNS.iter().any(|name| pattern.contains(name))
}

pub fn percents(levels: &[Level], settings: &SlicerSettings, is_combined: bool) -> Vec<f64> {
    let error = if is_loose(settings, is_combined) { LOOSE_PATTERN_ERROR } else { PATTERN_ERROR };
    let stated = settings.positive(Key::InfillPercent, 0);
    // The sides of a honeycomb's cells are straight, but their pitch stands for three times its density.
    let has_true_pitch = !is_loose(settings, false);
    let measure = |level: &Level| if has_true_pitch { best_measure(level, stated) } else { level.percent };
    let mut percents: Vec<f64> = levels.iter().map(measure).collect();
    let mut agreeing = None;
    if let Some(stated) = stated {
        let off = |number: usize| (percents[number] - stated).abs();
        let nearest = (0..levels.len()).min_by(|&a, &b| off(a).total_cmp(&off(b)));
        agreeing = nearest
            .filter(|&it| off(it) < error * stated + worst_error(levels[it].doubt, stated))
            .map(|it| (it, stated));
    }
    let is_well_measured = |number: usize| levels[number].doubt < WELL_MEASURED * percents[number];
    let factor =
        agreeing.filter(|&(it, _)| is_well_measured(it)).map_or(1.0, |(it, stated)| stated / percents[it]);
    for (number, percent) in percents.iter_mut().enumerate() {
        *percent =
            agreeing.filter(|&(it, _)| it == number).map_or(rounded(*percent * factor), |(_, stated)| stated);
    }
    percents
}

/// The pitch of the lines is believed where it confirms the setting, or is near the measurement.
/// A painted part has so many borders, each with its extra lines, that it measures well over its setting.
fn best_measure(level: &Level, stated: Option<f64>) -> f64 {
    /// In doubts. Each direction of a pattern can gain or lose a line.
    const FURTHEST: f64 = 3.0;
    /// How much a border that is drawn a little wrong can change a measurement.
    const BLURRED: f64 = 0.15;
    const CONFIRMS: f64 = 0.03;
    const MOST_EXTRA_LINES: f64 = 0.6;
    /// In points. A zone that measures less is a void, and the lines were those round it.
    const EMPTY: f64 = 1.0;
    let Some(by_pitch) = level.by_pitch.filter(|_| level.percent > EMPTY) else { return level.percent };
    let off = (by_pitch - level.percent).abs();
    let settles = off < (FURTHEST * level.doubt).max(BLURRED * level.percent);
    let confirms =
        stated.is_some_and(|it| (by_pitch / it - 1.0).abs() < CONFIRMS && off < MOST_EXTRA_LINES * it);
    if settles || confirms { by_pitch } else { level.percent }
}

/// In points: how far from its true `percent` a measurement with this doubt can be. A part narrower than two of the
/// pattern's spacings may hold nothing but a place where three lines cross.
pub fn worst_error(doubt: f64, percent: f64) -> f64 {
    if doubt > percent / 4.0 { 7.0 * doubt } else { 2.0 * doubt }
}

fn rounded(percent: f64) -> f64 {
    let round = (percent / ROUND_FIGURE).round().max(1.0) * ROUND_FIGURE;
    if (percent - round).abs() < NEARLY { round } else { percent.round() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn typed(stated: &str, levels: &[(f64, f64)]) -> Vec<f64> {
        let mut settings = SlicerSettings::default();
        settings.read_variable("SLIC3R_FILL_DENSITY", stated);
        let levels: Vec<_> =
            levels.iter().map(|&(percent, doubt)| Level { percent, doubt, by_pitch: None }).collect();
        percents(&levels, &settings, false)
    }

    #[test]
    fn the_zone_that_agrees_with_the_setting_corrects_the_others() {
        assert_eq!(typed("20%", &[(18.5, 0.8), (37.2, 1.2)]), [20.0, 40.0]);
    }

    #[test]
    fn pitch_is_not_believed_of_a_honeycomb_or_a_void() {
        let level = |percent, doubt, by_pitch| Level { percent, doubt, by_pitch: Some(by_pitch) };
        let mut settings = SlicerSettings::default();
        settings.read_variable("SLIC3R_FILL_DENSITY", "15%");
        assert_eq!(percents(&[level(0.0, 4.0, 4.0), level(15.0, 0.5, 15.0)], &settings, false), [0.0, 15.0]);
        settings.read_variable("SLIC3R_FILL_PATTERN", "honeycomb");
        assert_eq!(percents(&[level(7.0, 0.5, 15.0), level(19.3, 0.5, 45.0)], &settings, false), [5.0, 15.0]);
    }

    #[test]
    fn a_part_that_holds_one_crossing_keeps_the_setting_but_a_larger_one_does_not() {
        assert_eq!(typed("10%", &[(35.0, 4.5)]), [10.0]);
        assert_eq!(typed("10%", &[(35.0, 1.0)]), [35.0]);
    }
}
