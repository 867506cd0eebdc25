//! Lengths of time, in the three ways that slicers write them.

use std::ops::Range;

use super::number::{Number, Scanner, is_total};

const MINUTE: u64 = 60;
const HOUR: u64 = 60 * MINUTE;
const DAY: u64 = 24 * HOUR;

#[derive(Clone, Debug, PartialEq)]
enum Style {
    /// `3723` or `3723.50`
    Seconds(Number),
    /// `1h 2m 3s`
    Letters,
    /// `1 hour 2 minutes`
    Words,
}

/// A length of time, as it was written.
#[derive(Clone, Debug, PartialEq)]
pub struct Time {
    pub seconds: f64,
    pub span: Range<usize>,
    style: Style,
}

impl Time {
    /// Reads a bare number of seconds.
    pub fn read_seconds(scanner: &mut Scanner) -> Option<Self> {
        let number = scanner.number()?;
        Some(Self { seconds: number.value, span: number.span.clone(), style: Style::Seconds(number) })
    }

    /// Reads numbers with units.
    pub fn read_with_units(scanner: &mut Scanner) -> Option<Self> {
        let start = scanner.position();
        let (mut seconds, mut style) = (0.0, None);
        let mut ahead = *scanner;
        while let Some(count) = ahead.number() {
            ahead.literal(" ");
            let (unit, unit_style) = match ahead.take_while(u8::is_ascii_alphabetic) {
                b"d" => (DAY, Style::Letters),
                b"h" => (HOUR, Style::Letters),
                b"m" => (MINUTE, Style::Letters),
                b"s" => (1, Style::Letters),
                b"hour" | b"hours" => (HOUR, Style::Words),
                b"minute" | b"minutes" => (MINUTE, Style::Words),
                _ => return None,
            };
            seconds += count.value * unit as f64;
            style = Some(unit_style);
            *scanner = ahead;
            ahead.literal(" ");
        }
        Some(Self { seconds, span: start..scanner.position(), style: style? })
    }

    /// `seconds` in this time's style, unless it is no possible total.
    pub fn respelled(&self, seconds: f64) -> Option<String> {
        match &self.style {
            _ if !is_total(seconds) => None,
            Style::Seconds(number) => number.respelled(seconds),
            Style::Letters => Some(in_letters(seconds.round() as u64)),
            Style::Words => Some(in_words((seconds / 60.0).round() as u64)),
        }
    }
}

fn in_letters(total: u64) -> String {
    let (days, hours) = (total / DAY, total % DAY / HOUR);
    let (minutes, seconds) = (total % HOUR / MINUTE, total % MINUTE);
    match total {
        DAY.. => format!("{days}d {hours}h {minutes}m {seconds}s"),
        HOUR.. => format!("{hours}h {minutes}m {seconds}s"),
        MINUTE.. => format!("{minutes}m {seconds}s"),
        _ => format!("{seconds}s"),
    }
}

fn in_words(minutes: u64) -> String {
    let counted = |count, unit| format!("{count} {unit}{}", if count == 1 { "" } else { "s" });
    format!("{} {}", counted(minutes / 60, "hour"), counted(minutes % 60, "minute"))
}
