//! Writes the draft, and knows the state that a printer would be in after it.

use super::Draft;
use super::body::{Body, rounded};
use crate::gcode::{Modal, Move, Reader, Slot, State, push_decimal};
use crate::geometry::{Point, Vector};
use crate::print::{Habits, Print, Retraction};

/// Positions and E values this close count as equal.
const SAME: f64 = 6e-6;

pub struct Writer<'a> {
    print: &'a Print<'a>,
    pub draft: Draft,
    pub reader: Reader<'a>,
    /// Lines waiting on whether a kept line's wipe is still wanted. Those marked are the wipe.
    held: Vec<(&'a [u8], bool)>,
    /// How far that wipe retracts.
    pub held_retraction: f64,
}

impl<'a> Writer<'a> {
    pub fn new(print: &'a Print) -> Self {
        let draft = Draft { text: Vec::with_capacity(print.text.len()), bodies: Vec::new() };
        Self { print, draft, reader: Reader::new(print.dialect), held: Vec::new(), held_retraction: 0.0 }
    }

    pub fn state(&self) -> &State {
        self.reader.state()
    }

    fn habits(&self) -> &'a Habits {
        self.print.habits(self.state().tool)
    }

    pub fn copy(&mut self, line: &'a [u8]) {
        if self.held.is_empty() {
            self.draft.text.extend_from_slice(line);
            self.reader.read(line);
        } else {
            self.held.push((line, false));
        }
    }

    /// Writes a line of our own, or one of the slicer's without its line end.
    pub fn line(&mut self, line: &'a [u8]) {
        self.copy(line);
        self.draft.text.extend_from_slice(self.print.line_end);
    }

    pub fn hold(&mut self, wipe: &'a [u8]) {
        self.held.push((wipe, true));
    }

    pub fn settle(&mut self, wipes: bool) {
        for (line, _) in std::mem::take(&mut self.held).into_iter().filter(|&(_, is_wipe)| wipes || !is_wipe)
        {
            self.copy(line);
        }
    }

    fn command(&mut self, code: &str, words: &[(u8, f64)]) {
        let text = &mut self.draft.text;
        let start = text.len();
        text.extend_from_slice(code.as_bytes());
        for &(letter, value) in words {
            text.extend([b' ', letter]);
            push_decimal::<5>(text, value);
        }
        text.extend_from_slice(self.print.line_end);
        self.reader.machine.read(&text[start..]);
    }

    fn e_word(&self, amount: f64) -> (u8, f64) {
        (b'E', if self.state().e_is_relative() { amount } else { self.state().e + amount })
    }

    pub fn set_feed(&mut self, feed: f64) {
        if (self.state().feed - feed).abs() > SAME {
            self.command("G1", &[(b'F', feed)]);
        }
    }

    pub fn set_e(&mut self, e: f64) {
        if !self.state().e_is_relative() && (self.state().e - e).abs() > SAME {
            self.command("G92", &[(b'E', e)]);
        }
    }

    pub fn set_z(&mut self, z: f64) {
        if (self.state().z - z).abs() > SAME {
            self.command("G1", &[(b'Z', z), (b'F', self.habits().z_feed)]);
        }
    }

    pub fn set_retraction(&mut self, length: f64, firmware: bool) {
        if firmware != self.state().firmware_retracted {
            self.command(if firmware { "G10" } else { "G11" }, &[]);
        }
        let (habits, feed_back) = (self.habits(), self.state().retracted - length);
        if feed_back < -1e-3 {
            self.command("G1", &[self.e_word(feed_back), (b'F', habits.retract_feed)]);
        } else if feed_back > 1e-3 {
            let extra = if length == 0.0 { habits.extra_prime } else { 0.0 };
            self.command("G1", &[self.e_word(feed_back + extra), (b'F', habits.prime_feed)]);
        }
        self.reader.machine.state.retracted = length;
    }

    pub fn unretract(&mut self) {
        self.set_retraction(0.0, false);
    }

    /// Travels along `route` without retracting, or else straight to `to` retracted and lifted.
    pub fn travel(&mut self, to: Point, z: f64, route: Option<Vec<Point>>) {
        self.settle(route.is_none());
        let habits = self.habits();
        match habits.retraction {
            _ if route.is_some() || self.state().is_retracted() => {}
            Retraction::Never => {}
            Retraction::Firmware => self.set_retraction(0.0, true),
            Retraction::Length(length) => self.set_retraction(length, false),
        }
        let hop = if route.is_none() { habits.hop } else { 0.0 };
        self.set_z(self.state().z.max(z + hop));
        for at in route.unwrap_or(vec![to]) {
            if self.state().at.distance(at) > SAME {
                self.command("G1", &[(b'X', at.x), (b'Y', at.y), (b'F', habits.travel_feed)]);
            }
        }
        self.set_z(z);
    }

    /// Writes the lines that bring tags and settings to `wanted`. A slot that the file has not set yet
    /// stays unset, since there would be no way to restore it.
    pub fn restyle(&mut self, wanted: &Modal<'a>) {
        // One line can set two slots, and so undo the other.
        for slot in [Slot::ALL, Slot::ALL].into_iter().flatten() {
            let (now, line) = (self.reader.modal[slot], wanted[slot]);
            if now != line && !line.is_empty() && !now.is_empty() {
                self.line(line);
            }
        }
    }

    pub fn body(&mut self, number: usize, body: &'a Body) {
        let mut modal = body.bead.style.modal;
        if let Some(tag) = &body.bead.width_tag {
            modal[Slot::Width] = tag;
        }
        self.restyle(&modal);
        self.set_e(0.0);
        self.draft.bodies.push((self.draft.text.len(), number));
        body.apply(&mut self.reader.machine.state);
    }

    /// Prints part of a wall's move. `start_e` is the E position at the start of the whole move.
    pub fn wall_piece(&mut self, made: &Move, start_e: f64, [from, to]: [f64; 2]) {
        /// Rounding could turn a shorter arc into a whole circle.
        const SHORTEST_ARC: f64 = 0.2;
        self.set_e(start_e + made.e * from);
        let [start, end] = [from, to].map(|fraction| made.path.at(fraction));
        let end = if to < 1.0 { rounded(end) } else { end };
        let mut words = vec![(b'X', end.x), (b'Y', end.y)];
        let mut code = "G1";
        if let Some(arc) = made.path.arc.filter(|_| (to - from) * made.path.length() > SHORTEST_ARC) {
            let offset = rounded(arc.centre - rounded(start));
            words.extend([(b'I', offset.x), (b'J', offset.y)]);
            code = if arc.sweep < 0.0 { "G2" } else { "G3" };
        }
        words.extend([self.e_word((made.e * (to - from)).max(1e-5)), (b'F', made.feed)]);
        self.command(code, &words);
    }
}
