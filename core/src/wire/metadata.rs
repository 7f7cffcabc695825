//! Text that describes a blob: a run of postcard pairs `(tag: u16, text: &str)`.

use core::convert::Infallible;

use postcard::{Deserializer, UnexpectedEnd, de_flavors::Flavor};
use serde::Deserialize;

use crate::{Error, Part};

/// A column's name. These come in column order.
pub const TAG_COLUMN: u16 = 1;
/// The coordinate reference system.
pub const TAG_CRS: u16 = 2;
/// The name of the property that a map's labels came from.
pub const TAG_LABEL: u16 = 3;
/// How far `z` may be from a sample of the terrain that was thinned, as a decimal.
pub const TAG_MAX_ERROR: u16 = 4;
/// Present, and empty, if `z` is a depth, which is positive downwards.
pub const TAG_DEPTH: u16 = 6;

/// Stands in for postcard's own slice reader, whose pointer arithmetic the compiler cannot prove
/// free of overflow.
struct Unread<'a>(&'a [u8]);

impl<'a> Flavor<'a> for Unread<'a> {
    type Remainder = &'a [u8];
    type PopError = UnexpectedEnd;
    type FinalizeError = Infallible;

    fn pop(&mut self) -> Result<u8, UnexpectedEnd> {
        self.0.split_off_first().copied().ok_or(UnexpectedEnd)
    }

    fn try_take_n(&mut self, count: usize) -> Result<&'a [u8], UnexpectedEnd> {
        self.0.split_off(..count).ok_or(UnexpectedEnd)
    }

    fn finalize(self) -> Result<&'a [u8], Infallible> {
        Ok(self.0)
    }
}

/// The `nth` text that has `tag`, borrowed from the section. Unknown tags are passed over.
pub fn find(mut section: &[u8], tag: u16, mut nth: usize) -> crate::Result<Option<&str>> {
    while !section.is_empty() {
        let mut reader = Deserializer::from_flavor(Unread(section));
        let ((found, text), rest) = <(u16, &str)>::deserialize(&mut reader)
            .and_then(|pair| Ok((pair, reader.finalize()?)))
            .map_err(|_| Error::Corrupt(Part::Metadata))?;
        if found == tag {
            match nth.checked_sub(1) {
                Some(fewer) => nth = fewer,
                None => return Ok(Some(text)),
            }
        }
        section = rest;
    }
    Ok(None)
}
