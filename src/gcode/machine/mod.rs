//! The printer's state, line by line.

mod klipper;

use super::dialect::{Dialect, Feature, Label, LabelStyle, Tag};
use super::line::{Code, Line};
use super::modal::{Slot, Slots};
use super::motion::{Arc, Move, Path};
use crate::geometry::{Point, point};

/// Higher numbers, such as Bambu's `T255`, are not real tools.
const TOOL_COUNT: u32 = 100;

/// Commands that neither move the head nor wait: progress, messages, heaters without waiting, limits.
const PASSIVE_M_CODES: [u32; 16] =
    [73, 74, 104, 105, 117, 118, 140, 141, 142, 202, 203, 220, 300, 593, 907, 991];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct State {
    pub at: Point,
    pub z: f64,
    pub e: f64,
    /// In mm/min.
    pub feed: f64,
    pub tool: u8,
    pub relative: bool,
    relative_e: bool,
    /// How far the filament is drawn back.
    pub retracted: f64,
    pub firmware_retracted: bool,
    /// Net filament fed since the last extrusion.
    pub primed: f64,
    pub feature: Feature,
    /// The bead height that the slicer last announced.
    pub tagged_height: Option<f64>,
    pub wiping: bool,
    pub limits: Limits,
}

/// What the file has said of acceleration (mm/s²) and of the speed change allowed at a corner (mm/s).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limits {
    pub print_acceleration: Option<f32>,
    pub travel_acceleration: Option<f32>,
    pub jerk: Option<f32>,
}

impl State {
    /// Klipper's rule. Firmwares differ over `G90` after `M83`, and this is what slicers intend by it.
    pub fn e_is_relative(&self) -> bool {
        self.relative || self.relative_e
    }

    pub fn is_retracted(&self) -> bool {
        self.firmware_retracted || self.retracted > 1e-3
    }
}

