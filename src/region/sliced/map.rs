//! Where each kind of old run holds sway, and how dense the infill is there.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::carry::carry_light_zones;
use super::courses::Courses;
use super::kinds::Kinds;
use super::pitch;
use super::slabs::{Slab, Slabs};
use crate::geometry::{Sheet, point};

/// A node that is in no zone yet.
pub const BLANK: u8 = u8::MAX;

/// In points. The foam does not follow a density more closely.
pub const LEAST_STEP: f64 = 2.5;

pub struct Zoning {
    /// The lightest first.
    pub levels: Vec<Level>,
    /// `None` if there is one level.
    pub map: Option<ZoneMap>,
    /// Whether the infill keeps to its zones' levels.
    pub is_even: bool,
}

/// A zone's measured density.
pub struct Level {
    pub percent: f64,
    /// In points: what half a line more or less across the zone would change.
    pub doubt: f64,
    /// What the distance between its straight lines stands for, which is wrong for some patterns and else exact.
    pub by_pitch: Option<f64>,
}

pub struct ZoneMap {
    sheet: Sheet,
    tops: Vec<f64>,
    /// For each slab, each node's zone.
    zones: Vec<Vec<u8>>,
}

/// Sums over one zone's nodes.
#[derive(Clone, Copy, Default)]
struct Tally {
    room: f64,
    laid: f64,
    nodes: usize,
    /// The nodes' sides that face another zone or a wall.
    sides: usize,
}

/// `None` if the regions are too narrow to measure.
pub fn draw(courses: &Courses, slabs: &Slabs, kinds: Option<&Kinds>) -> Option<Zoning> {
    let (tops, sheet) = (slabs.list.iter().map(|slab| slab.top).collect(), slabs.sheet);
    let mut map = ZoneMap { sheet, tops, zones: vec![vec![0; sheet.node_count()]; slabs.list.len()] };
    let is_certain = kinds.is_some_and(|kinds| kinds.is_certain);
    if let Some(kinds) = kinds {
        map.zones = slabs.list.par_iter().map(|slab| paint(courses, slabs, slab, kinds)).collect();
        if !is_certain {
            map.erase_scraps();
            carry_light_zones(&mut map.zones, courses, slabs);
        }
        map.fill_blanks();
    }
    let mut levels = map.merge_alike(slabs, is_certain, kinds.map_or(&[], |kinds| &kinds.pitches))?;
    // Where two kinds met there is no border any more, which gives a better measure.
    if kinds.is_some_and(|kinds| levels.len() < kinds.count()) {
        let pitches: Vec<_> = levels.iter().map(|level| level.by_pitch).collect();
        levels = map.merge_alike(slabs, is_certain, &pitches)?;
    }
    if !is_certain {
        map.find_pitches(courses, slabs, &mut levels);
    }
    let is_even = map.is_even(slabs, &levels);
    Some(Zoning { map: (levels.len() > 1).then_some(map), levels, is_even })
}

/// Each node goes to the densest kind whose lines fill at least half of what they would inside their own zone.
/// Dense lines mark a border more closely than light ones do.
fn paint(courses: &Courses, slabs: &Slabs, slab: &Slab, kinds: &Kinds) -> Vec<u8> {
    let count = slabs.sheet.node_count();
    let (mut laid, mut height) = (vec![Vec::new(); kinds.count()], 0.0);
    for course in &courses.list[slab.middle_courses()] {
        height += course.thickness as f32;
        for line in &course.lines {
            let Some(&kind) = kinds.of_run.get(&line.run) else { continue };
            laid[kind].resize(count, 0.0);
            slabs.sheet.lay(&courses.points(line), line.width * course.thickness, &mut laid[kind]);
        }
    }
    let (mut present, room_near) = (Vec::new(), slabs.sheet.blurred(&slab.room, 1));
    for (kind, laid) in laid.iter_mut().enumerate().filter(|(_, laid)| !laid.is_empty()) {
        laid.iter_mut().zip(&slab.room).for_each(|(laid, room)| *laid *= room / height);
        // The slab's own cover is blurred with the neighbours', which understates a small dense zone.
        let laid_near = slabs.sheet.blurred(laid, 1);
        let (mut total, mut sum) = (0.0, 0.0);
        for node in (0..count).filter(|&node| laid[node] > 0.0) {
            total += laid[node];
            sum += laid[node] * slab.cover[node].max(laid_near[node] / room_near[node]);
        }
        present.extend((total > 0.0).then(|| (kind, sum / total)));
    }
    present.sort_by(|a, b| a.1.total_cmp(&b.1));

    let (mut zones, mut best) = (vec![BLANK; count], vec![0.0; count]);
    for (kind, cover) in present {
        let shares = slabs.blurred_share(&laid[kind], &slab.room, slabs.radius_for(cover));
        for node in (0..count).filter(|&node| slab.room[node] > 0.0) {
            let share = (shares[node] / cover).min(0.5);
            if share >= best[node] && share > 1e-3 {
                (zones[node], best[node]) = (kind as u8, share);
            }
        }
    }
    zones
}

