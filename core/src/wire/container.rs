//! What every blob shares, whatever its layout: a header, a table of sections, and checksums.
//!
//! ```text
//! Header | SectionEntry * sections | section bytes, back to back | PADDING zero bytes
//! ```

use core::mem::offset_of;

use zerocopy::little_endian::{U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::storage::{Window, field, word};
use crate::{Error, Part, Result};

/// The first bytes of a blob.
pub const MAGIC: [u8; 4] = *b"\x89TIN";
/// The format version that this release writes.
pub const VERSION: u16 = 1;
/// Zero bytes at the end, so that a word can be loaded at the last field.
pub const PADDING: u64 = 8;
/// The most sections in a blob, which keeps opening O(1).
pub const MAX_SECTIONS: u32 = 32;

/// The bits of [`Header::features`]. A blob sets only those that it needs, so that older readers
/// can open whatever they would answer rightly.
pub mod feature {
    /// x and y are the numbers of a raster's cells: see [`Scale`](crate::raw::Scale).
    pub const CELLS: u16 = 1;
    /// Some column [lacks values](crate::raw::coding::MISSING).
    pub const MISSING: u16 = 4;
    /// Some face holds a pole, so the mesh has a [`Caps`](super::Section::Caps) section.
    pub const POLES: u16 = 8;
    /// A map has columns of numbers.
    pub const MAP_COLUMNS: u16 = 64;
    /// The bits that this release can read.
    pub const KNOWN: u16 = CELLS | MISSING | POLES | MAP_COLUMNS;
}

/// What a blob holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Kind {
    /// A mesh of the plane, which can locate points.
    HeightField = 1,
    /// A mesh in space, which can only be navigated.
    Surface = 2,
    /// A map of polygons, which says what regions hold a point.
    Polygons = 3,
    /// A set of lines, which says what a vertical ray hits.
    Lines = 4,
}

/// The layout byte of a mesh or a map that is cut into pieces.
pub const LAYOUT_PIECES: u8 = 1;
/// The layout byte of a permuted array of records, which has no sections.
pub const LAYOUT_IMPLICIT: u8 = 2;
/// The layout byte of a surface in an entropy-optimal code.
pub const LAYOUT_OPTIMAL: u8 = 3;
/// The layout byte of a surface in a Schnyder table.
pub const LAYOUT_SCHNYDER: u8 = 4;

/// The start of a blob.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct Header {
    /// [`MAGIC`].
    pub magic: [u8; 4],
    /// [`VERSION`].
    pub version: U16,
    /// A [`Kind`].
    pub kind: u8,
    /// How the content is laid out.
    pub layout: u8,
    /// The length of the whole blob.
    pub bytes: U64,
    /// The [`feature`]s without which a reader would answer wrongly. It refuses unknown ones.
    pub features: U16,
    /// The entries in the section table.
    pub sections: U16,
    /// CRC-32 of the header up to this field, then the section table.
    pub checksum: U32,
}

/// Where a section lies.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct SectionEntry {
    /// A [`Section`]. Readers pass over ids that they do not know.
    pub id: U32,
    /// CRC-32 of the section.
    pub checksum: U32,
    /// Its first byte, from the start of the blob.
    pub offset: U64,
    /// Its length.
    pub bytes: U64,
}

/// The sections, by id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    /// Counts, limits and the grid, in a record that the layout defines.
    Mesh = 1,
    /// One fixed record for each column.
    Columns,
    /// Names and other text.
    Metadata,
    /// The catalog's phrases.
    Phrases,
    /// The catalog's shapes.
    Shapes,
    /// The zones.
    Zones,
    /// The links between zones: the papers' graph F.
    Links,
    /// One fixed record for each zone.
    Directory,
    /// The hierarchy of bounding boxes over the zones.
    Boxes,
    /// The split tree over the zones.
    Tree,
    /// A grid of cells, which leads into the other point-location tables.
    Cells,
    /// Coordinates that are kept apart from the connectivity.
    Vertices,
    /// A table of references between edges.
    References,
    /// The pieces of a map's borders.
    Borders,
    /// The pieces that meet each cell of a map.
    Lists,
    /// A map's overlaps, labels and source ids.
    Features,
    /// The numbers that a map keeps for each feature.
    MapColumns = 18,
    /// How far rounding moved x and y, in units: one `u32`. An exact blob has no such section.
    Rim = 19,
    /// What lies between a mesh of longitudes and the poles that it holds.
    Caps = 21,
}

/// The part of a blob that a section id belongs to.
pub fn part_of(id: u32) -> Part {
    const PARTS: [Part; 16] = {
        use Part::*;
        [
            Header, Metadata, Metadata, Catalog, Catalog, Zone, Links, Zone, Index, Index, Index,
            Geometry, Links, Geometry, Index, Metadata,
        ]
    };
    PARTS.get((id as usize).wrapping_sub(1)).copied().unwrap_or(Part::Header)
}