/// What a line did.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect<'a> {
    /// Nothing that depends on where the head is.
    Passive,
    Move(Move),
    /// `G10` (true) or `G11`.
    FirmwareRetraction(bool),
    Sets(Slots),
    Label(Label<'a>),
    WipeMarker,
    /// Anything that may move, wait or change modes. The code around it must be left alone.
    Opaque,
    /// Something that makes rewriting unsafe, with its cause and fix.
    Unsupported(&'static str),
}

#[derive(Clone, Debug)]
pub struct Machine {
    dialect: &'static Dialect,
    pub state: State,
    /// A bit for each idle tool that the firmware holds retracted.
    parked_retracted: u128,
    /// Klipper's `SAVE_GCODE_STATE`, by name, until it is restored.
    saved: Vec<(Vec<u8>, State)>,
}

impl Machine {
    pub fn new(dialect: &'static Dialect) -> Self {
        let state = State {
            at: point(0.0, 0.0),
            z: 0.0,
            e: 0.0,
            feed: 1500.0,
            tool: 0,
            relative: false,
            relative_e: false,
            retracted: 0.0,
            firmware_retracted: false,
            primed: 0.0,
            feature: Feature::Aid,
            tagged_height: None,
            wiping: false,
            limits: Limits::default(),
        };
        Self { dialect, state, parked_retracted: 0, saved: Vec::new() }
    }

    pub fn read<'a>(&mut self, line: &'a [u8]) -> Effect<'a> {
        match Line::parse(line) {
            Line::Blank => Effect::Passive,
            Line::Comment(comment) => self.dialect.tag(comment).map_or(Effect::Passive, |tag| self.tag(tag)),
            Line::Code(Code { has_subcode: true, .. }) => Effect::Opaque,
            Line::Code(code) if code.letter == b'G' => self.g_code(&code),
            Line::Code(code) if code.letter == b'M' => self.m_code(&code),
            Line::Code(tool) => {
                if tool.number < TOOL_COUNT {
                    self.change_tool(tool.number as u8);
                }
                Effect::Opaque
            }
            Line::Named { name, arguments } => self.named(name, arguments),
        }
    }

    fn change_tool(&mut self, tool: u8) {
        let state = &mut self.state;
        self.parked_retracted &= !(1 << state.tool);
        self.parked_retracted |= u128::from(state.firmware_retracted) << state.tool;
        (state.tool, state.firmware_retracted) = (tool, self.parked_retracted >> tool & 1 == 1);
    }

    fn tag<'a>(&mut self, tag: Tag<'a>) -> Effect<'a> {
        let slots = match tag {
            Tag::Label(label) => return Effect::Label(label),
            Tag::Wipe(starts) => {
                self.state.wiping = starts;
                return Effect::WipeMarker;
            }
            Tag::Feature(feature) => {
                self.state.feature = feature;
                Slots::only(Slot::Feature)
            }
            Tag::Width => Slots::only(Slot::Width),
            Tag::Height(height) | Tag::Bead(height) => {
                self.state.tagged_height = height.filter(|height| (0.005..10.0).contains(height));
                Slots::only(if matches!(tag, Tag::Bead(_)) { Slot::Width } else { Slot::Height })
            }
        };
        Effect::Sets(slots)
    }

    fn g_code(&mut self, code: &Code) -> Effect<'static> {
        let state = &mut self.state;
        match code.number {
            0..=3 if code.has_line_number => {
                return Effect::Unsupported("its moves have line numbers; export it without them");
            }
            0..=3 => return self.motion(code),
            // With these words, RepRapFirmware's G10 sets offsets or temperatures.
            10 | 11 if !code.has_any(b"LPRXYZ") => {
                state.firmware_retracted = code.number == 10;
                return Effect::FirmwareRetraction(state.firmware_retracted);
            }
            17 | 21 => return Effect::Passive,
            20 => return Effect::Unsupported("it is in inches (G20); slice it in millimetres"),
            90 | 91 => state.relative = code.number == 91,
            92 => {
                state.e =
                    code.value(b'E').unwrap_or(if code.words().next().is_none() { 0.0 } else { state.e });
                state.at =
                    point(code.value(b'X').unwrap_or(state.at.x), code.value(b'Y').unwrap_or(state.at.y));
                state.z = code.value(b'Z').unwrap_or(state.z);
                if code.words().map(|word| word.0).eq([b'E']) {
                    return Effect::Passive;
                }
            }
            _ => {}
        }
        Effect::Opaque
    }

    fn motion(&mut self, code: &Code) -> Effect<'static> {
        let state = &mut self.state;
        let (from, from_z, relative) = (state.at, state.z, state.relative);
        let place = |now: f64, value: f64| if relative { now + value } else { value };
        let (mut e, mut axes, mut offset, mut radius, mut understood) = (0.0, 0, None, None, true);
        for word in code.words() {
            match word {
                (b'X', Some(x)) => (state.at.x, axes) = (place(from.x, x), axes | 1),
                (b'Y', Some(y)) => (state.at.y, axes) = (place(from.y, y), axes | 2),
                (b'Z', Some(z)) => state.z = place(from_z, z),
                (b'E', Some(value)) if state.e_is_relative() => (e, state.e) = (value, state.e + value),
                (b'E', Some(value)) => (e, state.e) = (value - state.e, value),
                (b'F', Some(feed)) if feed > 0.0 => state.feed = feed,
                (b'I', Some(i)) => offset.get_or_insert(point(0.0, 0.0)).x = i,
                (b'J', Some(j)) => offset.get_or_insert(point(0.0, 0.0)).y = j,
                (b'R', Some(value)) => radius = Some(value),
                (b'P' | b'F', Some(_)) => {}
                _ => understood = false,
            }
        }
        let (to, clockwise) = (state.at, code.number == 2);
        let arc = match (offset, radius) {
            _ if code.number < 2 => None,
            (Some(offset), _) => Some(Arc::around(from + offset, from, to, clockwise)),
            (None, radius) => radius.map(|radius| Arc::with_radius(radius, from, to, clockwise)),
        };
        let axes = u8::count_ones(axes) as u8;
        let made = Move { path: Path { from, to, arc }, from_z, z: state.z, e, feed: state.feed, axes };
        if made.is_extrusion() {
            (state.retracted, state.firmware_retracted, state.primed) = (0.0, false, 0.0);
        } else {
            (state.retracted, state.primed) = ((state.retracted - e).max(0.0), state.primed + e);
        }
        if understood { Effect::Move(made) } else { Effect::Opaque }
    }

    fn m_code<'a>(&mut self, code: &Code<'a>) -> Effect<'a> {
        let positive = |letter| code.value(letter).filter(|&value| value > 0.0).map(|value| value as f32);
        let limits = &mut self.state.limits;
        let sets = |slot, sets| Effect::Sets(Slots::default().with(slot, sets));
        match code.number {
            82 | 83 => {
                self.state.relative_e = code.number == 83;
                Effect::Opaque
            }
            106 | 107 => sets(Slot::Fan, code.value(b'P').is_none_or(|fan| fan <= 1.0)),
            201 => sets(Slot::AxisAcceleration, code.has_any(b"X")),
            204 => {
                let print = positive(b'P').or(positive(b'S'));
                limits.print_acceleration = print.or(limits.print_acceleration);
                limits.travel_acceleration = positive(b'T').or(positive(b'S')).or(limits.travel_acceleration);
                sets(Slot::Acceleration, print.is_some())
            }
            205 | 566 => {
                let per_second = if code.number == 566 { 60.0 } else { 1.0 };
                limits.jerk = positive(b'X').map(|jerk| jerk / per_second).or(limits.jerk);
                sets(Slot::Cornering, code.has_any(b"XJ"))
            }
            221 => sets(Slot::Flow, code.value(b'S').is_some() && !code.has_any(b"TD")),
            486 => m486(code),
            572 | 900 => sets(Slot::PressureAdvance, code.has_any(b"KS")),
            624 | 625 => Effect::Passive,
            number if PASSIVE_M_CODES.contains(&number) => Effect::Passive,
            _ => Effect::Opaque,
        }
    }
}