/// One slab's zones less one node all round, and less two. Slicers lay extra lines along a zone's border, which
/// reach that far.
fn drawn_in(sheet: &Sheet, zones: &[u8]) -> [Vec<u8>; 2] {
    let inner = sheet.inner_values(zones, BLANK);
    let middles = sheet.inner_values(&inner, BLANK);
    [inner, middles]
}

/// The nodes of zones that have a blank or another zone beside them.
fn outermost(sheet: &Sheet, zones: &[u8]) -> Vec<usize> {
    let inner = sheet.inner_values(zones, BLANK);
    (0..zones.len()).filter(|&node| zones[node] != inner[node]).collect()
}

impl ZoneMap {
    pub fn zone_at(&self, [x, y, z]: [f64; 3]) -> usize {
        usize::from(self.zones_at(z)[self.sheet.node_at(point(x, y))])
    }

    /// In mm², of the one piece of a zone that holds a place, at that height.
    pub fn area_round(&self, [x, y, z]: [f64; 3]) -> f64 {
        let (zones, seed) = (self.zones_at(z), self.sheet.node_at(point(x, y)));
        self.sheet.flood(seed, |node| zones[node] == zones[seed]).len() as f64 * self.sheet.step.powi(2)
    }

    fn zones_at(&self, z: f64) -> &[u8] {
        &self.zones[self.tops.partition_point(|&top| top < z).min(self.tops.len() - 1)]
    }

    fn zone_count(&self) -> usize {
        self.zones.iter().flatten().max().map_or(0, |&last| usize::from(last) + 1)
    }

    /// `numbers` has each zone's new one.
    pub fn renumber(&mut self, numbers: &[u8]) {
        self.zones.iter_mut().flatten().for_each(|zone| *zone = numbers[usize::from(*zone)]);
    }

    /// Keeps only what is at least two borders wide and two slabs thick. A slab that a step runs through looks like a
    /// zone of its own.
    fn erase_scraps(&mut self) {
        let sheet = self.sheet;
        let middles = |zones: &Vec<u8>| {
            let [_, middles] = drawn_in(&sheet, zones);
            middles
        };
        let middles: Vec<Vec<u8>> = self.zones.par_iter().map(middles).collect();
        let is_thin = middles.len() < 3;
        self.zones.par_iter_mut().enumerate().for_each(|(slab, zones)| {
            let neighbours = [slab.wrapping_sub(1), slab + 1].map(|other| middles.get(other));
            let is_sound =
                |node: usize| is_thin || neighbours.iter().flatten().any(|it| it[node] == zones[node]);
            let mut left = middles[slab].clone();
            (0..left.len()).filter(|&node| !is_sound(node)).for_each(|node| left[node] = BLANK);
            // A narrow arm stays if it belongs to something that is not a scrap.
            let mut due = outermost(&sheet, &left);
            while let Some(node) = due.pop() {
                for next in sheet.around(node, 1) {
                    if left[next] == BLANK && zones[next] == zones[node] {
                        left[next] = zones[next];
                        due.push(next);
                    }
                }
            }
            *zones = left;
        });
    }

