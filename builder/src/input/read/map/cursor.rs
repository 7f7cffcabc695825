//! Numbers from a record that is in memory.

use crate::input::read::bytes::limits::{Fault, NOT_FINITE};

pub const DAMAGED: &str = "copy or export the file again";

pub type Parsed<T> = Result<T, Fault>;

pub fn damaged<T>(cause: impl Into<String>) -> Parsed<T> {
    Err((cause.into(), DAMAGED))
}

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    bytes: &'a [u8],
    /// How many have been read. After a fault it is where the fault is.
    pub at: usize,
    pub big_endian: bool,
}

impl<'a> Cursor<'a> {
    /// A little-endian cursor at byte `at`.
    pub fn new(bytes: &'a [u8], at: usize) -> Self {
        Self { bytes, at, big_endian: false }
    }

    /// The same record from another byte.
    pub fn moved(&self, at: usize) -> Self {
        Self { at, ..*self }
    }

    pub fn left(&self) -> usize {
        self.bytes.len().saturating_sub(self.at)
    }

    pub fn take(&mut self, count: usize) -> Parsed<&'a [u8]> {
        let Some(bytes) = self.bytes.get(self.at..).and_then(|rest| rest.get(..count)) else {
            return damaged("a record stops early");
        };
        self.at += count;
        Ok(bytes)
    }

    /// An unsigned number of up to eight bytes.
    pub fn unsigned(&mut self, width: usize) -> Parsed<u64> {
        let (bytes, next) = (self.take(width)?.iter(), |all, &byte| all << 8 | u64::from(byte));
        Ok(if self.big_endian { bytes.fold(0, next) } else { bytes.rfold(0, next) })
    }

    /// A signed number of one to eight bytes.
    pub fn signed(&mut self, width: usize) -> Parsed<i64> {
        let spare = 64 - 8 * width;
        Ok((self.unsigned(width)? << spare) as i64 >> spare)
    }

    pub fn word(&mut self) -> Parsed<usize> {
        Ok(self.unsigned(4)? as usize)
    }

    pub fn float(&mut self) -> Parsed<f64> {
        self.unsigned(8).map(f64::from_bits)
    }

    /// x and y, which must be finite.
    pub fn position(&mut self) -> Parsed<[f64; 2]> {
        let position = [self.float()?, self.float()?];
        let Some(value) = position.iter().find(|value| !value.is_finite()) else {
            return Ok(position);
        };
        self.at -= 16;
        Err((format!("a coordinate is {value}"), NOT_FINITE))
    }
}
