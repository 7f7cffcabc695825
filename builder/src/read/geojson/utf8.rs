//! JSON text as the parser needs it: valid UTF-8, with no marks between its values.

use std::io::{self, Read};

use crate::Error;
use crate::read::input::Input;
use crate::read::lines::to_text;

/// It parts the records of a JSON text sequence.
const RECORD_SEPARATOR: u8 = 0x1e;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// The most bytes in a character.
const LONGEST: usize = 4;

/// Reads an input, taking bytes that are not UTF-8 for Windows-1252.
pub struct Utf8<'a> {
    input: &'a mut Input,
    ready: io::Cursor<Vec<u8>>,
    /// Why the input could not be read, which the parser only knows as an I/O error.
    pub failure: Option<Error>,
    /// Some bytes were not UTF-8.
    pub guessed: bool,
}

impl<'a> Utf8<'a> {
    pub fn new(input: &'a mut Input) -> Self {
        Self { input, ready: io::Cursor::default(), failure: None, guessed: false }
    }

    fn refill(&mut self) -> crate::Result<()> {
        while self.input.offset() < 8 && self.input.peek(3)?.starts_with(BYTE_ORDER_MARK) {
            self.input.consume(BYTE_ORDER_MARK.len());
        }
        let bytes = self.input.peek(LONGEST)?;
        let (text, used) = match bytes.utf8_chunks().next() {
            None => (Vec::new(), 0),
            Some(chunk) if chunk.valid().is_empty() => (to_text(&bytes[..1]).into_bytes(), 1),
            Some(chunk) => (chunk.valid().into(), chunk.valid().len()),
        };
        self.guessed |= text.len() != used;
        self.ready = io::Cursor::new(text);
        let separators = self.ready.get_mut().iter_mut().filter(|byte| **byte == RECORD_SEPARATOR);
        separators.for_each(|byte| *byte = b' ');
        self.input.consume(used);
        Ok(())
    }
}

impl Read for Utf8<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.ready.position() == self.ready.get_ref().len() as u64
            && let Err(error) = self.refill()
        {
            self.failure = Some(error);
            return Err(io::ErrorKind::Other.into());
        }
        self.ready.read(out)
    }
}