const HEADER_BYTES: u32 = size_of::<Header>() as u32;
const ENTRY_BYTES: u32 = size_of::<SectionEntry>() as u32;

/// A blob whose header has been checked.
#[derive(Clone, Copy)]
pub struct Container<S> {
    /// The blob's bytes.
    pub bytes: S,
}

impl<S: Window> Container<S> {
    /// Checks the header. The storage may go on past the blob, as a flash partition does.
    pub fn open(bytes: S) -> Result<Self> {
        let error = if field!(bytes, Header, magic) != MAGIC {
            Error::NotABlob
        } else if bytes.size() < HEADER_BYTES.into() {
            Error::Truncated
        } else if field!(bytes, Header, version) != VERSION
            || field!(bytes, Header, features).get() & !feature::KNOWN != 0
        {
            Error::Unsupported
        } else if bytes.size() < word(bytes, offset_of!(Header, bytes)) {
            Error::Truncated
        } else if field!(bytes, Header, sections).get() > MAX_SECTIONS as u16 {
            Error::Corrupt(Part::Header)
        } else {
            return Ok(Self { bytes });
        };
        Err(error)
    }

    /// The header.
    pub fn header(self) -> Header {
        self.bytes.load(0)
    }

    /// Whether the blob needs any of these [`feature`]s.
    #[inline(always)]
    pub fn needs(self, features: u16) -> bool {
        field!(self.bytes, Header, features).get() & features != 0
    }

    /// The section table.
    pub fn entries(self) -> impl Iterator<Item = SectionEntry> {
        let count = u32::from(self.header().sections.get()).min(MAX_SECTIONS);
        (0..count)
            .map(move |i| self.bytes.load(i.wrapping_mul(ENTRY_BYTES).wrapping_add(HEADER_BYTES)))
    }

    /// A section's bytes and its length.
    #[inline(never)]
    pub fn section(self, section: Section) -> Result<(S, u64)> {
        let mut entry = self.bytes.tail(HEADER_BYTES.into());
        for _ in 0..field!(self.bytes, Header, sections).get() {
            let (offset, len) = (
                word(entry, offset_of!(SectionEntry, offset)),
                word(entry, offset_of!(SectionEntry, bytes)),
            );
            let end = offset.saturating_add(len).saturating_add(PADDING);
            if field!(entry, SectionEntry, id) == section as u32
                && end <= word(self.bytes, offset_of!(Header, bytes))
            {
                return Ok((self.bytes.tail(offset), len));
            }
            entry = entry.tail(ENTRY_BYTES.into());
        }
        Err(Error::Corrupt(Part::Header))
    }

    /// How far outside every face a point is still inside, in units. It is 0 for an exact blob.
    #[inline(always)]
    pub fn rim(self) -> u32 {
        self.section(Section::Rim).map_or(0, |(bytes, _)| u32::from_le(bytes.load(0)))
    }

    /// Checks every byte. `checksum` gives the CRC-32 of some ranges of the blob, each an offset
    /// and a length, taken one after the other.
    pub fn verify(self, mut checksum: impl FnMut(&[(u64, u64)]) -> u32) -> Result<()> {
        let header = self.header();
        let table = u64::from(header.sections.get()).wrapping_mul(ENTRY_BYTES.into());
        let mut end = table.wrapping_add(HEADER_BYTES.into());
        let covered = [(0, u64::from(HEADER_BYTES - 4)), (HEADER_BYTES.into(), table)];
        if end > header.bytes.get() || checksum(&covered) != header.checksum.get() {
            return Err(Error::Corrupt(Part::Header));
        }
        for entry in self.entries() {
            let range = (entry.offset.get(), entry.bytes.get());
            let follows = range.0 == end;
            end = end.saturating_add(range.1);
            if !follows || end > header.bytes.get() || checksum(&[range]) != entry.checksum.get() {
                return Err(Error::Corrupt(part_of(entry.id.get())));
            }
        }
        let padded = end.checked_add(PADDING) == Some(header.bytes.get());
        if !padded || self.bytes.tail(end).load::<u64>(0) != 0 {
            return Err(Error::Corrupt(Part::Header));
        }
        Ok(())
    }

    /// The checksum that [`verify`](Self::verify) wants, for any storage.
    pub fn checksum(self, ranges: &[(u64, u64)]) -> u32 {
        // CRC-32, bit by bit: it needs no table, and no arithmetic that could overflow.
        let mut crc = u32::MAX;
        for &(offset, len) in ranges {
            for at in offset..offset.saturating_add(len) {
                crc ^= u32::from(self.bytes.tail(at).load::<u8>(0));
                for _ in 0..8 {
                    crc = crc >> 1 ^ 0xedb8_8320 & (crc & 1).wrapping_neg();
                }
            }
        }
        !crc
    }
}
