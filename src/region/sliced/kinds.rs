//! Sorts an object's old runs into kinds, each of which may be a zone.

use std::collections::HashMap;

use rayon::prelude::*;

use super::courses::{Courses, Line};
use super::lattices::{self, Lattice};
use super::pitch;
use super::slabs::{Slab, Slabs};
use crate::print::{Print, RunId};

/// More than anyone draws, and few enough to number in a byte.
const MOST_KINDS: usize = 32;
/// In nodes for each slab: the plateau of a zone 20 mm across. A smaller one gets no more favour than that.
const SMALL_PLATEAU: usize = 60;
/// So little that the slopes decide only for runs that reach no plateau.
const SLOPE_WEIGHT: f64 = 1e-9;

pub struct Kinds {
    /// Runs that lie only along walls have none, nor need those off their slab's middle courses.
    pub of_run: HashMap<RunId, usize>,
    /// For each kind, the percentage that the distance between its lines stands for, if that is known yet.
    pub pitches: Vec<Option<f64>>,
    /// Whether the slicer named them, so that even the smallest is real.
    pub is_certain: bool,
}

impl Kinds {
    pub fn count(&self) -> usize {
        self.pitches.len()
    }

    /// Gives a lattice's runs to the kind that has its pitch, or else its cover, or else to a new one.
    /// The first kinds are those of `levels`.
    fn add(&mut self, Lattice { runs, percent, .. }: &Lattice, levels: &[Plateau]) {
        let has_pitch = |own: &Option<f64>| own.is_some_and(|own| pitch::clarity(own, *percent) < 1.0);
        let cover = *percent as f32 / 100.0;
        let has_cover = |&level: &usize| {
            self.pitches[level].is_none() && (levels[level].cover - cover).abs() < 1.5 * tolerance(cover)
        };
        let known =
            self.pitches.iter().position(has_pitch).or(nearest_level(levels, cover).filter(has_cover));
        let kind = known.unwrap_or(self.count());
        if kind < MOST_KINDS {
            self.pitches.resize(self.count().max(kind + 1), None);
            self.pitches[kind].get_or_insert(*percent);
            self.of_run.extend(runs.iter().map(|&run| (run, kind)));
        }
    }
}

/// A cover at which the infill is level over many nodes.
struct Plateau {
    cover: f32,
    nodes: usize,
}

/// Cura labels each modifier's lines. `None` if the object has one label.
pub fn by_label(print: &Print, courses: &Courses) -> Option<Kinds> {
    let runs = || courses.list.iter().flat_map(|course| &course.lines).map(|line| line.run);
    let label = |run: RunId| print.style_of(&print.runs[run]).label;
    let mut labels = Vec::new();
    for label in runs().map(label) {
        if !labels.contains(&label) && labels.len() < usize::from(u8::MAX) {
            labels.push(label);
        }
    }
    let kind = |run: RunId| Some((run, labels.iter().position(|&it| it == label(run))?));
    if labels.len() < 2 {
        return None;
    }
    let of_run: HashMap<_, _> = runs().filter_map(kind).collect();
    let pitch = |kind: usize| {
        let is_own = |line: &Line| of_run.get(&line.run) == Some(&kind);
        let has_any = |&course: &usize| courses.list[course].lines.iter().any(is_own);
        let numbers: Vec<_> = (0..courses.list.len()).filter(has_any).collect();
        pitch::percent(courses, &numbers, is_own, |_, _| true)
    };
    let pitches = (0..labels.len()).into_par_iter().map(pitch).collect();
    Some(Kinds { of_run, pitches, is_certain: true })
}

