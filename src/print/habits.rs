//! How the slicer gets from one extrusion to the next, learnt from its own moves.

use std::collections::BTreeMap;

use crate::gcode::{Effect, Key, Move, SlicerSettings, State};

/// A higher lift is no hop.
pub const HIGHEST_LIFT: f64 = 3.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Habits {
    pub retraction: Retraction,
    /// Filament added on top when priming again.
    pub extra_prime: f64,
    /// How far the nozzle lifts for a retracted travel.
    pub hop: f64,
    /// Feeds are in mm/min.
    pub retract_feed: f64,
    pub prime_feed: f64,
    pub travel_feed: f64,
    pub z_feed: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Retraction {
    Never,
    Firmware,
    Length(f64),
}

/// Counts values.
#[derive(Clone, Debug, Default)]
struct Tally(BTreeMap<i64, u32>);

impl Tally {
    const STEPS: f64 = 1e3;

    fn add(&mut self, value: f64) {
        *self.0.entry((value * Self::STEPS).round() as i64).or_default() += 1;
    }

    fn commonest(&self) -> Option<f64> {
        self.0.iter().max_by_key(|entry| entry.1).map(|entry| *entry.0 as f64 / Self::STEPS)
    }

    fn upper_quartile(&self) -> Option<f64> {
        let (quarter, mut passed) = (self.0.values().sum::<u32>() / 4, 0);
        let passes = |entry: &(&i64, &u32)| {
            passed += entry.1;
            passed > quarter
        };
        self.0.iter().rev().find(passes).map(|entry| *entry.0 as f64 / Self::STEPS)
    }
}

#[derive(Clone, Debug, Default)]
struct Tallies {
    /// Zero stands for a firmware retraction.
    length: Tally,
    extra_prime: Tally,
    hop: Tally,
    retract_feed: Tally,
    prime_feed: Tally,
    travel_feed: Tally,
    z_feed: Tally,
}

/// What has happened since the last extrusion.
#[derive(Clone, Copy, Debug, Default)]
struct Gap {
    deepest: f64,
    firmware: bool,
    has_custom_code: bool,
    highest: f64,
    primed: f64,
    retract_feed: Option<f64>,
    prime_feed: Option<f64>,
    travel_feed: Option<f64>,
    z_feed: Option<f64>,
    /// The tool that the last extrusion used. Start code and tool changes show no everyday habit.
    tool: Option<u8>,
}

#[derive(Debug, Default)]
pub(super) struct Observer {
    tools: Vec<Tallies>,
    gap: Gap,
    last_primed: f64,
}

impl Observer {
    pub fn watch(&mut self, effect: &Effect, state: &State) {
        match effect {
            Effect::Move(made) if made.is_extrusion() => self.close_gap(made, state.tool),
            Effect::Move(made) => self.gap.extend(made, state),
            Effect::FirmwareRetraction(true) => self.gap.firmware = true,
            Effect::Opaque => self.gap.has_custom_code = true,
            _ => {}
        }
    }

    /// Net filament fed before the latest extrusion.
    pub fn last_primed(&self) -> f64 {
        self.last_primed
    }

    fn close_gap(&mut self, extrusion: &Move, tool: u8) {
        let gap = std::mem::replace(&mut self.gap, Gap { tool: Some(tool), ..Gap::default() });
        self.last_primed = gap.primed;
        if self.tools.len() <= usize::from(tool) {
            self.tools.resize_with(usize::from(tool) + 1, Tallies::default);
        }
        if gap.tool != Some(tool) {
            return;
        }
        let tallies = &mut self.tools[usize::from(tool)];
        if gap.firmware || gap.deepest > 0.01 {
            tallies.length.add(if gap.firmware { 0.0 } else { gap.deepest });
            tallies.extra_prime.add(gap.primed);
            // Pauses, and the way from one finished object to the next, lift for reasons of their own.
            let hop = (gap.highest - extrusion.z).max(0.0);
            if !gap.has_custom_code && hop <= HIGHEST_LIFT {
                tallies.hop.add(hop);
            }
        }
        for (tally, feed) in [
            (&mut tallies.retract_feed, gap.retract_feed),
            (&mut tallies.prime_feed, gap.prime_feed),
            (&mut tallies.travel_feed, gap.travel_feed),
            (&mut tallies.z_feed, gap.z_feed),
        ] {
            feed.into_iter().for_each(|feed| tally.add(feed));
        }
    }

    /// Each tool's habits. A tool that shows none borrows another's, and then falls back on settings.
    pub fn habits(&self, settings: &SlicerSettings) -> Vec<Habits> {
        const LONGEST_EXTRA_PRIME: f64 = 2.0;
        let habits_of = |(tool, own): (u8, &Tallies)| {
            let usual = |pick: fn(&Tallies) -> &Tally| {
                std::iter::once(own).chain(&self.tools).find_map(|tallies| pick(tallies).commonest())
            };
            let enabled = settings.get(Key::RetractionEnabled, tool) != Some(0.0);
            let stated_length = settings.positive(Key::RetractionLength, tool).filter(|_| enabled);
            let stated_feed = settings.positive(Key::RetractionSpeed, tool).map(|speed| speed * 60.0);
            let prime_feed = usual(|it| &it.prime_feed).or(stated_feed).unwrap_or(1500.0);
            let travel_feed = usual(|it| &it.travel_feed).unwrap_or(6000.0);
            // A ramping lift differs with every travel's length, so no height of it is common.
            let hop = std::iter::once(own).chain(&self.tools).find_map(|it| it.hop.upper_quartile());
            Habits {
                retraction: match usual(|it| &it.length).or(stated_length) {
                    None => Retraction::Never,
                    Some(0.0) => Retraction::Firmware,
                    Some(length) => Retraction::Length(length),
                },
                extra_prime: usual(|it| &it.extra_prime)
                    .filter(|it| it.abs() < LONGEST_EXTRA_PRIME)
                    .unwrap_or(0.0),
                hop: hop.unwrap_or(0.0),
                retract_feed: usual(|it| &it.retract_feed).unwrap_or(prime_feed),
                prime_feed,
                travel_feed,
                z_feed: usual(|it| &it.z_feed).unwrap_or(600.0),
            }
        };
        (0..).zip(&self.tools).map(habits_of).collect()
    }
}

impl Gap {
    fn extend(&mut self, made: &Move, state: &State) {
        self.deepest = self.deepest.max(state.retracted);
        self.highest = self.highest.max(made.z);
        self.primed = state.primed;
        let feed = Some(made.feed);
        match (made.path.moves(), made.e) {
            (false, e) if e < 0.0 => self.retract_feed = feed,
            (false, e) if e > 0.0 => self.prime_feed = feed,
            (false, _) if made.z != made.from_z => self.z_feed = feed,
            // Wipes and coasting are slower than the travel that follows them.
            (true, 0.0) if !state.wiping && feed > self.travel_feed => self.travel_feed = feed,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gcode::{Dialect, Machine};

    fn hop_learnt_from(gap: &str) -> f64 {
        let (mut machine, mut observer) = (Machine::new(Dialect::UNKNOWN), Observer::default());
        for line in format!("M83|G1 Z1|G1 X1 E1|G1 E-1|{gap}|G1 Z1|G1 E1|G1 X9 E1").split('|') {
            let effect = machine.read(line.as_bytes());
            observer.watch(&effect, &machine.state);
        }
        observer.habits(&SlicerSettings::default())[0].hop
    }

    #[test]
    fn only_an_everyday_lift_is_a_hop() {
        assert_eq!(hop_learnt_from("G1 Z1.5|G1 X5"), 0.5);
        assert_eq!(hop_learnt_from("G1 Z1.5|M601|G1 X5"), 0.0);
        assert_eq!(hop_learnt_from("G1 Z20|G1 X5"), 0.0);
    }

    #[test]
    fn a_ramping_lift_is_a_hop() {
        let gaps = ["1", "1", "1.3", "1.4", "1.5", "1.6"].map(|z| format!("G1 X5 Z{z}"));
        assert_eq!(hop_learnt_from(&gaps.join("|G1 Z1|G1 E1|G1 X1 E1|G1 E-1|")), 0.5);
    }
}
