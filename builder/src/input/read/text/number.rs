//! Numbers in text, as C, Fortran and word processors write them.

/// The value of `word`, which may be NaN or infinite.
#[inline]
pub fn float(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| respelled(word, b'.'))
}

/// The value of `word`, with `mark` as its decimal mark. Takes D exponents and typeset minus signs.
pub fn respelled(word: &[u8], mark: u8) -> Option<f64> {
    let mut plain = [0; 64];
    let typeset = word.strip_prefix("\u{2212}".as_bytes());
    let digits = typeset.unwrap_or(word);
    let plain = plain.get_mut(..digits.len())?;
    for (to, &byte) in plain.iter_mut().zip(digits) {
        *to = match byte {
            b'd' | b'D' => b'e',
            _ if byte == mark => b'.',
            _ => byte,
        };
    }
    let value: f64 = fast_float2::parse(plain).ok()?;
    Some(if typeset.is_some() { -value } else { value })
}

/// The value of a word of decimal digits, saturating so that a huge one fails a limit by name.
#[inline]
pub fn whole(word: &[u8]) -> Option<u64> {
    let digits = word.strip_prefix(b"+").unwrap_or(word);
    if digits.is_empty() {
        return None;
    }
    digits.iter().try_fold(0u64, |value, byte| {
        let digit = byte.is_ascii_digit().then(|| u64::from(byte - b'0'))?;
        Some(value.saturating_mul(10).saturating_add(digit))
    })
}