/// Finds the densities at which the infill is level, and gives each run to the one that it mostly lies in.
/// A run in a lattice goes by that instead. `None` if there is only one density.
pub fn by_density(print: &Print, courses: &Courses, slabs: &Slabs) -> Option<Kinds> {
    // In Cura a zone always has a label. Whatever varies without one is the pattern's doing.
    if print.dialect.name == "Cura" {
        return None;
    }
    let plateaus: Vec<Vec<f32>> = slabs.list.par_iter().map(|slab| plateaus(slabs, slab)).collect();
    let levels = levels(&plateaus);
    let mut kinds = Kinds { of_run: HashMap::new(), pitches: vec![None; levels.len()], is_certain: false };
    lattices::find(courses, slabs).iter().for_each(|lattice| kinds.add(lattice, &levels));
    if levels.is_empty() || kinds.count() < 2 {
        return None;
    }
    // A small zone's plateau is only its middle, so the length that runs have in it counts for more.
    let least_nodes = SMALL_PLATEAU * slabs.list.len();
    let weights: Vec<f64> = levels.iter().map(|it| (it.nodes.max(least_nodes) as f64).powf(-0.5)).collect();
    let vote = |(slab, plateaus): (&Slab, &Vec<f32>)| {
        let ballot = |(&cover, plateau): (&f32, &f32)| {
            let level = nearest_level(&levels, cover)?;
            Some((level, if plateau.is_nan() { SLOPE_WEIGHT } else { weights[level] }))
        };
        let ballots: Vec<_> = slab.cover.iter().zip(plateaus).map(ballot).collect();
        let lines = courses.list[slab.middle_courses()].iter().flat_map(|course| &course.lines);
        let mut votes = Vec::new();
        for line in lines.filter(|line| !kinds.of_run.contains_key(&line.run)) {
            let mut scores = [0.0; MOST_KINDS];
            slabs.sheet.sample(&courses.points(line), |at, length| {
                if let Some((level, weight)) = ballots[slabs.sheet.node_at(at)] {
                    scores[level] += length * weight;
                }
            });
            let best = (0..levels.len()).max_by(|&a, &b| f64::total_cmp(&scores[a], &scores[b]));
            votes.extend(best.filter(|&level| scores[level] > 0.0).map(|level| (line.run, level)));
        }
        votes
    };
    let votes: Vec<_> = slabs.list.par_iter().zip(&plateaus).flat_map_iter(vote).collect();
    kinds.of_run.extend(votes);
    Some(kinds)
}

/// How far the cover may stray from a level and still be that level: the ripple that blurring leaves.
fn tolerance(cover: f32) -> f32 {
    (0.07 * cover).max(0.012)
}

/// The slab's cover where it is level, and NaN on the slopes between zones.
fn plateaus(slabs: &Slabs, slab: &Slab) -> Vec<f32> {
    /// In nodes.
    const REACH: usize = 2;
    let (cover, columns) = (&slab.cover, slabs.sheet.columns);
    let mut plateaus = vec![f32::NAN; cover.len()];
    for node in (0..cover.len()).filter(|&node| !cover[node].is_nan()) {
        // The sheet's margin keeps these in range. Beside a wall, one of them is NaN and the node is left out.
        let around = [node - REACH, node + REACH, node - REACH * columns, node + REACH * columns];
        if around.iter().all(|&other| (cover[other] - cover[node]).abs() < 2.0 * tolerance(cover[node])) {
            plateaus[node] = cover[node];
        }
    }
    plateaus
}

/// Takes the commonest cover as a level, sets aside all that is near it, and goes on with the rest.
fn levels(plateaus: &[Vec<f32>]) -> Vec<Plateau> {
    const BINS: usize = 400;
    /// A plateau of about 5 mm by 5 mm, in two slabs.
    const FEWEST_NODES: usize = 24;
    let bin = |cover: f32| ((cover * BINS as f32) as usize).min(BINS - 1);
    let cover = |bin: usize| (bin as f32 + 0.5) / BINS as f32;
    let band = |level: f32, width: f32| {
        bin(level - width * tolerance(level))..=bin(level + width * tolerance(level))
    };
    let mut counts = [0; BINS];
    for &cover in plateaus.iter().flatten().filter(|cover| !cover.is_nan()) {
        counts[bin(cover)] += 1;
    }
    let mut levels = Vec::new();
    while levels.len() < MOST_KINDS {
        let count = |&bin: &usize| counts[band(cover(bin), 1.0)].iter().sum::<usize>();
        let Some(fullest) = (0..BINS).max_by_key(count).filter(|bin| count(bin) >= FEWEST_NODES) else {
            break;
        };
        let total: f32 = band(cover(fullest), 1.0).map(|bin| cover(bin) * counts[bin] as f32).sum();
        let nodes = count(&fullest);
        let level = total / nodes as f32;
        counts[band(level, 1.5)].fill(0);
        counts[band(cover(fullest), 1.0)].fill(0);
        levels.push(Plateau { cover: level, nodes });
    }
    levels
}

fn nearest_level(levels: &[Plateau], cover: f32) -> Option<usize> {
    let off = |&level: &usize| (levels[level].cover - cover).abs();
    (0..levels.len()).filter(|_| !cover.is_nan()).min_by(|a, b| off(a).total_cmp(&off(b)))
}
