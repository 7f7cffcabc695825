//! Coordinates with a decimal point or a decimal comma.
//!
//! Only a value shaped like `1,234` or `1.234` is in doubt, as its mark might part thousands. The
//! other coordinates at the start of the file settle that, or else the value is an error.

use crate::read::number;

/// Which marks are known to be decimal ones.
#[derive(Clone, Copy)]
pub(super) struct Decimals {
    point: bool,
    comma: bool,
}

impl Decimals {
    pub fn learn(coordinates: &[Vec<u8>], separator: u8) -> Self {
        let any = |mark: u8, sure: bool| {
            coordinates.iter().any(|text| text.contains(&mark) && !(sure && may_be_grouped(text)))
        };
        Self {
            point: !any(b',', false),
            comma: !any(b'.', false) && (separator == b';' || any(b',', true)),
        }
    }

    /// The finite value of `text`, or what is wrong with it and the remedy.
    #[inline]
    pub fn parse(self, text: &[u8]) -> Result<f64, (&'static str, &'static str)> {
        let (value, mark_is_decimal) = match number::float(text) {
            Some(value) => (Some(value), self.point),
            None => (number::respelled(text, b','), self.comma),
        };
        match value {
            Some(_) if !mark_is_decimal && may_be_grouped(text) => Err((
                "may have a decimal mark or a thousands separator",
                "write all coordinates with a decimal point and without thousands separators",
            )),
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(("is not finite", "give the point a position, or remove the row")),
            None if text.is_empty() => Err(("is empty", "fill it in, or remove the row")),
            None => Err((
                "is not a number",
                "write a plain decimal such as -1234.5, without units or thousands separators",
            )),
        }
    }
}

/// Whether `text` is a number with either mark, finite or not.
pub(super) fn is_number(text: &[u8]) -> bool {
    number::float(text).or_else(|| number::respelled(text, b',')).is_some()
}

fn may_be_grouped(text: &[u8]) -> bool {
    let sign = text.iter().take_while(|byte| !byte.is_ascii_alphanumeric()).count();
    match &text[sign..] {
        [b'1'..=b'9', high @ .., b'.' | b',', a, b, c] => {
            high.len() <= 2 && high.iter().chain([a, b, c]).all(u8::is_ascii_digit)
        }
        _ => false,
    }
}
