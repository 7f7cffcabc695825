//! The tokenizer that the text mesh formats share: lines of words, read one word at a time.
//!
//! Blank lines are skipped, and `#`, `!` or `//` starts a comment.

use std::ops::Range;

use super::lines::{Lines, NO_BREAK, quote};
use super::number;
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::limits::{self, Fault, NOT_FINITE};
use crate::{Error, Place, Result};

/// What a format's syntax has besides words separated by blanks.
#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Plain,
    /// Commas also separate words, as in Fortran's list-directed input.
    Commas,
    /// A backslash at the end of a line joins the next one to it.
    Continuation,
}

pub struct Tokens {
    lines: Lines,
    syntax: Syntax,
    /// The word last read. The next is looked for from its end.
    word: Range<usize>,
    repeat: bool,
}

impl Tokens {
    pub fn new(input: Input, syntax: Syntax) -> Result<Self> {
        Ok(Self { lines: Lines::new(input)?, syntax, word: 0..0, repeat: false })
    }

    /// Moves to the next line that has a word, and tells whether there is one.
    pub fn next_line(&mut self) -> Result<bool> {
        loop {
            self.word = 0..0;
            if !std::mem::take(&mut self.repeat) && !self.lines.advance()? {
                return Ok(false);
            }
            let mut joined = 0;
            while self.syntax == Syntax::Continuation && self.blank_backslash(joined) {
                joined = self.lines.line().len();
                self.lines.append()?;
            }
            self.blank_no_break_spaces();
            let found = self.word().is_some();
            self.word = 0..0;
            if found {
                return Ok(true);
            }
        }
    }

    /// Moves to the line of record `index`, from 0, of the `count` that were announced.
    pub fn record(&mut self, what: &str, index: u64, count: u64) -> Result<()> {
        if self.next_line()? {
            return Ok(());
        }
        Err(self.error(format!("the file ends after {index} of {count} {what}"), CUT_SHORT))
    }

    /// Makes the next move stay on this line, at its start.
    pub fn repeat_line(&mut self) {
        self.repeat = true;
    }

    /// The next word of this line.
    #[inline]
    pub fn word(&mut self) -> Option<&[u8]> {
        let line = self.lines.line();
        let commas = self.syntax == Syntax::Commas;
        let parts = |byte: u8| (1..=b' ').contains(&byte) || (commas && byte == b',');
        let mut at = self.word.end;
        while line.get(at).is_some_and(|&byte| parts(byte)) {
            at += 1;
        }
        let start = at;
        if !line[start..].starts_with(b"//") {
            while line.get(at).is_some_and(|&b| b > b',' || !(parts(b) || b == b'#' || b == b'!')) {
                at += 1;
            }
        }
        self.word = start..at;
        (start < at).then(|| &line[start..at])
    }

    /// The word last read, which is empty if the line had no more.
    #[inline]
    pub fn current(&self) -> &[u8] {
        &self.lines.line()[self.word.clone()]
    }

    /// Whether the word last read is `keyword`, in any letter case.
    #[inline]
    pub fn is(&self, keyword: &str) -> bool {
        self.current().eq_ignore_ascii_case(keyword.as_bytes())
    }

    /// Reads a word and tells whether it is `keyword`.
    pub fn next_is(&mut self, keyword: &str) -> bool {
        self.word().is_some() && self.is(keyword)
    }

    /// The rest of this line as it stands, with any comment.
    pub fn rest(&self) -> &[u8] {
        self.lines.line()[self.word.end..].trim_ascii()
    }

    /// Reads numbers for as long as they come, and counts them.
    pub fn count_numbers(&mut self) -> usize {
        std::iter::from_fn(|| self.word().and_then(number::float)).count()
    }

    /// Reads a finite number, which messages call `what`.
    #[inline]
    pub fn float(&mut self, what: &str) -> Result<f64> {
        match self.word().and_then(number::float) {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(self.error(format!("{what} is {}", quote(self.current())), NOT_FINITE)),
            None => Err(self.expected(&format!("a number for {what}"))),
        }
    }

