//! The lines between two extrusions, and which of them are plain travel.

use super::route::Waypoint;
use crate::gcode::{Effect, Move, Reader, State, lines};
use crate::geometry::Bounds;
use crate::print::{HIGHEST_LIFT, Habits};

pub struct Step<'a> {
    pub line: &'a [u8],
    pub effect: Effect<'a>,
    pub before: State,
}

impl Step<'_> {
    pub fn made(&self) -> Option<&Move> {
        if let Effect::Move(made) = &self.effect { Some(made) } else { None }
    }

    /// Whether it is part of getting from one place to the next, and has no meaning without that.
    pub fn is_motion(&self) -> bool {
        matches!(self.effect, Effect::Move(_) | Effect::FirmwareRetraction(_) | Effect::WipeMarker)
    }

    pub fn travels(&self) -> bool {
        self.made().is_some_and(|made| made.path.moves())
    }

    pub fn is_wipe(&self) -> bool {
        self.made().is_some_and(|made| made.path.moves() && (made.e < 0.0 || self.before.wiping))
    }

    pub fn is_marked_wipe(&self) -> bool {
        self.effect == Effect::WipeMarker || self.before.wiping && self.is_motion()
    }

    pub fn retracts(&self) -> bool {
        self.made().is_some_and(|made| made.e < 0.0) || self.effect == Effect::FirmwareRetraction(true)
    }

    /// Whether it only sets the feed.
    pub fn is_idle(&self) -> bool {
        self.made().is_some_and(|made| !made.path.moves() && made.e == 0.0 && made.z == made.from_z)
    }
}

pub struct Gap<'a> {
    pub steps: Vec<Step<'a>>,
    start: State,
    pub end: State,
}

impl<'a> Gap<'a> {
    pub fn read(text: &'a [u8], reader: &mut Reader<'a>) -> Self {
        let start = *reader.state();
        let steps = lines(text).map(|line| {
            let before = *reader.state();
            Step { line, effect: reader.read(line), before }
        });
        Self { steps: steps.collect(), start, end: *reader.state() }
    }

    /// A plain gap only wipes, retracts, lifts and travels over the models, so any other way across
    /// will do as well. Anything else may be a tool change, a purge or a way round a finished object.
    pub fn is_plain(&self, models: Bounds, habits: &Habits) -> bool {
        let heights = self.start.z - 1e-3..self.end.z + HIGHEST_LIFT;
        let is_plain = |step: &Step| match step.effect {
            Effect::Move(made) => heights.contains(&made.z) && models.contains(made.path.to),
            effect => effect != Effect::Opaque,
        };
        self.end.primed.abs() < habits.extra_prime.abs() + 0.05 && self.steps.iter().all(is_plain)
    }

    pub fn retracts(&self) -> bool {
        self.steps.iter().any(Step::retracts)
    }

    /// How many of the first steps finish the line before: coasting, and the short move off a wall's seam.
    pub fn follow_through(&self) -> usize {
        const SHORT: f64 = 1.0;
        const LONGEST_COAST: f64 = 10.0;
        let (mut count, mut length) = (0, 0.0);
        for (number, step) in
            self.steps.iter().enumerate().filter(|(_, step)| step.is_motion() && !step.is_idle())
        {
            let Some(made) = step.made().filter(|made| made.e == 0.0 && made.z == made.from_z) else { break };
            length += made.path.length();
            if length > if made.feed <= self.start.feed * 1.05 { LONGEST_COAST } else { SHORT } {
                break;
            }
            count = number + 1;
        }
        count
    }

    /// How many of the first steps it takes to wipe the line before and retract. Zero without a wipe.
    pub fn wipe_end(&self) -> usize {
        let Some(first) = self.steps.iter().position(Step::is_wipe) else { return 0 };
        let belongs = |step: &Step| step.is_wipe() || step.retracts() || step.effect == Effect::WipeMarker;
        let steps =
            self.steps.iter().enumerate().skip(first).filter(|(_, step)| step.is_motion() && !step.is_idle());
        steps.take_while(|(_, step)| belongs(step)).last().map_or(0, |(number, _)| number + 1)
    }

    /// The step that ends the gap by undoing a retraction, and does no more than that.
    pub fn last_prime(&self, habits: &Habits) -> Option<usize> {
        let acts = |step: &Step| step.is_motion() && !step.is_idle() || step.effect == Effect::Opaque;
        let last = self.steps.iter().rposition(acts)?;
        let Step { effect, before, .. } = &self.steps[last];
        let unretracts = match effect {
            Effect::Move(made) if !made.path.moves() && made.z == made.from_z => {
                (0.01..before.retracted + 0.01).contains(&(made.e - habits.extra_prime))
            }
            _ => *effect == Effect::FirmwareRetraction(false),
        };
        unretracts.then_some(last)
    }

    /// Whether it matters to a step where the head starts from.
    pub fn depends_on_position(&self, number: usize) -> bool {
        let (step, after) = (&self.steps[number], self.after(number));
        match step.made() {
            Some(made) if made.axes == 2 && made.path.arc.is_none() => {
                made.e != 0.0 || !step.before.is_retracted()
            }
            Some(made) => made.axes > 0 || made.path.arc.is_some(),
            None => after.at != step.before.at || after.relative,
        }
    }

    /// The state after a step.
    pub fn after(&self, step: usize) -> &State {
        self.steps.get(step + 1).map_or(&self.end, |next| &next.before)
    }

    /// Where the head starts, and each place that it goes.
    pub fn waypoints(&self) -> impl Iterator<Item = Waypoint> {
        let travels = self.steps.iter().filter(|step| step.travels());
        let reached = travels.filter_map(|step| {
            let made = step.made()?;
            let is_bare = made.e == 0.0 && made.path.arc.is_none() && !step.before.is_retracted();
            Some(Waypoint { at: made.path.to, bare_at: is_bare.then_some(made.z) })
        });
        [Waypoint { at: self.start.at, bare_at: None }].into_iter().chain(reached)
    }
}
