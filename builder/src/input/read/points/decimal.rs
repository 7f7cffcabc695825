//! Coordinates with a decimal point or a decimal comma.
//!
//! Only a value shaped like `1,234` or `1.234` is ambiguous, as its mark might be a thousands
//! separator. The other coordinates at the start of the file decide which it is, or else the value
//! is an error.

use crate::input::read::text::number;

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
            None => (number::respelled(text, b',').or_else(|| ungrouped(text)), self.comma),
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

/// The value of a number with unambiguous thousands separators: spaces, apostrophes, or one mark
/// when the other is there too. A repeated mark alone is not trusted, because a spreadsheet turns
/// 52.123456 into 52.123.456.
fn ungrouped(text: &[u8]) -> Option<f64> {
    let text = str::from_utf8(text).ok()?;
    let parter = text.chars().find(|letter| ",. '\u{a0}\u{202f}".contains(*letter))?;
    let (whole, fraction) = match text.rsplit_once([',', '.']) {
        Some((_, fraction)) if fraction.contains(parter) => return None,
        Some((whole, _)) if text[whole.len()..].starts_with(parter) => return None,
        Some(parts) => parts,
        None => (text, "0"),
    };
    let mut groups = whole.trim_start_matches(['-', '+', '\u{2212}']).split(parter);
    let digits = |group: &str| group.bytes().take_while(u8::is_ascii_digit).count() == group.len();
    let sound = groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && digits(first))
        && groups.all(|group| group.len() == 3 && digits(group));
    number::float(format!("{}.{fraction}", whole.replace(parter, "")).as_bytes()).filter(|_| sound)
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
