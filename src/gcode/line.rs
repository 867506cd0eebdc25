//! The line parser. It borrows from the text, so a line's bytes can always be written back as they were.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::{char, digit1, one_of, space0, u32 as integer};
use nom::combinator::{opt, verify};
use nom::error::{Error, ErrorKind};
use nom::number::complete::u8 as byte;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Splits text into lines, each with its line end.
pub fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = memchr::memchr(b'\n', text).map_or(text.len(), |end| end + 1);
        let (line, rest) = text.split_at(length);
        text = rest;
        (length > 0).then_some(line)
    })
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Line<'a> {
    Blank,
    /// A line that is only a comment, from its `;` on.
    Comment(&'a [u8]),
    Code(Code<'a>),
    /// Anything else, such as Klipper's `EXCLUDE_OBJECT_START NAME=cube`.
    Named {
        name: &'a [u8],
        arguments: &'a [u8],
    },
}

/// A command such as `G1 X5` or `M620.1`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Code<'a> {
    /// `G`, `M` or `T`, in upper case.
    pub letter: u8,
    pub number: u32,
    pub has_subcode: bool,
    pub has_line_number: bool,
    /// Left unparsed, because some commands take free text.
    pub arguments: &'a [u8],
}

impl<'a> Line<'a> {
    #[inline]
    pub fn parse(line: &'a [u8]) -> Self {
        // Nearly every line starts this way, and trying the other ways first would double its cost.
        let straight_move: IResult<_, _> = tag("G1 ").parse(line);
        straight_move.map_or_else(
            |_| Self::parse_any(line),
            |(arguments, _)| {
                Self::Code(Code {
                    letter: b'G',
                    number: 1,
                    has_subcode: false,
                    has_line_number: false,
                    arguments,
                })
            },
        )
    }

    fn parse_any(line: &'a [u8]) -> Self {
        let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line).trim_ascii();
        match line.first() {
            None => Self::Blank,
            Some(b';') => Self::Comment(line),
            Some(_) => alt((code.map(Self::Code), named))
                .parse(line)
                .map_or(Self::Named { name: line, arguments: b"" }, |(_, parsed)| parsed),
        }
    }
}

impl<'a> Code<'a> {
    /// Upper-case letters and their values. A letter with no number, or stray text, has no value.
    pub fn words(&self) -> impl Iterator<Item = (u8, Option<f64>)> + use<'a> {
        let mut rest = self.arguments;
        std::iter::from_fn(move || {
            let (after, word) = word(rest).ok()?;
            rest = after;
            Some(word)
        })
    }

    pub fn value(&self, letter: u8) -> Option<f64> {
        self.words().find(|word| word.0 == letter)?.1
    }

    pub fn has_any(&self, letters: &[u8]) -> bool {
        self.words().any(|word| letters.contains(&word.0))
    }
}

fn code(input: &[u8]) -> IResult<&[u8], Code<'_>> {
    let (input, line_number) = opt(delimited(one_of("Nn"), digit1, space0)).parse(input)?;
    let (input, letter) = verify(upper_case, |letter| matches!(letter, b'G' | b'M' | b'T')).parse(input)?;
    let (arguments, (number, subcode)) = (integer, opt(preceded(char('.'), digit1))).parse(input)?;
    let (has_subcode, has_line_number) = (subcode.is_some(), line_number.is_some());
    Ok((b"", Code { letter, number, has_subcode, has_line_number, arguments }))
}

fn named(input: &[u8]) -> IResult<&[u8], Line<'_>> {
    (take_while1(|byte: u8| !byte.is_ascii_whitespace() && byte != b';'), take_till(|byte| byte == b';'))
        .map(|(name, arguments): (_, &[u8])| Line::Named { name, arguments: arguments.trim_ascii() })
        .parse(input)
}

#[inline(always)]
fn word(input: &[u8]) -> IResult<&[u8], (u8, Option<f64>)> {
    let mut input = input.trim_ascii_start();
    while input.starts_with(b"(") {
        input = aside(input)?.0.trim_ascii_start();
    }
    match input.split_first() {
        None | Some((b';' | b'*', _)) => Err(nom::Err::Error(Error::new(input, ErrorKind::Alpha))),
        Some((letter, rest)) => {
            let (rest, value) = decimal(rest.trim_ascii_start());
            Ok((rest, (letter.to_ascii_uppercase(), value)))
        }
    }
}

