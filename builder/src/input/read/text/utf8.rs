//! Text as the JSON and XML parsers need it: valid UTF-8, with no byte-order marks or record
//! separators between its values.

use std::io::{self, BufRead, Read};

use super::lines::to_text;
use crate::Error;
use crate::input::read::bytes::input::Input;

/// The byte that separates the records of a JSON text sequence (RFC 7464).
const RECORD_SEPARATOR: u8 = 0x1e;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// The most bytes in a character.
const LONGEST: usize = 4;

/// Reads an input, taking bytes that are not UTF-8 for Windows-1252.
pub struct Utf8<'a> {
    input: &'a mut Input,
    ready: io::Cursor<Vec<u8>>,
    line: u64,
    /// Why the input could not be read, which the parser only knows as an I/O error.
    pub failure: Option<Error>,
    /// Some bytes were not UTF-8.
    pub guessed: bool,
}

impl<'a> Utf8<'a> {
    pub fn new(input: &'a mut Input) -> Self {
        Self { input, ready: io::Cursor::default(), line: 1, failure: None, guessed: false }
    }

    /// The line that has been reached, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    fn refill(&mut self) -> crate::Result<()> {
        while self.input.offset() < 8 && self.input.peek(3)?.starts_with(BYTE_ORDER_MARK) {
            self.input.consume(BYTE_ORDER_MARK.len());
        }
        let bytes = self.input.peek(LONGEST)?;
        let (text, used) = match bytes.utf8_chunks().next() {
            None => (Vec::new(), 0),
            Some(chunk) if chunk.valid().is_empty() => {
                self.guessed = true;
                (to_text(&bytes[..1]).into_bytes(), 1)
            }
            Some(chunk) => (chunk.valid().into(), chunk.valid().len()),
        };
        self.ready = io::Cursor::new(text);
        let separators = self.ready.get_mut().iter_mut().filter(|byte| **byte == RECORD_SEPARATOR);
        separators.for_each(|byte| *byte = b' ');
        self.input.consume(used);
        Ok(())
    }
}

impl BufRead for Utf8<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.ready.position() == self.ready.get_ref().len() as u64
            && let Err(error) = self.refill()
        {
            self.failure = Some(error);
            return Err(io::ErrorKind::Other.into());
        }
        self.ready.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        let passed = &self.ready.get_ref()[self.ready.position() as usize..][..count];
        self.line += memchr::memchr_iter(b'\n', passed).count() as u64;
        self.ready.consume(count);
    }
}

impl Read for Utf8<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}
