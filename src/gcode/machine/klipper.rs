//! Klipper's named commands.

use super::{Effect, Machine, State};
use crate::gcode::dialect::{Label, LabelStyle};
use crate::gcode::modal::{Slot, Slots};

const MOST_SAVED_STATES: usize = 8;

impl Machine {
    pub(super) fn named<'a>(&mut self, name: &[u8], arguments: &'a [u8]) -> Effect<'a> {
        let number =
            |key| str::from_utf8(parameter(arguments, key)?).ok()?.parse().ok().filter(|&it| it > 0.0);
        match name.to_ascii_uppercase().as_slice() {
            b"EXCLUDE_OBJECT_START" => {
                Effect::Label(Label::Start(LabelStyle::Klipper, parameter(arguments, "NAME").unwrap_or(b"")))
            }
            b"EXCLUDE_OBJECT_END" => Effect::Label(Label::Stop(LabelStyle::Klipper)),
            b"SET_VELOCITY_LIMIT" => {
                let (acceleration, corner) = (number("ACCEL"), number("SQUARE_CORNER_VELOCITY"));
                let limits = &mut self.state.limits;
                limits.print_acceleration = acceleration.or(limits.print_acceleration);
                limits.travel_acceleration = acceleration.or(limits.travel_acceleration);
                limits.jerk = corner.or(limits.jerk);
                let slots = Slots::default().with(Slot::Acceleration, acceleration.is_some());
                Effect::Sets(slots.with(Slot::Cornering, corner.is_some()))
            }
            b"SAVE_GCODE_STATE" => {
                self.take_saved(arguments);
                self.saved.truncate(MOST_SAVED_STATES);
                self.saved.insert(0, (saved_name(arguments).to_vec(), self.state));
                Effect::Opaque
            }
            b"RESTORE_GCODE_STATE" => {
                if let Some(State { relative, relative_e, e, feed, at, z, .. }) = self.take_saved(arguments) {
                    let state = State { relative, relative_e, e, feed, ..self.state };
                    self.state = if number("MOVE").is_some() { State { at, z, ..state } } else { state };
                }
                Effect::Opaque
            }
            b"SET_PRESSURE_ADVANCE" => Effect::Sets(Slots::only(Slot::PressureAdvance)),
            b"SET_PRINT_STATS_INFO" | b"EXCLUDE_OBJECT_DEFINE" => Effect::Passive,
            _ => Effect::Opaque,
        }
    }

    fn take_saved(&mut self, arguments: &[u8]) -> Option<State> {
        let found = self.saved.iter().position(|saved| saved.0 == saved_name(arguments))?;
        Some(self.saved.remove(found).1)
    }
}

fn saved_name(arguments: &[u8]) -> &[u8] {
    parameter(arguments, "NAME").unwrap_or(b"default")
}

/// The value in Klipper's `KEY=value` or `KEY='a value'`.
fn parameter<'a>(mut arguments: &'a [u8], key: &str) -> Option<&'a [u8]> {
    loop {
        let (name, rest) = arguments.split_at(memchr::memchr(b'=', arguments)?);
        let (end, rest) = match rest {
            [_, quote @ (b'\'' | b'"'), rest @ ..] => (*quote, rest),
            _ => (b' ', &rest[1..]),
        };
        let (value, rest) = rest.split_at(memchr::memchr(end, rest).unwrap_or(rest.len()));
        if name.trim_ascii().eq_ignore_ascii_case(key.as_bytes()) {
            return Some(value);
        }
        arguments = rest.get(1..)?;
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::after;
    use super::*;

    #[test]
    fn klipper_restores_its_modes_by_name() {
        let saved = "G1 X1 E5 F900|SAVE_GCODE_STATE NAME=a|G91|M83|SAVE_GCODE_STATE|G1 X2 E-1 F60|RESTORE_GCODE_STATE";
        assert!(after(saved).relative);
        for (restore, x) in [("NAME=a", 3.0), ("NAME=a MOVE=1", 1.0)] {
            let state = after(&format!("{saved}|RESTORE_GCODE_STATE {restore}"));
            assert_eq!((state.e_is_relative(), state.e, state.feed, state.at.x), (false, 5.0, 900.0, x));
        }
    }

    #[test]
    fn klipper_parameters_are_found_by_whole_name() {
        let limits = after("SET_VELOCITY_LIMIT ACCEL_TO_DECEL=1 accel=7000 SQUARE_CORNER_VELOCITY=9").limits;
        assert_eq!((limits.print_acceleration, limits.jerk), (Some(7000.0), Some(9.0)));
        assert_eq!(parameter(b"A='x y' NAME='my part'", "NAME"), Some(&b"my part"[..]));
    }
}