    /// Gives each blank node the nearest zone in its slab, and a wholly blank slab the zones of the next.
    fn fill_blanks(&mut self) {
        let sheet = self.sheet;
        self.zones.par_iter_mut().for_each(|zones| {
            let mut due = VecDeque::from(outermost(&sheet, zones));
            while let Some(node) = due.pop_front() {
                for next in sheet.around(node, 1) {
                    if zones[next] == BLANK {
                        zones[next] = zones[node];
                        due.push_back(next);
                    }
                }
            }
        });
        let filled: Vec<usize> = (0..self.zones.len()).filter(|&slab| self.zones[slab][0] != BLANK).collect();
        for slab in 0..self.zones.len() {
            match filled.iter().min_by_key(|other| other.abs_diff(slab)) {
                Some(&nearest) if nearest == slab => {}
                Some(&nearest) => self.zones[slab] = self.zones[nearest].clone(),
                None => self.zones[slab].fill(0),
            }
        }
    }

    /// Renumbers the zones from the lightest up, as one wherever the difference could be the measurement's.
    fn merge_alike(
        &mut self,
        slabs: &Slabs,
        is_certain: bool,
        pitches: &[Option<f64>],
    ) -> Option<Vec<Level>> {
        /// A gyroid varies this much with height.
        const LEAST_RATIO: f64 = 0.09;
        let level = |(zones, tally): &(Vec<usize>, Tally)| {
            let across = 4.0 * slabs.sheet.step * tally.nodes as f64 / tally.sides as f64;
            Level {
                percent: 100.0 * tally.laid / tally.room,
                doubt: 50.0 * slabs.line_width / across,
                by_pitch: zones.iter().find_map(|&zone| *pitches.get(zone)?),
            }
        };
        let tallies = self.tallies(slabs).into_iter().enumerate().filter(|(_, tally)| tally.room > 0.0);
        let mut groups: Vec<(Vec<usize>, Tally)> = tallies.map(|(zone, tally)| (vec![zone], tally)).collect();
        groups.sort_by(|a, b| level(a).percent.total_cmp(&level(b).percent));
        loop {
            let clarity = |lower: usize| {
                let (low, high) = (level(&groups[lower]), level(&groups[lower + 1]));
                // A zone narrower than two of the lighter pattern's spacings may be only a place where its lines cross.
                let doubt = |it: &Level| {
                    if !is_certain && it.doubt > low.percent / 4.0 { 3.0 * it.doubt } else { it.doubt }
                };
                let least = (LEAST_RATIO * low.percent).max(LEAST_STEP).max(doubt(&low) + doubt(&high));
                let by_pitch =
                    low.by_pitch.zip(high.by_pitch).map_or(0.0, |(low, high)| pitch::clarity(low, high));
                ((high.percent - low.percent) / least).max(by_pitch)
            };
            let least_clear =
                (0..groups.len().checked_sub(1)?).min_by(|&a, &b| clarity(a).total_cmp(&clarity(b)));
            let Some(lower) = least_clear.filter(|&lower| clarity(lower) < 1.0) else { break };
            let (zones, tally) = groups.remove(lower + 1);
            groups[lower].0.extend(zones);
            groups[lower].1.add(&tally);
        }
        let mut numbers = [0; 256];
        for (number, (zones, _)) in groups.iter().enumerate() {
            zones.iter().for_each(|&zone| numbers[zone] = number as u8);
        }
        self.renumber(&numbers);
        Some(groups.iter().map(level).collect())
    }

    /// For each zone, the sums over the innermost part of it that is large enough to go by.
    fn tallies(&self, slabs: &Slabs) -> Vec<Tally> {
        const ENOUGH: f64 = 0.15;
        let count = self.zone_count();
        let of_slab = |number: usize| self.slab_tallies(&slabs.list[number], number, count);
        let by_slab: Vec<_> = (0..self.zones.len()).into_par_iter().map(of_slab).collect();
        let of_zone = |zone: usize| {
            let mut by_depth = [Tally::default(); DEPTHS];
            for slab in &by_slab {
                by_depth.iter_mut().zip(&slab[zone]).for_each(|(sum, tally)| sum.add(tally));
            }
            by_depth.into_iter().rfind(|tally| tally.room > ENOUGH * by_depth[0].room).unwrap_or_default()
        };
        (0..count).map(of_zone).collect()
    }