#[cold]
fn aside(input: &[u8]) -> IResult<&[u8], &[u8]> {
    delimited(char('('), take_till(|byte| byte == b')'), char(')')).parse(input)
}

fn upper_case(input: &[u8]) -> IResult<&[u8], u8> {
    byte.map(|letter: u8| letter.to_ascii_uppercase()).parse(input)
}

/// What follows a number, and the number if there is one. It has no exponent: in `X10E1`, the `E` starts
/// the next word.
#[inline(always)]
fn decimal(input: &[u8]) -> (&[u8], Option<f64>) {
    const EXACT_DIGITS: usize = 15;
    const POWERS: [f64; EXACT_DIGITS + 1] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let (sign, unsigned) = match input {
        [b'-', rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] | rest => (1.0, rest),
    };
    let mut mantissa = 0;
    let (rest, whole) = append_digits(unsigned, &mut mantissa);
    let (rest, places) = rest.strip_prefix(b".").map_or((rest, 0), |rest| append_digits(rest, &mut mantissa));
    let size = match whole + places {
        0 => None,
        1..=EXACT_DIGITS => Some(mantissa as f64 / POWERS[places]),
        _ => long_decimal(&unsigned[..unsigned.len() - rest.len()]),
    };
    size.map_or((input, None), |size| (rest, Some(sign * size)))
}

/// What follows the digits, and how many there were.
#[inline(always)]
fn append_digits<'a>(input: &'a [u8], number: &mut i64) -> (&'a [u8], usize) {
    let mut rest = input;
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        (*number, rest) = (number.wrapping_mul(10).wrapping_add(i64::from(digit - b'0')), after);
    }
    (rest, input.len() - rest.len())
}

#[cold]
fn long_decimal(digits: &[u8]) -> Option<f64> {
    str::from_utf8(digits).ok()?.parse().ok().filter(|size: &f64| size.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> Vec<(char, Option<f64>)> {
        let Line::Code(code) = Line::parse(line.as_bytes()) else { panic!("{line} is not a code") };
        code.words().map(|(letter, value)| (letter as char, value)).collect()
    }

    #[test]
    fn spelling_does_not_change_a_move() {
        for line in [
            "G1 X.5 Y2 E-.8",
            "G1X0.5Y2.E-0.80",
            "g1 x+.5 y2 e-.8\r\n",
            "N12 G1 X.5 Y2 E-.8*71",
            "\u{feff}  G01 X 0.5 (aside) Y2\tE-.8 ; Z9",
            "G1 X0.50000000000000000000 Y2 E-.8",
        ] {
            assert_eq!(words(line), [('X', Some(0.5)), ('Y', Some(2.0)), ('E', Some(-0.8))], "{line}");
        }
    }

    #[test]
    fn an_e_is_never_an_exponent() {
        assert_eq!(words("G1 X10E1"), [('X', Some(10.0)), ('E', Some(1.0))]);
    }

    #[test]
    fn other_lines_are_told_apart() {
        assert_eq!(Line::parse(b" \r\n"), Line::Blank);
        assert_eq!(Line::parse(b";TYPE:FILL\r\n"), Line::Comment(b";TYPE:FILL"));
        assert_eq!(
            Line::parse(b"TIMELAPSE_TAKE_FRAME A=1 ; snap"),
            Line::Named { name: b"TIMELAPSE_TAKE_FRAME", arguments: b"A=1" }
        );
        assert!(matches!(Line::parse(b"M620.1 E"), Line::Code(Code { number: 620, has_subcode: true, .. })));
    }

    #[test]
    fn lines_keep_every_byte() {
        let text = b"a\r\n\n\xFFb";
        assert_eq!(lines(text).collect::<Vec<_>>(), [&b"a\r\n"[..], b"\n", b"\xFFb"]);
    }
}
