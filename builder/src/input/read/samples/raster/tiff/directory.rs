//! A TIFF's directories, each of which holds the tags of one image.
//!
//! ```text
//! file        byte order | 42, or 43 and two more words | offset of the first directory
//! directory   count | entries | offset of the next
//! entry       tag | type | count | the values if they fit, or their offset
//! ```
//!
//! Offsets and the counts of values have 4 bytes, or 8 in BigTIFF.

use std::io::{Cursor, Read};
use std::rc::Rc;

use super::DAMAGED;
use crate::input::read::bytes::binary::{Number, bits};
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::random::RandomFile;
use crate::{Error, Place, Result};

/// The most directories that are looked at after the first.
const MAX_DIRECTORIES: usize = 256;
const MAX_ENTRIES: u64 = 4096;

pub struct Tiff {
    pub file: RandomFile,
    pub big_endian: bool,
    /// The bytes of an offset.
    word: usize,
}

struct Entry {
    tag: u16,
    number: Number,
    count: u64,
    at: u64,
}

pub struct Directory {
    tiff: Rc<Tiff>,
    pub at: u64,
    entries: Vec<Entry>,
    next: u64,
}

impl Tiff {
    pub fn open(input: Input) -> Result<Rc<Self>> {
        let mut tiff = Self { file: RandomFile::new(input)?, big_endian: false, word: 4 };
        (tiff.big_endian, tiff.word) = match tiff.bytes(0, 4)?[..] {
            [b'I', b'I', version @ (42 | 43), 0] => (false, 4 << (version - 42)),
            [b'M', b'M', 0, version @ (42 | 43)] => (true, 4 << (version - 42)),
            _ => return Err(tiff.damaged(0, "it does not start as a TIFF does")),
        };
        Ok(Rc::new(tiff))
    }

    pub fn damaged(&self, at: u64, how: impl std::fmt::Display) -> Error {
        self.file.input.error(Place::Byte(at), format!("the TIFF is damaged ({how})"), DAMAGED)
    }

    fn bytes(&self, at: u64, length: u64) -> Result<Vec<u8>> {
        let input = &self.file.input;
        if at.saturating_add(length) > self.file.length {
            let cause = "the TIFF is damaged, or its tags are cut off";
            let place = if at <= self.file.length { Place::Byte(at) } else { Place::Whole };
            return Err(input.error(place, cause, CUT_SHORT));
        }
        let mut bytes = vec![0; length as usize];
        self.file.tail(at).read_exact(&mut bytes).map_err(|error| input.read_error(error))?;
        Ok(bytes)
    }

    fn whole(&self, at: u64, size: usize) -> Result<u64> {
        Ok(bits(&self.bytes(at, size as u64)?, self.big_endian))
    }

    pub fn first(self: &Rc<Self>) -> Result<Directory> {
        self.directory(self.whole(self.word as u64, self.word)?)
    }

    /// The directories after `first`, until they end or come round again.
    pub fn following(self: &Rc<Self>, first: &Directory) -> Result<Vec<Directory>> {
        let (mut all, mut next) = (Vec::<Directory>::new(), first.next);
        while next != 0
            && all.len() < MAX_DIRECTORIES
            && all.iter().chain([first]).all(|it| it.at != next)
        {
            all.push(self.directory(next)?);
            next = all[all.len() - 1].next;
        }
        Ok(all)
    }

    fn directory(self: &Rc<Self>, at: u64) -> Result<Directory> {
        let (word, counted) = (self.word, if self.word == 4 { 2 } else { 8 });
        let count = self.whole(at, counted)?;
        if count > MAX_ENTRIES {
            return Err(self.damaged(at, format!("{count} tags")));
        }
        let (start, each) = (at + counted as u64, 4 + 2 * word);
        let table = self.bytes(start, count * each as u64)?;
        let entry = |(at, bytes): (u64, &[u8])| {
            let field = |from: usize, size: usize| bits(&bytes[from..][..size], self.big_endian);
            let number = match field(2, 2) {
                1 | 2 | 7 => Number::Unsigned(1),
                3 => Number::Unsigned(2),
                4 | 13 => Number::Unsigned(4),
                16 | 18 => Number::Unsigned(8),
                6 => Number::Signed(1),
                8 => Number::Signed(2),
                9 => Number::Signed(4),
                17 => Number::Signed(8),
                11 => Number::Float(4),
                12 => Number::Float(8),
                _ => return None,
            };
            let count = field(4, word);
            let is_inline = count <= (word / number.size()) as u64;
            let at = if is_inline { at + 4 + word as u64 } else { field(4 + word, word) };
            Some(Entry { tag: field(0, 2) as u16, number, count, at })
        };
        let entries = (start..).step_by(each).zip(table.chunks(each)).filter_map(entry).collect();
        let next = self.whole(start + table.len() as u64, word)?;
        Ok(Directory { tiff: Rc::clone(self), at, entries, next })
    }
}

impl Directory {
    fn entry(&self, tag: u16) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.tag == tag)
    }

    /// A tag's values as they are stored. A tag that is absent has none.
    pub fn bytes(&self, tag: u16) -> Result<Vec<u8>> {
        let Some(entry) = self.entry(tag) else { return Ok(Vec::new()) };
        let (file, length) =
            (&self.tiff.file, entry.count.saturating_mul(entry.number.size() as u64));
        if length <= file.length && entry.count > file.input.memory / 128 {
            let cause = format!("tag {tag} has {} values", entry.count);
            let remedy = "raise --memory, or save it in large tiles (gdal_translate -of COG)";
            return Err(file.input.error(Place::Byte(entry.at), cause, remedy));
        }
        self.tiff.bytes(entry.at, length)
    }

    /// A tag's text, as an input that knows its place in the file.
    pub fn text(&self, tag: u16) -> Result<Input> {
        let at = self.entry(tag).map_or(0, |entry| entry.at);
        Ok(self.tiff.file.input.continued(Box::new(Cursor::new(self.bytes(tag)?)), at))
    }

    pub fn numbers(&self, tag: u16) -> Result<Vec<f64>> {
        let Some(&Entry { number, .. }) = self.entry(tag) else { return Ok(Vec::new()) };
        let decode = |bytes| number.decode(bytes, self.tiff.big_endian);
        Ok(self.bytes(tag)?.chunks(number.size()).map(decode).collect())
    }

    /// A tag's first value.
    pub fn whole(&self, tag: u16) -> Result<Option<u64>> {
        Ok(self.numbers(tag)?.first().map(|&value| value as u64))
    }
}
