//! A Shapefile's dBASE table, with every field as text.

use encoding_rs::Encoding;

use super::{DAMAGED, take};
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::text::lines::{quote, to_text};
use crate::{Place, Result};

const END_OF_FIELDS: u8 = 0x0d;
const DELETED: u8 = b'*';

/// The code page of each dBASE language driver id, except the Western European ones. Programs write
/// those whatever their text is, so for them the encoding is guessed from the text.
const DRIVERS: [(u8, u16); 18] = [
    (0x13, 932),
    (0x26, 866),
    (0x4d, 936),
    (0x4e, 949),
    (0x4f, 950),
    (0x50, 874),
    (0x65, 866),
    (0x78, 950),
    (0x79, 949),
    (0x7a, 936),
    (0x7b, 932),
    (0x7c, 874),
    (0x7d, 1255),
    (0x7e, 1256),
    (0xc8, 1250),
    (0xc9, 1251),
    (0xca, 1254),
    (0xcb, 1253),
];

pub struct DbaseTable {
    input: Input,
    encoding: Option<&'static Encoding>,
    /// Each field's name and width.
    fields: Vec<(String, usize)>,
    record_bytes: usize,
    left: u32,
    /// Some text was not UTF-8, and no encoding was named.
    pub guessed: bool,
}

/// The encoding that a `.cpg` file names: `UTF-8`, `1251`, `ANSI 1251`, `8859-2` or the like.
fn named_encoding(name: &str) -> Option<&'static Encoding> {
    let number = name.trim_start_matches(|letter: char| !letter.is_ascii_digit());
    let iso = number.strip_prefix("8859").map(|part| part.trim_start_matches(['-', '_']));
    Encoding::for_label(name.as_bytes())
        .or_else(|| Encoding::for_label(format!("iso-8859-{}", iso?).as_bytes()))
        .or_else(|| codepage::to_encoding(number.parse().ok()?))
}

impl DbaseTable {
    pub fn open(mut input: Input, code_page: Option<&str>) -> Result<Self> {
        let header = take::<32>(&mut input)?;
        let encoding = match code_page {
            Some(name) => Some(named_encoding(name).ok_or_else(|| {
                let cause =
                    format!("the .cpg file names the unknown encoding {}", quote(name.as_bytes()));
                input.error(Place::Whole, cause, "export the layer as UTF-8, or remove that file")
            })?),
            None => DRIVERS
                .iter()
                .find(|(driver, _)| *driver == header[29])
                .and_then(|&(_, page)| codepage::to_encoding(page)),
        };
        let [header_bytes, record_bytes] =
            [4, 5].map(|at| u16::from_le_bytes(header.as_chunks().0[at]));
        let left = u32::from_le_bytes(header.as_chunks().0[1]);
        let mut table = Self {
            input,
            encoding,
            fields: Vec::new(),
            record_bytes: record_bytes.into(),
            left,
            guessed: false,
        };
        while table.input.offset() + 32 <= header_bytes.into()
            && table.input.peek(1)?.first() != Some(&END_OF_FIELDS)
        {
            let field = take::<32>(&mut table.input)?;
            table.fields.push((table.text(&field[..11]), field[16].into()));
        }
        let widths: usize = table.fields.iter().map(|(_, width)| width).sum();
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
        match self.encoding {
            Some(encoding) => encoding.decode_without_bom_handling(bytes).0.into(),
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
            return Err(self.input.error(place, cause, CUT_SHORT));
        };
        self.input.consume(record.len());
        self.left = left;
        self.guessed |= self.encoding.is_none() && str::from_utf8(&record).is_err();
        let mut end = 1;
        let field = |(name, width): &(String, usize)| {
            end += width;
            (name.clone(), self.text(&record[end - width..end]))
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
