//! Text that describes a blob: a run of postcard pairs `(tag: u16, text: &str)`.

use crate::{Error, Part, Result};

/// A column's name. These come in column order.
pub const TAG_COLUMN: u16 = 1;
/// The coordinate reference system.
pub const TAG_CRS: u16 = 2;

/// The `nth` text that has `tag`, borrowed from the section. Unknown tags are passed over.
pub fn find(mut section: &[u8], tag: u16, mut nth: usize) -> Result<Option<&str>> {
    while !section.is_empty() {
        let ((found, text), rest) = postcard::take_from_bytes::<(u16, &str)>(section)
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
