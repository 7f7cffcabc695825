//! Writing CSV that is safe to open in a spreadsheet: text stays text, and numbers stay numbers.

use std::collections::HashSet;
use std::io::{self, Write};

use tinpack::is_formula;

use crate::text;

/// Rows are handed on in parts of about this size.
const PART_BYTES: usize = 1 << 16;

/// A table being written. Each field is followed by a comma, until the row ends.
pub struct Csv<'a> {
    out: &'a mut dyn Write,
    pending: Vec<u8>,
}

impl<'a> Csv<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out, pending: Vec::new() }
    }

    /// Writes the names of the columns, no two alike. The first `face` is the triangle's id, and a
    /// name of the blob's means the same whatever the input, so it is the others that give way.
    pub fn header<'n>(
        &mut self,
        input: impl Iterator<Item = &'n [u8]>,
        added: &[String],
    ) -> io::Result<()> {
        let mut taken = HashSet::new();
        let mut distinct = |name: &[u8], prefix: &[u8]| {
            let (mut name, mut tries) = (name.to_vec(), 0);
            while !name.is_empty() && !taken.insert(name.clone()) {
                // With prefixes alone, each repeat of a name would be longer than the last.
                tries += 1;
                name = match tries {
                    ..=2 => [prefix, &name].concat(),
                    _ => [&name, format!("_{}", taken.len()).as_bytes()].concat(),
                };
            }
            name
        };
        let added: Vec<_> = added.iter().map(|name| distinct(name.as_bytes(), b"mesh_")).collect();
        for name in input.map(|name| distinct(name, b"input_")).chain(added) {
            self.text(&name);
        }
        self.end_row()
    }

    pub fn text(&mut self, field: &[u8]) {
        // Some spreadsheets part fields at semicolons and tabs too.
        let quoted =
            field.iter().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t'));
        self.pending.extend(quoted.then_some(b'"'));
        self.pending.extend(is_formula(field).then_some(b'\''));
        if quoted {
            for &byte in field {
                self.pending.extend((byte == b'"').then_some(b'"'));
                self.pending.push(byte);
            }
            self.pending.push(b'"');
        } else {
            self.pending.extend_from_slice(field);
        }
        self.pending.push(b',');
    }

    /// A label as it is, but for what would steer a terminal. CSV can hold line breaks and tabs.
    pub fn label(&mut self, label: &str) {
        if !label.contains(text::steers_a_terminal) {
            return self.text(label.as_bytes());
        }
        let parts = label.split_inclusive(['\n', '\t']).map(|part| {
            let kept = part.trim_end_matches(['\n', '\t']).trim_end_matches('\r');
            text::printable(kept) + &part[kept.len()..]
        });
        self.text(parts.collect::<String>().as_bytes());
    }

    pub fn id(&mut self, id: u64) {
        self.plain(itoa::Buffer::new().format(id));
    }

    pub fn number(&mut self, value: f64) {
        self.plain(text::digits(&mut ryu::Buffer::new(), value));
    }

    pub fn optional_id(&mut self, id: Option<u64>) {
        match id {
            Some(id) => self.id(id),
            None => self.empty(),
        }
    }

    pub fn optional_number(&mut self, value: Option<f64>) {
        match value {
            Some(value) => self.number(value),
            None => self.empty(),
        }
    }

    pub fn empty(&mut self) {
        self.plain("");
    }

    fn plain(&mut self, field: &str) {
        self.pending.extend_from_slice(field.as_bytes());
        self.pending.push(b',');
    }

    pub fn end_row(&mut self) -> io::Result<()> {
        self.pending.pop();
        self.pending.push(b'\n');
        if self.pending.len() >= PART_BYTES { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(&self.pending)?;
        self.pending.clear();
        Ok(())
    }
}
