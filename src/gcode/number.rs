//! Numbers as G-code wants them: no exponent and no trailing zeros.

/// The digits of each number under a thousand, and how many are left without the zeros at their end.
const TRIPLES: [[u8; 4]; 1000] = {
    let (mut triples, mut number) = ([[0; 4]; 1000], 0);
    while number < 1000 {
        let [first, second, third] = [(number / 100) as u8, (number / 10 % 10) as u8, (number % 10) as u8];
        let kept = (number != 0) as u8 + (number % 100 != 0) as u8 + (third != 0) as u8;
        triples[number] = [b'0' + first, b'0' + second, b'0' + third, kept];
        number += 1;
    }
    triples
};

/// Enough for any `i64`, with the digits that [`spell_scaled`] writes past its end.
pub const NUMBER_ROOM: usize = 32;

/// Writes `value ÷ 10^PLACES`, for up to six places, and returns its length. Looking digits up is many times faster
/// than formatting a float.
#[inline(always)]
pub fn spell_scaled<const PLACES: usize>(room: &mut [u8], value: i64) -> usize {
    // Writing every character and counting only some spares branches that cannot be predicted.
    let (room, scale) = (&mut room[..NUMBER_ROOM], 10_u64.pow(PLACES as u32));
    room[0] = b'-';
    let sign = usize::from(value < 0);
    let whole = sign + spell_whole(&mut room[sign..], value.unsigned_abs() / scale);
    let millionths = (value.unsigned_abs() % scale * const { 10_u64.pow(6 - PLACES as u32) }) as usize;
    let (early, late) = (TRIPLES[millionths / 1000], TRIPLES[millionths % 1000]);
    room[whole] = b'.';
    room[whole + 1..][..4].copy_from_slice(&early);
    room[whole + 4..][..4].copy_from_slice(&late);
    let digits = usize::from(if late[3] == 0 { early[3] } else { 3 + late[3] });
    whole + usize::from(digits > 0) + digits
}

#[inline(always)]
fn spell_whole(room: &mut [u8], value: u64) -> usize {
    if value >= 1000 {
        return spell_thousands(room, value);
    }
    let length = 1 + usize::from(value >= 10) + usize::from(value >= 100);
    let digits = u32::from_le_bytes(TRIPLES[value as usize]) >> (8 * (3 - length));
    room[..4].copy_from_slice(&digits.to_le_bytes());
    length
}

#[inline(never)]
fn spell_thousands(room: &mut [u8], value: u64) -> usize {
    let length = spell_whole(room, value / 1000);
    room[length..][..4].copy_from_slice(&TRIPLES[(value % 1000) as usize]);
    length + 3
}

fn push_scaled<const PLACES: usize>(text: &mut Vec<u8>, value: i64) {
    let mut room = [0; NUMBER_ROOM];
    let length = spell_scaled::<PLACES>(&mut room, value);
    text.extend_from_slice(&room[..length]);
}

/// Appends `value`, rounded to `PLACES` decimals.
pub fn push_decimal<const PLACES: usize>(text: &mut Vec<u8>, value: f64) {
    push_scaled::<PLACES>(text, (value * 10_f64.powi(PLACES as i32)).round() as i64);
}

/// Splits a tag such as `;WIDTH:0.45` before the number that ends it.
pub fn split_number(tag: &[u8]) -> (&[u8], &[u8]) {
    let digits = tag.iter().rev().take_while(|&&byte| byte.is_ascii_digit() || byte == b'.').count();
    tag.split_at(tag.len() - digits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scaled_numbers_are_spelt_as_floats_are() {
        for value in (-3000..3000).chain((0..3000).map(|number| number * number * number * 70)) {
            let (mut three, mut five) = (Vec::new(), Vec::new());
            push_scaled::<3>(&mut three, value);
            push_scaled::<5>(&mut five, value);
            assert_eq!(
                [three, five],
                [1e3, 1e5].map(|scale| (value as f64 / scale).to_string().into_bytes())
            );
        }
    }

    #[test]
    fn numbers_are_short_and_plain() {
        for (value, expected) in [
            (0.0, "0"),
            (-0.0004, "0"),
            (120.0, "120"),
            (-0.05, "-0.05"),
            (1.2346, "1.235"),
            (1e9, "1000000000"),
        ] {
            let mut text = Vec::new();
            push_decimal::<3>(&mut text, value);
            assert_eq!(text, expected.as_bytes(), "{value}");
        }
    }
}
