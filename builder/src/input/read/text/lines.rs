//! Text as it is really saved, turned into numbered lines. Every text reader goes through here.
//!
//! UTF-16 becomes UTF-8, byte-order marks are dropped, and LF, CRLF and bare CR all end a line.
//! Other bytes pass unchanged, so a legacy code page never has to be guessed.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::input::read::bytes::input::Input;
use crate::{Error, Place, Result};

/// The most bytes in a line.
pub const MAX_LINE: usize = 1 << 20;

/// The no-break space, which comes with text pasted from the web.
pub const NO_BREAK: &[u8] = "\u{a0}".as_bytes();

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// How many bytes tell whether text without a mark is UTF-16.
const PROBE: usize = 128;

pub struct Lines {
    input: Input,
    line: Vec<u8>,
    number: u64,
    /// The last line ended in CR, so an LF that comes next belongs to it.
    after_cr: bool,
    seen_bare_cr: bool,
}

impl Lines {
    pub fn new(mut input: Input) -> Result<Self> {
        if let Some(encoding) = utf16(input.peek(PROBE)?) {
            input.filter(|stream| {
                Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(stream))
            });
        }
        Ok(Self { input, line: Vec::new(), number: 0, after_cr: false, seen_bare_cr: false })
    }

    /// Moves to the next line, and tells whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        self.line.clear();
        self.append()
    }

    /// Adds the next line to this one, and tells whether there was one.
    pub fn append(&mut self) -> Result<bool> {
        if self.after_cr {
            self.seen_bare_cr |= !self.skip_lf()?;
        }
        while self.input.peek(BYTE_ORDER_MARK.len())?.starts_with(BYTE_ORDER_MARK) {
            self.input.consume(BYTE_ORDER_MARK.len());
        }
        if self.input.peek(1)?.is_empty() {
            return Ok(false);
        }
        self.number += 1;
        loop {
            let bytes = self.input.peek(1)?;
            let end = memchr::memchr2(b'\n', b'\r', bytes);
            let length = end.unwrap_or(bytes.len());
            self.line.extend_from_slice(&bytes[..length]);
            self.after_cr = bytes.get(length) == Some(&b'\r');
            self.input.consume(length + usize::from(end.is_some()));
            if self.line.len() > MAX_LINE {
                return Err(self.too_long());
            }
            if end.is_some() || length == 0 {
                return Ok(true);
            }
        }
    }

    /// The current line, without its ending.
    #[inline]
    pub fn line(&self) -> &[u8] {
        &self.line
    }

    pub fn line_mut(&mut self) -> &mut [u8] {
        &mut self.line
    }

    /// The current line's number, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn input(&mut self) -> &mut Input {
        &mut self.input
    }

    /// The bytes after the current line, for binary data under a text header.
    #[inline]
    pub fn binary(&mut self) -> Result<&mut Input> {
        if self.after_cr && !self.seen_bare_cr {
            self.skip_lf()?;
        }
        Ok(&mut self.input)
    }

    /// As [`binary`](Self::binary), when no more text follows.
    pub fn into_input(mut self) -> Result<Input> {
        self.binary()?;
        Ok(self.input)
    }

    /// An error on the current line.
    pub fn error(&self, cause: impl Into<String>, remedy: &str) -> Error {
        self.error_on(self.number, cause, remedy)
    }

    pub fn error_on(&self, line: u64, cause: impl Into<String>, remedy: &str) -> Error {
        self.input.error(Place::Line(line.max(1)), cause, remedy)
    }

    pub fn too_long(&self) -> Error {
        let cause = format!("the line is longer than {MAX_LINE} bytes");
        self.error(cause, "check that the file is text with line breaks")
    }

    fn skip_lf(&mut self) -> Result<bool> {
        let found = self.input.peek(1)?.first() == Some(&b'\n');
        self.input.consume(usize::from(found));
        self.after_cr = false;
        Ok(found)
    }
}

/// Tells UTF-16 by its mark, or by the zero half of each ASCII character.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = head[..head.len().min(PROBE)].as_chunks::<2>();
    let mostly_ascii = |high: usize| {
        let ascii = units.iter().filter(|unit| unit[high] == 0 && unit[1 - high] != 0);
        2 * ascii.count() > units.len()
    };
    match head {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if mostly_ascii(1) => Some(UTF_16LE),
        _ if mostly_ascii(0) => Some(UTF_16BE),
        _ => None,
    }
}

/// A name or a description as a string: UTF-8 where it is valid, else Windows-1252.
pub fn to_text(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into(),
    }
}

/// Part of a file as a message shows it: in quotes, short, and safe for a terminal.
pub fn quote(bytes: &[u8]) -> String {
    const SHOWN: usize = 60;
    let text = to_text(bytes);
    let mut shown: String = text.chars().take(SHOWN).collect();
    if shown.len() < text.len() {
        shown.push_str("...");
    }
    format!("{shown:?}")
}
