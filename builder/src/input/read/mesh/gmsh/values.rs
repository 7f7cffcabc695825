//! The numbers in a Gmsh section, which are words or bytes as the file's header says.

use crate::input::read::bytes::binary::bits;
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::limits::{self, Fault, LEFT_OVER, NOT_FINITE};
use crate::input::read::text::lines::quote;
use crate::input::read::text::tokens::Tokens;
use crate::{Error, Place, Result};

/// The bytes in an `int`.
pub const INT: usize = 4;

pub struct SectionValues {
    pub tokens: Tokens,
    /// If the file is binary, whether it is big-endian.
    pub big_endian: Option<bool>,
}

impl SectionValues {
    pub fn is_binary(&self) -> bool {
        self.big_endian.is_some()
    }

    pub fn place(&mut self) -> Place {
        match self.big_endian {
            Some(_) => Place::Byte(self.tokens.input().offset()),
            None => self.tokens.place(),
        }
    }

    pub fn fault(&mut self, (cause, remedy): Fault) -> Error {
        let place = self.place();
        self.tokens.input().error(place, cause, remedy)
    }

    fn ends(&mut self, wanted: &str) -> Error {
        self.fault((format!("the file ends before {wanted}"), CUT_SHORT))
    }

    /// Moves to the next line of text, even in a binary file.
    pub fn line(&mut self, what: &str) -> Result<()> {
        if self.tokens.next_line()? { Ok(()) } else { Err(self.ends(what)) }
    }

    /// Moves to the next record, which is a line unless the file is binary.
    #[inline]
    pub fn record(&mut self, what: &str) -> Result<()> {
        if self.is_binary() { Ok(()) } else { self.line(what) }
    }

    /// Moves to the next line only if this one has no more words.
    pub fn next_in_list(&mut self, what: &str) -> Result<()> {
        if self.is_binary() || self.tokens.has_word() { Ok(()) } else { self.line(what) }
    }

    #[inline]
    pub fn bytes(&mut self, what: &str, width: usize) -> Result<u64> {
        let input: &mut Input = self.tokens.binary()?;
        let Some(bytes) = input.peek(width)?.get(..width) else { return Err(self.ends(what)) };
        let value = bits(bytes, self.big_endian == Some(true));
        input.consume(width);
        Ok(value)
    }

    /// Reads a count, a type or an id, which has `width` bytes in a binary file.
    #[inline]
    pub fn whole(&mut self, what: &str, width: usize) -> Result<u64> {
        let value =
            if self.is_binary() { self.bytes(what, width) } else { self.tokens.whole(what) };
        limits::id(what, value?).map_err(|fault| self.fault(fault))
    }

    /// Passes over a number of any sign.
    pub fn skip(&mut self, what: &str, width: usize) -> Result<()> {
        match self.big_endian {
            Some(_) => self.bytes(what, width).map(drop),
            None => self.tokens.float(what).map(drop),
        }
    }

    pub fn point(&mut self) -> Result<[f64; 3]> {
        if !self.is_binary() {
            return self.tokens.point();
        }
        let mut coordinate = |what: &str| match f64::from_bits(self.bytes(what, 8)?) {
            value if value.is_finite() || value.is_nan() && what == "z" => Ok(value),
            value => Err(self.fault((format!("{what} is {value}"), NOT_FINITE))),
        };
        Ok([coordinate("x")?, coordinate("y")?, coordinate("z")?])
    }

    /// Checks that the file can hold `count` records of at least `numbers` numbers.
    pub fn check_count(&mut self, what: &str, count: u64, numbers: u64) -> Result<()> {
        let length = self.tokens.input().length();
        limits::count(what, count, 2 * numbers, length).map_err(|fault| self.fault(fault))
    }

    /// Reads the line that closes a section.
    pub fn close(&mut self, mark: &str) -> Result<()> {
        self.line(mark)?;
        if self.tokens.next_is(mark) {
            return Ok(());
        }
        let found = quote(self.tokens.current());
        Err(self.fault((format!("expected {mark}, found {found}"), LEFT_OVER)))
    }

    /// Passes over a section, as far as the end of its closing `mark`.
    pub fn skip_to(&mut self, mark: &str) -> Result<()> {
        while !self.is_binary() {
            self.line(mark)?;
            if self.tokens.next_is(mark) {
                return Ok(());
            }
        }
        loop {
            let input = self.tokens.binary()?;
            let bytes = input.peek(mark.len())?;
            let Some(spare) = bytes.len().checked_sub(mark.len()) else {
                return Err(self.ends(mark));
            };
            let found = memchr::memmem::find(bytes, mark.as_bytes());
            input.consume(found.map_or(spare + 1, |at| at + mark.len()));
            if found.is_some() {
                return Ok(());
            }
        }
    }
}
