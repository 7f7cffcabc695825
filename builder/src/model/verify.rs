//! Checking a whole blob: its checksums first, and then that its parts agree with each other.
//!
//! Right checksums do not make a number sensible, so a layout's check bounds each one before any
//! arithmetic is done with it.

use std::fmt::Display;

use tinpack_core::raw::Container;

use super::blob::RawBlob;
use crate::{Error, Place, Result};

/// What is wrong, and where.
pub(crate) struct Flaw(pub String);

pub(crate) type Checked<T = ()> = std::result::Result<T, Flaw>;

impl From<tinpack_core::Error> for Flaw {
    fn from(error: tinpack_core::Error) -> Self {
        Self(match error {
            tinpack_core::Error::Corrupt(part) => format!("decoding fails in the {part}"),
            _ => "a reference leads nowhere".to_owned(),
        })
    }
}

impl Flaw {
    /// Makes the closure that `map_err` wants to put a place in front of a flaw.
    pub(crate) fn within(what: &str, which: impl Display) -> impl FnOnce(Self) -> Self {
        move |flaw| Self(format!("{what} {which}: {}", flaw.0))
    }
}

pub(crate) fn require(holds: bool, otherwise: &str) -> Checked {
    if holds { Ok(()) } else { Err(Flaw(otherwise.to_owned())) }
}

impl RawBlob {
    /// Checks every checksum, and then the structure.
    pub fn verify(&self) -> Result<()> {
        (self.codec.checksums)(self)?;
        let length = self.summary()?.sizes.bytes;
        let trailing = self.bytes().len() as u64 - length;
        if trailing > 0 {
            let place = Place::Byte(length);
            let cause = format!("the blob ends here, and the file is longer by {trailing}");
            return Err(Error::input(&self.name, place, cause, "cut it there, or copy it again"));
        }
        (self.codec.verify)(self).map_err(|flaw| self.unsound(flaw))
    }

    pub(crate) fn unsound(&self, Flaw(flaw): Flaw) -> Error {
        let cause = format!("the checksums are right but the blob is unsound: {flaw}");
        Error::input(&self.name, Place::Whole, cause, "build it again from its source")
    }

    /// The checksums of a blob that has a table of sections.
    pub(crate) fn verify_sections(&self) -> Result<()> {
        self.check(Container { bytes: self.whole()? }.verify(|ranges| self.checksum(ranges)))
    }

    /// The CRC-32 of some ranges, each an offset and a length, taken one after the other.
    pub(crate) fn checksum(&self, ranges: &[(u64, u64)]) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        let mut resident = self.resident();
        for &(offset, len) in ranges {
            for part in self.bytes()[offset as usize..][..len as usize].chunks(1 << 16) {
                resident.touch();
                hasher.update(part);
            }
        }
        hasher.finalize()
    }
}
