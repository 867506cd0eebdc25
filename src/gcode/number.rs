//! Numbers as G-code wants them: no exponent and no trailing zeros.

/// Appends `value ÷ 10^PLACES`. Integer arithmetic is several times faster than formatting a float.
pub fn push_scaled<const PLACES: usize>(text: &mut Vec<u8>, value: i64) {
    let mut digits = [b'0'; 24];
    let point = digits.len() - PLACES - 1;
    let mut rest = value.unsigned_abs();
    for digit in digits[point + 1..].iter_mut().rev() {
        *digit += (rest % 10) as u8;
        rest /= 10;
    }
    digits[point] = b'.';
    let mut start = point;
    while start == point || rest > 0 {
        start -= 1;
        digits[start] += (rest % 10) as u8;
        rest /= 10;
    }
    let last = digits.iter().rposition(|&digit| digit != b'0').unwrap_or(point);
    if value < 0 {
        text.push(b'-');
    }
    text.extend_from_slice(&digits[start..if last == point { point } else { last + 1 }]);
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