    /// For each zone and depth, the sums over the nodes that are at least that deep in it.
    fn slab_tallies(&self, slab: &Slab, number: usize, count: usize) -> Vec<[Tally; DEPTHS]> {
        let (zones, columns) = (&self.zones[number], self.sheet.columns);
        let neighbours = [number.wrapping_sub(1), number + 1].map(|other| self.zones.get(other));
        let [inner, middles] = drawn_in(&self.sheet, zones);
        // How many of the depths a node counts for.
        let reach = |node: usize| match slab.room[node] > 0.0 {
            false => 0,
            true if count == 1 => DEPTHS,
            true if middles[node] == BLANK => 1 + usize::from(inner[node] != BLANK),
            true => 3 + usize::from(neighbours.iter().flatten().all(|other| other[node] == zones[node])),
        };
        let reaches: Vec<u8> = (0..zones.len()).map(|node| reach(node) as u8).collect();
        let (mut tallies, mut sides) = (vec![[Tally::default(); DEPTHS]; count], vec![[0; DEPTHS]; count]);
        for node in (0..zones.len()).filter(|&node| reaches[node] > 0) {
            let (zone, reach) = (usize::from(zones[node]), usize::from(reaches[node]));
            let (room, laid) = (slab.room[node].into(), slab.laid[node].into());
            tallies[zone][reach - 1].add(&Tally { room, laid, nodes: 1, sides: 0 });
            for other in [node - 1, node + 1, node - columns, node + columns] {
                let beside = if zones[other] == zones[node] { usize::from(reaches[other]) } else { 0 };
                (beside..reach).for_each(|depth| sides[zone][depth] += 1);
            }
        }
        // So far each node is counted only at its greatest depth.
        for (by_depth, sides) in tallies.iter_mut().zip(sides) {
            let mut deeper = Tally::default();
            for (tally, sides) in by_depth.iter_mut().zip(sides).rev() {
                deeper.add(tally);
                *tally = Tally { sides, ..deeper };
            }
        }
        tallies
    }

    /// Gives each level that has no pitch yet that of the lines inside its zone.
    fn find_pitches(&self, courses: &Courses, slabs: &Slabs, levels: &mut [Level]) {
        let sheet = &self.sheet;
        let inner: Vec<_> = self.zones.iter().map(|zones| sheet.inner_values(zones, BLANK)).collect();
        let of_zone = |zone: u8| {
            let (mut slab_of, mut numbers) = (Vec::new(), Vec::new());
            for (number, (slab, zones)) in slabs.list.iter().zip(&inner).enumerate() {
                slab_of.extend(slab.courses.clone().map(|_| number));
                if zones.contains(&zone) {
                    numbers.extend(slab.courses.clone());
                }
            }
            let is_inside = |course: usize, at| {
                let (slab, node) = (slab_of[course], sheet.node_at(at));
                inner[slab][node] == zone && slabs.list[slab].room[node] > 0.0
            };
            pitch::percent(courses, &numbers, |_| true, is_inside)
        };
        let unknown = levels.par_iter_mut().enumerate().filter(|(_, level)| level.by_pitch.is_none());
        unknown.for_each(|(zone, level)| level.by_pitch = of_zone(zone as u8));
    }

    fn is_even(&self, slabs: &Slabs, levels: &[Level]) -> bool {
        /// Less than a step of gradual or adaptive infill, which halves, and more than the ripple beside a wall.
        const STRAY: f64 = 0.35;
        const MOST_ASTRAY: f64 = 0.25;
        let (mut room, mut astray) = (0.0, 0.0);
        for (slab, zones) in slabs.list.iter().zip(&self.zones) {
            for node in (0..zones.len()).filter(|&node| slab.room[node] > 0.0) {
                let (level, height) =
                    (levels[usize::from(zones[node])].percent / 100.0, f64::from(slab.room[node]));
                let is_astray = (f64::from(slab.cover[node]) - level).abs() >= STRAY * level;
                // Blurring mixes the levels near a border.
                let mixed = || self.sheet.around(node, slabs.radius_for(slab.cover[node]) + 1);
                if !is_astray || mixed().all(|other| zones[other] == zones[node]) {
                    room += height;
                    astray += if is_astray { height } else { 0.0 };
                }
            }
        }
        astray < MOST_ASTRAY * room
    }
}

/// A node is anywhere in its zone, one node inside it, a whole border inside it, or also a slab inside it.
const DEPTHS: usize = 4;

impl Tally {
    fn add(&mut self, other: &Self) {
        self.room += other.room;
        self.laid += other.laid;
        self.nodes += other.nodes;
        self.sides += other.sides;
    }
}
