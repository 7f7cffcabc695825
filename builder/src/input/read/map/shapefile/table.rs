//! A Shapefile's dBASE table, with every field as text. A null has none.

use super::DAMAGED;
use super::code_page::CodePage;
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::text::lines::{quote, to_text};
use crate::{Place, Result};

const END_OF_FIELDS: u8 = 0x0d;
const DELETED: u8 = b'*';

pub struct DbaseTable {
    input: Input,
    encoding: Option<CodePage>,
    /// Only the header names the encoding, and it is one of DOS. Newer programs leave that there,
    /// and write UTF-8.
    doubtful: bool,
    /// Each field's name, type and width.
    fields: Vec<(String, u8, usize)>,
    record_bytes: usize,
    left: u32,
    /// Some text was not UTF-8, and no encoding was named.
    pub guessed: bool,
}

fn take(input: &mut Input) -> Result<[u8; 32]> {
    let bytes = input.take()?;
    bytes.ok_or_else(|| input.error(Place::Byte(input.offset()), "the file stops early", CUT_SHORT))
}

/// Whether the text of a field of this type stands for no value.
fn is_null(kind: u8, text: &str) -> bool {
    match kind {
        b'N' | b'F' => text.starts_with('*'),
        b'D' => text.bytes().all(|byte| byte == b'0'),
        b'L' => text.starts_with('?'),
        _ => false,
    }
}

impl DbaseTable {
    pub fn open(mut input: Input, code_page: Option<&str>) -> Result<Self> {
        let header = take(&mut input)?;
        let encoding = match code_page {
            Some(name) => Some(CodePage::named(name).ok_or_else(|| {
                let cause =
                    format!("the .cpg file names the unknown encoding {}", quote(name.as_bytes()));
                input.error(Place::Whole, cause, "export the layer as UTF-8, or remove that file")
            })?),
            None => CodePage::of_driver(header[29]),
        };
        let [header_bytes, record_bytes] =
            [4, 5].map(|at| u16::from_le_bytes(header.as_chunks().0[at]));
        let left = u32::from_le_bytes(header.as_chunks().0[1]);
        let mut table = Self {
            input,
            encoding,
            doubtful: code_page.is_none() && matches!(encoding, Some(CodePage::Dos(_))),
            fields: Vec::new(),
            record_bytes: record_bytes.into(),
            left,
            guessed: false,
        };
        while table.input.offset() + 32 <= header_bytes.into()
            && table.input.peek(1)?.first() != Some(&END_OF_FIELDS)
        {
            let field = take(&mut table.input)?;
            table.fields.push((table.text(&field[..11]), field[11], field[16].into()));
        }
        let widths: usize = table.fields.iter().map(|(.., width)| width).sum();
        let rest = u64::from(header_bytes).checked_sub(table.input.offset());
        match rest {
            Some(rest) if widths < table.record_bytes && table.input.skip(rest)? => Ok(table),
            _ => {
                Err(table.input.error(Place::Byte(8), "the fields do not fit the header", DAMAGED))
            }
        }
    }

    fn text(&self, bytes: &[u8]) -> String {
        let bytes = bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())].trim_ascii();
        match self.encoding.filter(|_| !self.doubtful || str::from_utf8(bytes).is_err()) {
            Some(encoding) => encoding.decode(bytes),
            None => to_text(bytes),
        }
    }

    /// The next record's names and values, unless it is marked as deleted.
    pub fn next(&mut self) -> Result<Option<Vec<(String, String)>>> {
        let place = Place::Byte(self.input.offset());
        let record =
            self.input.peek(self.record_bytes)?.get(..self.record_bytes).map(<[u8]>::to_vec);
        let (Some(record), Some(left)) = (record, self.left.checked_sub(1)) else {
            let cause = "there are fewer records than the .shp file has shapes";
            return Err(self.input.error(place, cause, DAMAGED));
        };
        self.input.consume(record.len());
        self.left = left;
        self.guessed |= self.encoding.is_none() && str::from_utf8(&record).is_err();
        let mut end = 1;
        let field = |(name, kind, width): &(String, u8, usize)| {
            end += width;
            let text = self.text(&record[end - width..end]);
            (name.clone(), if is_null(*kind, &text) { String::new() } else { text })
        };
        Ok((record[0] != DELETED).then(|| self.fields.iter().map(field).collect()))
    }

    /// Checks that every record had a shape.
    pub fn finish(self) -> Result<()> {
        if self.left == 0 {
            return Ok(());
        }
        let cause = format!("there are {} more records than the .shp file has shapes", self.left);
        Err(self.input.error(Place::Byte(self.input.offset()), cause, DAMAGED))
    }
}
