//! Text on its way to a file. Decimals are printed from the stored integers, so every digit is
//! exact. The middle of a raster's cell need be no decimal, and is printed as the nearest float.

use std::io::Write;

use tinpack_core::raw::{NO_VALUE, Scale};

use crate::Result;
use crate::model::blob::Resident;
use crate::support::atomic_file::Output;

/// Text is handed to the file in parts of about this size.
const PART_BYTES: usize = 1 << 16;
/// A number that needs more zeros than this is written with an exponent.
const MOST_ZEROS: usize = 20;

pub struct Text<'a> {
    pub pending: Vec<u8>,
    /// How a missing value is spelt.
    pub no_value: &'static str,
    output: Output,
    resident: Resident<'a>,
}

impl<'a> Text<'a> {
    pub fn new(output: Output, resident: Resident<'a>) -> Self {
        Self { pending: Vec::new(), no_value: "nan", output, resident }
    }

    pub fn put(&mut self, text: &str) {
        self.pending.extend(text.as_bytes());
    }

    pub fn put_steps(&mut self, scale: &Scale, steps: u64) {
        match scale.phase() {
            _ if steps == NO_VALUE => self.put(self.no_value),
            Some(_) => self.put(&scale.value(steps).to_string()),
            None => put_decimal(&mut self.pending, scale.units(steps), scale.exponent.get()),
        }
    }

    /// Ends a line, and hands the text on if there is enough of it.
    pub fn end_line(&mut self) -> Result<()> {
        self.pending.push(b'\n');
        if self.pending.len() >= PART_BYTES { self.pass_on() } else { Ok(()) }
    }

    fn pass_on(&mut self) -> Result<()> {
        self.resident.touch();
        self.output.file.write_all(&self.pending).map_err(|error| self.output.failed(error))?;
        self.pending.clear();
        Ok(())
    }

    pub fn commit(mut self) -> Result<()> {
        self.pass_on()?;
        self.output.commit()
    }
}

/// Appends `units * 10^exponent`.
fn put_decimal(text: &mut Vec<u8>, units: i64, exponent: i32) {
    let mut magnitude = units.unsigned_abs();
    let mut exponent = i64::from(exponent);
    while magnitude != 0 && magnitude.is_multiple_of(10) {
        (magnitude, exponent) = (magnitude / 10, exponent + 1);
    }
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(magnitude).as_bytes();
    let places = exponent.unsigned_abs() as usize;
    text.extend((units < 0).then_some(b'-'));
    if units == 0 {
        text.push(b'0');
    } else if places > MOST_ZEROS {
        text.extend([digits, b"e", itoa::Buffer::new().format(exponent).as_bytes()].concat());
    } else if exponent >= 0 {
        text.extend(digits);
        text.resize(text.len() + places, b'0');
    } else {
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
        text.extend(if whole.is_empty() { b"0" } else { whole });
        text.push(b'.');
        text.resize(text.len() + places - fraction.len(), b'0');
        text.extend(fraction);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_have_every_digit_and_no_more() {
        let mut text = Vec::new();
        let cases =
            [(0, -9), (-73_500, -3), (5, -3), (12, 2), (100, -2), (15, -31), (i64::MIN, -1)];
        for (units, exponent) in cases {
            put_decimal(&mut text, units, exponent);
            text.push(b' ');
        }
        assert_eq!(text, b"0 -73.5 0.005 1200 1 15e-31 -922337203685477580.8 ");
    }
}
