//! Lines that tell how far along the print is.

use super::number::{Number, Scanner, splice};

/// A point in the rewritten print.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    /// Seconds since the start, in normal mode.
    pub elapsed: f64,
    /// Seconds until the end, in normal mode.
    pub remaining: f64,
    /// The silent-mode total over the normal one.
    pub silent_ratio: f64,
    /// The new print time over the old one.
    pub stretch: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Reading {
    Percent,
    MinutesLeft,
    SilentMinutesLeft,
    MinutesToPause,
    SecondsElapsed,
    SecondsLeft,
}

const COMMENTS: &[(&str, Reading)] = &[
    ("TIME_ELAPSED: ", Reading::SecondsElapsed),
    ("PRINTING_TIME: ", Reading::SecondsElapsed),
    ("REMAINING_TIME: ", Reading::SecondsLeft),
];

const M73_WORDS: &[(u8, Reading)] = &[
    (b'P', Reading::Percent),
    (b'R', Reading::MinutesLeft),
    (b'Q', Reading::Percent),
    (b'S', Reading::SilentMinutesLeft),
    (b'C', Reading::MinutesToPause),
    (b'D', Reading::MinutesToPause),
];

/// A line whose numbers depend on where it stands in the print.
#[derive(Clone, Debug, PartialEq)]
pub struct ProgressLine {
    line: Vec<u8>,
    readings: Vec<(Reading, Number)>,
}

/// Recognises `M73` progress, `;TIME_ELAPSED`, `;PRINTING_TIME` and `;REMAINING_TIME`.
pub fn progress_line(line: &[u8]) -> Option<ProgressLine> {
    let readings = match Scanner::in_comment(line) {
        Some(scanner) => read_comment(scanner),
        None => read_m73(Scanner::new(line)),
    }?;
    Some(ProgressLine { line: line.to_vec(), readings })
}

fn read_comment(mut scanner: Scanner) -> Option<Vec<(Reading, Number)>> {
    let &(_, reading) = COMMENTS.iter().find(|(label, _)| scanner.literal(label))?;
    let number = scanner.number()?;
    scanner.is_done().then(|| vec![(reading, number)])
}

fn read_m73(mut scanner: Scanner) -> Option<Vec<(Reading, Number)>> {
    (scanner.literal(" M73 ") || scanner.literal(" m73 ")).then_some(())?;
    let mut readings = Vec::new();
    while scanner.peek().is_some_and(|byte| byte != b';') {
        let &[letter] = scanner.take_while(u8::is_ascii_alphabetic) else { return None };
        let number = scanner.number()?;
        if let Some(&(_, reading)) = M73_WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(&letter)) {
            readings.push((reading, number));
        }
        scanner.literal(" ");
    }
    (!readings.is_empty()).then_some(readings)
}

impl ProgressLine {
    /// The line (no line end) as it should read at this moment.
    pub fn rewritten(&self, at: &Moment) -> Vec<u8> {
        // The slicer's last word is "done", though the end code is still to run.
        if self.readings.iter().any(|(reading, old)| *reading == Reading::Percent && old.value >= 100.0) {
            return self.line.clone();
        }
        let edits = self.readings.iter().filter_map(|(reading, old)| {
            let step = old.resolution();
            // Slicers round progress down; the nudge keeps an exact value from slipping a step.
            let floor = |value: f64| (value / step + 1e-6).floor() * step;
            let value = match reading {
                Reading::Percent => {
                    floor(100.0 * at.elapsed / (at.elapsed + at.remaining)).clamp(0.0, 100.0 - step)
                }
                Reading::MinutesLeft => floor(at.remaining.max(0.0) / 60.0),
                Reading::SilentMinutesLeft => floor(at.remaining.max(0.0) * at.silent_ratio / 60.0),
                Reading::MinutesToPause => old.value * at.stretch,
                Reading::SecondsElapsed => at.elapsed,
                Reading::SecondsLeft => at.remaining.max(0.0),
            };
            Some((old.span.clone(), old.respelled(value)?))
        });
        splice(&self.line, edits)
    }
}
