//! Checking a whole blob: its checksums first, and then that its parts agree with each other.
//!
//! The structure is read through the decoder that queries use, one zone at a time. Right checksums
//! do not make a number sensible, so each is bounded before any arithmetic is done with it.

mod header;
mod index;
mod navigation;
mod zone;

use std::fmt::Display;

use tinpack_core::raw::{MeshHeader, Section, Tables, tables};
use tinpack_core::{Column, Mesh};

use crate::{Blob, Error, Place, Result};

/// The pieces that are kept decoded: those of a zone and of the zones next to it.
const CACHED_PIECES: usize = 256;

/// What is wrong, and where.
struct Flaw(String);

type Checked<T = ()> = std::result::Result<T, Flaw>;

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
    fn within(what: &str, which: impl Display) -> impl FnOnce(Self) -> Self {
        move |flaw| Self(format!("{what} {which}: {}", flaw.0))
    }
}

fn require(holds: bool, otherwise: &str) -> Checked {
    if holds { Ok(()) } else { Err(Flaw(otherwise.to_owned())) }
}

/// The blob that is being checked.
struct Subject<'a> {
    blob: &'a Blob,
    mesh: Mesh<&'a [u8]>,
    tables: Tables<&'a [u8]>,
    header: MeshHeader,
    vertex_columns: Vec<Column>,
}

impl<'a> Subject<'a> {
    fn section(&self, section: Section) -> Checked<&'a [u8]> {
        let (bytes, len) = self.tables.container.section(section)?;
        bytes.get(..len as usize).ok_or_else(|| Flaw(format!("section {section:?} is cut short")))
    }
}

impl Blob {
    /// Reads the whole blob, in bounded memory, and checks every checksum and then the structure:
    /// counts, ids, shapes, neighbours, boxes, columns, the index and the reported sizes.
    ///
    /// # Errors
    /// [`Error::Blob`] if a checksum is wrong. Any other flaw is an [`Error::Input`] that names
    /// the section, zone, triangle or vertex.
    pub fn verify(&self) -> Result<()> {
        self.verify_checksums()?;
        let container = tables(&self.mesh()).container;
        let trailing = self.bytes().len() as u64 - container.header().bytes.get();
        if trailing > 0 {
            let place = Place::Byte(container.header().bytes.get());
            let cause = format!("the blob ends here, and the file is longer by {trailing}");
            return Err(Error::input(&self.name, place, cause, "cut it there, or copy it again"));
        }
        self.verify_structure().map_err(|Flaw(flaw)| {
            let cause = format!("the checksums are right but the blob is unsound: {flaw}");
            Error::input(&self.name, Place::Whole, cause, "build it again from its source")
        })
    }

    pub(crate) fn verify_checksums(&self) -> Result<()> {
        self.check(tables(&self.mesh()).container.verify(|ranges| self.checksum(ranges)))
    }

    fn checksum(&self, ranges: &[(u64, u64)]) -> u32 {
        let (mut hasher, mut resident) = (crc32fast::Hasher::new(), self.resident());
        for &(offset, len) in ranges {
            for part in self.bytes()[offset as usize..][..len as usize].chunks(1 << 16) {
                resident.touch();
                hasher.update(part);
            }
        }
        hasher.finalize()
    }

    fn verify_structure(&self) -> Checked {
        let mesh = self.mesh();
        let tables = *tables(&mesh);
        let mut subject =
            Subject { blob: self, mesh, tables, header: tables.header(), vertex_columns: vec![] };
        header::check(&subject).map_err(Flaw::within("section", "Mesh"))?;
        subject.vertex_columns =
            header::columns(&subject).map_err(Flaw::within("section", "Columns"))?;
        let totals = zone::check_all(&subject)?;
        header::check_totals(&subject, &totals).map_err(Flaw::within("section", "Mesh"))?;
        index::check_hierarchy(&subject).map_err(Flaw::within("section", "Boxes"))?;
        navigation::check_vertices(&subject)
    }
}
