//! Keeping users' text in a CSV file from being run.

/// Whether a spreadsheet would run `field` instead of showing it.
pub fn is_formula(field: &[u8]) -> bool {
    match field.trim_ascii_start() {
        [b'=' | b'@', ..] => true,
        [b'+' | b'-', rest @ ..] => !is_unsigned_number(rest),
        _ => false,
    }
}

/// Digits and decimal marks, or nothing at all, and then perhaps an exponent.
fn is_unsigned_number(text: &[u8]) -> bool {
    let mantissa = text.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',')).count();
    match &text[mantissa..] {
        [] => true,
        [b'e' | b'E' | b'd' | b'D', b'+' | b'-', power @ ..]
        | [b'e' | b'E' | b'd' | b'D', power @ ..] => {
            mantissa > 0 && !power.is_empty() && power.iter().all(u8::is_ascii_digit)
        }
        _ => false,
    }
}