/// `M486 S2` starts an object, `M486 S-1` stops it, and `M486 Aname` names it.
fn m486<'a>(code: &Code<'a>) -> Effect<'a> {
    let arguments = code.arguments.split(|&byte| byte == b';').next().unwrap_or(b"").trim_ascii();
    match arguments {
        [b'S' | b's', b'-', ..] => Effect::Label(Label::Stop(LabelStyle::M486)),
        [b'S' | b's', object @ ..] => Effect::Label(Label::Start(LabelStyle::M486, object)),
        [b'A' | b'a', name @ ..] => Effect::Label(Label::Name(name)),
        _ => Effect::Passive,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    pub(super) fn after(text: &str) -> State {
        let mut machine = Machine::new(Dialect::UNKNOWN);
        for line in text.split('|') {
            machine.read(line.as_bytes());
        }
        machine.state
    }

    #[test]
    fn retraction_is_the_same_in_every_e_mode() {
        for text in [
            "G1 X1 E5|G1 X2 E4.5|G1 E4",
            "G1 X1 E5|G92 E0|G1 E-1",
            "M83|G1 X1 E5|G90|G1 E-1",
            "G1 X1 E5|G91|G1 E-1|G90",
        ] {
            let state = after(text);
            assert_eq!((state.retracted, state.primed), (1.0, -1.0), "{text}");
        }
    }

    #[test]
    fn g10_with_a_tool_number_is_no_retraction() {
        assert!(after("G10").is_retracted());
        assert!(!after("G10|G11").is_retracted());
        assert!(!after("G10 P0 S200").is_retracted());
    }

    #[test]
    fn the_firmware_retracts_each_tool_on_its_own() {
        assert!(!after("G10|T1").is_retracted());
        assert!(after("G10|T1|G10|G11|T0").is_retracted());
    }

    #[test]
    fn only_real_tools_count() {
        assert_eq!(after("T3|T255|T1000").tool, 3);
    }
}
