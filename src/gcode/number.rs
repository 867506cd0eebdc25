//! Numbers as G-code wants them: no exponent and no trailing zeros.

/// Appends `value ÷ 10^PLACES`. Integer arithmetic is several times faster than formatting a float.
#[inline]
pub fn push_scaled<const PLACES: usize>(text: &mut Vec<u8>, value: i64) {
    if value < 0 {
        text.push(b'-');
    }
    let scale = 10_u64.pow(PLACES as u32);
    push_whole(text, value.unsigned_abs() / scale);
    let (mut fraction, mut digits, mut kept) = (value.unsigned_abs() % scale, [b'0'; PLACES], 0);
    for (place, digit) in digits.iter_mut().enumerate().rev() {
        *digit += (fraction % 10) as u8;
        fraction /= 10;
        kept = kept.max(usize::from(*digit != b'0') * (place + 2));
    }
    // Writing every digit and cutting back spares a branch that cannot be predicted.
    let end = text.len() + kept;
    text.push(b'.');
    text.extend_from_slice(&digits);
    text.truncate(end);
}

#[inline]
fn push_whole(text: &mut Vec<u8>, value: u64) {
    let digit = |value: u64| b'0' + (value % 10) as u8;
    match value {
        0..10 => text.push(digit(value)),
        10..100 => text.extend_from_slice(&[digit(value / 10), digit(value)]),
        100..1000 => text.extend_from_slice(&[digit(value / 100), digit(value / 10), digit(value)]),
        _ => {
            push_whole(text, value / 10);
            text.push(digit(value));
        }
    }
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