    /// As [`float`](Self::float), for the value of a column, which is NaN where it is missing.
    #[inline]
    pub fn value(&mut self, what: &str) -> Result<f64> {
        let last = self.word.clone();
        match self.word().and_then(number::float) {
            Some(value) if !value.is_infinite() => Ok(value),
            _ => {
                self.word = last;
                self.float(what)
            }
        }
    }

    /// Whether this line has another word.
    pub fn has_word(&mut self) -> bool {
        let last = self.word.clone();
        let found = self.word().is_some();
        self.word = last;
        found
    }

    /// As [`float`](Self::float), unless the line ends.
    pub fn optional_float(&mut self, what: &str) -> Result<Option<f64>> {
        self.has_word().then(|| self.float(what)).transpose()
    }

    /// Reads x, y and a z that may be missing.
    pub fn point(&mut self) -> Result<[f64; 3]> {
        Ok([self.float("x")?, self.float("y")?, self.value("z")?])
    }

    /// Reads a whole number that is not negative.
    #[inline]
    pub fn whole(&mut self, what: &str) -> Result<u64> {
        let value = self.word().and_then(number::whole);
        value.ok_or_else(|| self.expected(&format!("a whole number for {what}")))
    }

    /// Reads the id of a vertex or a face.
    #[inline]
    pub fn id(&mut self, what: &str) -> Result<u64> {
        limits::id(what, self.whole(what)?).map_err(|fault| self.fault(fault))
    }

    /// Checks a count of lines that each have at least `words` words.
    pub fn check_count(&mut self, what: &str, count: u64, words: u64) -> Result<()> {
        let length = self.lines.input().length();
        limits::count(what, count, 2 * words, length).map_err(|fault| self.fault(fault))
    }

    /// The error for a last word that is not `wanted`.
    #[cold]
    pub fn expected(&self, wanted: &str) -> Error {
        let word = self.current();
        if word.is_empty() {
            let remedy = "complete the line, or copy the file again if it was cut short";
            return self.error(format!("expected {wanted}, but the line ends"), remedy);
        }
        let remedy = if word.contains(&b',') && number::respelled(word, b',').is_some() {
            "write numbers with a decimal point and no commas"
        } else {
            "correct the line, or export the mesh again"
        };
        self.error(format!("expected {wanted}, found {}", quote(word)), remedy)
    }

    pub fn error(&self, cause: impl Into<String>, remedy: &str) -> Error {
        self.lines.error(cause, remedy)
    }

    pub fn fault(&self, (cause, remedy): Fault) -> Error {
        self.error(cause, remedy)
    }

    pub fn lines(&self) -> &Lines {
        &self.lines
    }

    pub fn place(&self) -> Place {
        Place::Line(self.lines.number().max(1))
    }

    pub fn input(&mut self) -> &mut Input {
        self.lines.input()
    }

    #[inline]
    pub fn binary(&mut self) -> Result<&mut Input> {
        self.lines.binary()
    }

    pub fn into_input(self) -> Result<Input> {
        self.lines.into_input()
    }

    fn blank_no_break_spaces(&mut self) {
        let line = self.lines.line_mut();
        if line.is_ascii() {
            return;
        }
        for at in 0..line.len() {
            if line[at..].starts_with(NO_BREAK) {
                line[at..at + NO_BREAK.len()].fill(b' ');
            }
        }
    }

    /// Blanks a backslash that ends the line outside a comment, and tells whether there was one.
    /// The first `joined` bytes have been looked at before.
    fn blank_backslash(&mut self, joined: usize) -> bool {
        let line = &mut self.lines.line_mut()[joined..];
        let length = line.trim_ascii_end().len();
        let found = line[..length].ends_with(b"\\") && memchr::memchr(b'#', line).is_none();
        if found {
            line[length - 1] = b' ';
        }
        found
    }
}
