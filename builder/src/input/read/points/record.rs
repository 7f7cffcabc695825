//! One row split into fields, in buffers that are reused.
//!
//! `csv_core` does the quoting. It is fed a field at a time, so that blanks may come before a
//! quote and a run of spaces is one separator.

use std::ops::Range;

use csv_core::{ReadFieldResult, ReaderBuilder};

use crate::Result;
use crate::input::read::text::lines::{Lines, MAX_LINE, NO_BREAK};

/// What a spreadsheet leaves in a cell whose formula failed. A row may start with one.
const CELL_ERRORS: [&[u8]; 7] =
    [b"#N/A", b"#DIV/0!", b"#VALUE!", b"#REF!", b"#NUM!", b"#NAME?", b"#NULL!"];

pub(super) fn is_comment(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    matches!(line, [b'#', ..] | [b'/', b'/', ..])
        && !CELL_ERRORS.iter().any(|error| line.starts_with(error))
}

pub(super) struct Record {
    parser: csv_core::Reader,
    /// A space stands for any run of spaces and tabs.
    separator: u8,
    line: Vec<u8>,
    /// Room for the fields, of which `used` bytes are filled.
    text: Vec<u8>,
    used: usize,
    fields: Vec<Range<usize>>,
}

impl Record {
    pub fn new(separator: u8) -> Self {
        let parser = ReaderBuilder::new().delimiter(separator).build();
        Self { parser, separator, line: Vec::new(), text: Vec::new(), used: 0, fields: Vec::new() }
    }

    /// Splits a single line, and tells whether its quotes are all closed.
    pub fn split(&mut self, line: &[u8], header: bool) -> bool {
        self.parser.reset();
        self.fields.clear();
        self.used = 0;
        let mut line = line;
        if header && is_comment(line) {
            let marks = line.iter().take_while(|byte| b"#/ ".contains(byte)).count();
            // A lone "#" before a separator is the name of a column of row numbers.
            if line.get(marks) != Some(&self.separator) {
                line = &line[marks..];
            }
        }
        let closed = self.feed(line, false);
        self.trim_fields(closed);
        if header && self.separator == b' ' {
            self.join_units();
        }
        closed
    }

    /// Splits the current line, and as many more as a quoted field spans.
    pub fn read(&mut self, lines: &mut Lines, header: bool) -> Result<()> {
        let first = lines.number();
        let mut closed = self.split(lines.line(), header);
        let mut length = lines.line().len();
        while !closed {
            if length > MAX_LINE || !lines.advance()? {
                let remedy = "close the quote, and write a quote inside a value as two";
                return Err(lines.error_on(first, "a quoted value never ends", remedy));
            }
            length += lines.line().len() + 1;
            closed = self.feed(lines.line(), true);
            self.trim_fields(closed);
        }
        Ok(())
    }

    pub fn separator(&self) -> u8 {
        self.separator
    }

    pub fn len(&self) -> usize {
        self.fields.len()
    }

    /// The number of fields up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.field(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// A field without the blanks round it. Those past the end are empty.
    pub fn field(&self, column: usize) -> &[u8] {
        self.fields.get(column).map_or(&[], |range| &self.text[range.clone()])
    }

    pub fn fields(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|column| self.field(column))
    }

    /// Adds the fields of `line`, which starts inside a quoted one if `resume` is set.
    fn feed(&mut self, line: &[u8], mut resume: bool) -> bool {
        let spaced = self.separator == b' ';
        self.line.clear();
        self.line.extend_from_slice(line);
        if spaced {
            self.line.iter_mut().filter(|byte| **byte == b'\t').for_each(|tab| *tab = b' ');
        }
        self.line.push(b'\n');
        self.text.resize(self.text.len().max(self.used + self.line.len() + 1), 0);
        let mut rest = &self.line[..];
        loop {
            if !std::mem::take(&mut resume) {
                rest = &rest[rest.iter().take_while(|&&byte| byte == b' ').count()..];
                let ended = rest == b"\n" && (spaced || self.fields.is_empty());
                if ended || (spaced && !self.fields.is_empty() && rest.starts_with(b"# ")) {
                    return true;
                }
                self.fields.push(self.used..self.used);
            }
            let (result, read, written) = self.parser.read_field(rest, &mut self.text[self.used..]);
            rest = &rest[read..];
            self.used += written;
            if let Some(field) = self.fields.last_mut() {
                field.end = self.used;
            }
            match result {
                ReadFieldResult::Field { record_end: false } => {}
                ReadFieldResult::Field { record_end: true } => return true,
                _ => return false,
            }
        }
    }

    /// Trims the fields of a row once it is `complete`.
    fn trim_fields(&mut self, complete: bool) {
        if complete {
            self.fields.iter_mut().for_each(|field| trim(&self.text, field));
        }
    }

    /// Joins a name and its unit, such as `x [m]`, that were split at the space.
    fn join_units(&mut self) {
        self.fields.dedup_by(|unit, name| {
            let is_unit = matches!(self.text[unit.clone()], [b'(' | b'[', ..]);
            if is_unit {
                name.end = unit.end;
            }
            is_unit
        });
    }
}

fn trim(text: &[u8], field: &mut Range<usize>) {
    loop {
        match &text[field.clone()] {
            [first, ..] if first.is_ascii_whitespace() => field.start += 1,
            [.., last] if last.is_ascii_whitespace() => field.end -= 1,
            bytes if bytes.starts_with(NO_BREAK) => field.start += NO_BREAK.len(),
            bytes if bytes.ends_with(NO_BREAK) => field.end -= NO_BREAK.len(),
            _ => return,
        }
    }
}
