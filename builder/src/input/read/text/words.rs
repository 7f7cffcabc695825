//! Words however they are split into lines, for formats whose lines have no limit.
//!
//! A `#` at the start of a word opens a comment, and a `<` ends a word, as in XML.

use super::lines::{MAX_LINE, NO_BREAK, quote};
use super::number;
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::{Error, Place, Result};

const MAX_WORD: usize = 1024;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub struct Words {
    pub input: Input,
    /// The line that has been reached, from 1. It is `None` once binary data has been passed.
    pub line: Option<u64>,
    word: Vec<u8>,
    repeat: bool,
}

impl Words {
    /// Takes an input that is UTF-8 or a code page, and is on `line`.
    pub fn new(input: Input, line: Option<u64>) -> Self {
        Self { input, line, word: Vec::new(), repeat: false }
    }

    /// Reads the next word, which is empty at the end.
    pub fn next(&mut self) -> Result<&[u8]> {
        if std::mem::take(&mut self.repeat) {
            return Ok(&self.word);
        }
        loop {
            match self.input.peek(BYTE_ORDER_MARK.len())? {
                [b'\r' | b'\n', ..] => self.end_line()?,
                [1..=b' ', ..] => self.input.consume(1),
                [b'#', ..] => drop(self.rest_of_line()?),
                bytes if bytes.starts_with(NO_BREAK) => self.input.consume(NO_BREAK.len()),
                bytes if bytes.starts_with(BYTE_ORDER_MARK) => self.input.consume(3),
                _ => break,
            }
        }
        let bytes = self.input.peek(MAX_WORD + NO_BREAK.len())?;
        let most = bytes.len().min(MAX_WORD);
        let ends = |&at: &usize| matches!(bytes[at..], [1..=b' ' | b'<', ..] | [0xc2, 0xa0, ..]);
        let length = (1..most).find(ends).unwrap_or(most);
        self.word.clear();
        self.word.extend(&bytes[..length]);
        self.input.consume(length);
        if length == MAX_WORD {
            return Err(self.expected("a word or a number"));
        }
        Ok(&self.word)
    }

    /// The word last read.
    pub fn current(&self) -> &[u8] {
        &self.word
    }

    /// Makes the next word this one again.
    pub fn repeat(&mut self) {
        self.repeat = true;
    }

    /// Reads the rest of the line as it stands, and its ending.
    pub fn rest_of_line(&mut self) -> Result<&[u8]> {
        self.word.clear();
        loop {
            let bytes = self.input.peek(1)?;
            let end = memchr::memchr2(b'\n', b'\r', bytes);
            let length = end.unwrap_or(bytes.len());
            self.word.extend(&bytes[..length]);
            self.input.consume(length);
            if self.word.len() > MAX_LINE {
                return Err(self.expected("the end of the line"));
            } else if end.is_some() || length == 0 {
                return self.end_line().map(|()| self.word.trim_ascii());
            }
        }
    }

    fn end_line(&mut self) -> Result<()> {
        let length = match self.input.peek(2)? {
            [b'\r', b'\n', ..] => 2,
            bytes => bytes.len().min(1),
        };
        self.input.consume(length);
        self.line = self.line.map(|line| line + u64::from(length > 0));
        Ok(())
    }

    /// Reads a number, which may be NaN or infinite.
    #[inline]
    pub fn float(&mut self, what: &str) -> Result<f64> {
        number::float(self.next()?).ok_or_else(|| self.expected(&format!("a number for {what}")))
    }

    pub fn whole(&mut self, what: &str) -> Result<u64> {
        let value = number::whole(self.next()?);
        value.ok_or_else(|| self.expected(&format!("a whole number for {what}")))
    }

    /// The error for a last word that is not `wanted`.
    #[cold]
    pub fn expected(&self, wanted: &str) -> Error {
        if self.word.is_empty() {
            return self.error(format!("expected {wanted}, but the file ends"), CUT_SHORT);
        }
        let cause = format!("expected {wanted}, found {}", quote(&self.word));
        self.error(cause, "correct it, or export the file again")
    }

    pub fn place(&self) -> Place {
        self.line.map_or(Place::Byte(self.input.offset()), Place::Line)
    }

    pub fn error(&self, cause: impl Into<String>, remedy: &str) -> Error {
        self.input.error(self.place(), cause, remedy)
    }
}
