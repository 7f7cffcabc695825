//! JSON parsing with limits on memory and nesting. The parser buffers whole strings and values, and
//! skips values of any depth, so the text is measured before it gets there.

use std::cell::Cell;
use std::io::{self, BufReader, Read};

use serde_json::de::IoRead;

use super::lines::Lines;
use super::utf8::Utf8;
use crate::input::read::bytes::input::Input;
use crate::input::read::bytes::limits::{Fault, MAX_NESTING};
use crate::model::source::{BYTES_A_MAP_POINT, MAP_TOO_LARGE};
use crate::{Place, Result};

/// The most bytes from one bracket or brace to the next.
const MAX_STRETCH: u64 = 4 << 20;
/// How many bytes the measuring may run ahead of the parser. That much of a value may be charged to
/// the one before it.
const AHEAD: usize = 512;
/// Estimates of the memory that a parsed object, a list and each further member take. With them, a
/// position of four numbers costs what the builder allows for a point.
const OBJECT_BYTES: u64 = 640;
const LIST_BYTES: u64 = BYTES_A_MAP_POINT / 2;
const MEMBER_BYTES: u64 = BYTES_A_MAP_POINT / 8;

pub type Json<'a, 'b> = serde_json::Deserializer<IoRead<BufReader<&'a mut Measured<'b>>>>;

/// Text that fails once it is past a limit.
pub struct Measured<'a> {
    text: Utf8<'a>,
    /// The memory that is left for the values that the reader keeps. The reader resets it when it
    /// drops them.
    room: Option<&'a Cell<u64>>,
    depth: u64,
    stretch: u64,
    in_string: bool,
    escaped: bool,
    /// A fault and its line. It is raised once the text before it has been parsed.
    fault: Option<(Fault, u64)>,
}

impl Measured<'_> {
    /// Takes in a byte, and returns the memory that it may cost.
    #[inline]
    fn measure(&mut self, byte: u8) -> u64 {
        self.stretch += 1;
        if self.in_string {
            self.in_string = self.escaped || byte != b'"';
            self.escaped = !self.escaped && byte == b'\\';
            return 1;
        }
        match byte {
            b'"' => self.in_string = true,
            b',' => return MEMBER_BYTES,
            b'[' | b'{' => {
                (self.depth, self.stretch) = (self.depth + 1, 0);
                return if byte == b'[' { LIST_BYTES } else { OBJECT_BYTES };
            }
            b']' | b'}' => (self.depth, self.stretch) = (self.depth.saturating_sub(1), 0),
            _ => {}
        }
        0
    }

    #[cold]
    fn excess(&self) -> Fault {
        if self.depth > MAX_NESTING {
            let cause = format!("lists and objects are nested more than {MAX_NESTING} deep");
            (cause, "flatten them, or export the file again")
        } else if self.stretch > MAX_STRETCH {
            let cause = format!("a string or a flat list is longer than {MAX_STRETCH} bytes");
            (cause, "remove it, or close its quotes")
        } else {
            ("one feature is too large for the memory budget".to_owned(), MAP_TOO_LARGE)
        }
    }
}

impl Read for Measured<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.fault.is_some() {
            return Err(io::ErrorKind::Other.into());
        }
        let count = self.text.read(out)?;
        let room = self.room.map_or(u64::MAX, Cell::get);
        let mut cost = 0;
        for (at, &byte) in out[..count].iter().enumerate() {
            cost += self.measure(byte);
            if self.depth > MAX_NESTING || self.stretch > MAX_STRETCH || cost > room {
                let later = memchr::memchr_iter(b'\n', &out[at..count]).count() as u64;
                self.fault = Some((self.excess(), self.text.line() - later));
                return Ok(at + 1);
            }
        }
        self.room.inspect(|left| left.set(room - cost));
        Ok(count)
    }
}

/// Lets `read` parse the input. Returns what it gives, and whether any text was not UTF-8.
///
/// A reader that keeps nested values gives them `room`. `remedy` is for sound JSON with the wrong
/// content.
pub fn parse<T>(
    input: Input,
    room: Option<&Cell<u64>>,
    remedy: &str,
    read: impl FnOnce(&mut Json) -> serde_json::Result<T>,
) -> Result<(T, bool)> {
    let mut input = Lines::new(input)?.into_input()?;
    let text = Utf8::new(&mut input);
    let (in_string, escaped) = (false, false);
    let mut measured =
        Measured { text, room, depth: 0, stretch: 0, in_string, escaped, fault: None };
    let parsed = read(&mut serde_json::Deserializer::from_reader(BufReader::with_capacity(
        AHEAD,
        &mut measured,
    )));
    let Measured { text, fault, .. } = measured;
    let guessed = text.guessed;
    let error = match (text.failure, parsed) {
        (Some(failure), _) => return Err(failure),
        (None, Ok(value)) => return Ok((value, guessed)),
        (None, Err(error)) => error,
    };
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&message[..], |(cause, _)| cause);
    let (cause, remedy) = match fault {
        Some(((cause, remedy), line)) if error.is_io() => {
            return Err(input.error(Place::Line(line), cause, remedy));
        }
        _ if error.is_eof() => ("the JSON stops early", "copy or export the file again"),
        _ if error.is_syntax() => (cause, "correct the JSON, or export the file again"),
        _ => (cause, remedy),
    };
    // A message may quote a string of any length.
    let cause: String = cause.chars().take(200).collect();
    let place = Place::Line(error.line().max(1) as u64);
    Err(input.error(place, format!("{cause}, at column {}", error.column()), remedy))
}
