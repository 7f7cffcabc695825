//! The layouts, and the one table that leads from a layout to the code that serves it.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use serde::Serialize;
use tinpack_core::raw::{
    Header, LAYOUT_IMPLICIT, LAYOUT_OPTIMAL, LAYOUT_PIECES, LAYOUT_SCHNYDER, MAGIC,
};

use crate::export::Unpacked;
use crate::{Blob, Builder, Error, Kind, QueryError, Report, Result, Source, Summary};
use crate::{implicit, map, optimal, pieces, schnyder};

/// How a blob is laid out. It parses from the name that it displays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Layout {
    /// Small pieces under an index. It takes any mesh or map, and has every query.
    #[default]
    Pieces,
    /// The input's points and nothing else, in an order that is the index.
    Implicit,
    /// The fewest bits of connectivity, for navigating a surface with the shape of a sphere.
    Optimal,
    /// Six references a vertex, in the input's vertex order, for navigating quickly.
    Schnyder6n,
    /// Five references a vertex, in the input's vertex order.
    Schnyder5n,
    /// Four references a vertex, in an order of its own.
    Schnyder4n,
    /// Six references a vertex, with the far end of an edge in constant time.
    Schnyder6nTarget,
}

const NAMES: [(Layout, &str); 7] = [
    (Layout::Pieces, "pieces"),
    (Layout::Implicit, "implicit"),
    (Layout::Optimal, "optimal"),
    (Layout::Schnyder6n, "schnyder-6n"),
    (Layout::Schnyder5n, "schnyder-5n"),
    (Layout::Schnyder4n, "schnyder-4n"),
    (Layout::Schnyder6nTarget, "schnyder-6n-target"),
];

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize].1)
    }
}

impl Layout {
    /// What the faces of a blob of this `kind` are called, in the singular and the plural.
    #[doc(hidden)]
    pub fn faces_of(self, kind: Kind) -> [&'static str; 2] {
        match (kind, self) {
            (Kind::Polygons, Self::Implicit) => ["region", "regions"],
            (Kind::Lines, Self::Implicit) => ["segment", "segments"],
            (Kind::Polygons | Kind::Lines, _) => ["feature", "features"],
            (_, Self::Optimal) => ["face", "faces"],
            _ => ["triangle", "triangles"],
        }
    }
}

impl FromStr for Layout {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::options::named(name, "a layout", &NAMES.map(|(layout, _)| layout))
    }
}

/// Packs the sources into the file, or into the returned bytes if there is none.
type Build = fn(&Builder, &mut [&mut dyn Source], Option<&Path>) -> Result<(Vec<u8>, Report)>;

/// What every layout does.
pub(crate) struct Codec {
    pub build: Build,
    /// Checks the header, in constant time. The functions below are only given blobs that pass.
    pub open: fn(&[u8]) -> tinpack_core::Result<()>,
    pub summary: fn(&Blob) -> Result<Summary>,
    /// Checks every byte against its checksum.
    pub checksums: fn(&Blob) -> Result<()>,
    /// Checks the structure of a blob whose checksums are right.
    pub verify: fn(&Blob) -> crate::verify::Checked,
    /// Hands over the content of a blob whose checksums are right.
    pub unpack: fn(&Blob, &mut dyn Unpacked) -> Result<()>,
}

impl Codec {
    pub fn to_build(layout: Layout, map: bool) -> &'static Self {
        match layout {
            Layout::Pieces if map => &map::CODEC,
            Layout::Pieces => &pieces::CODEC,
            Layout::Implicit => &implicit::CODEC,
            Layout::Optimal => &optimal::CODEC,
            _ => &schnyder::CODEC,
        }
    }

    /// The one that opens `bytes`.
    pub fn to_read(bytes: &[u8]) -> tinpack_core::Result<&'static Self> {
        if !bytes.starts_with(&MAGIC) {
            return Err(QueryError::NotABlob);
        }
        let byte = |at: usize| bytes.get(at).copied().ok_or(QueryError::Truncated);
        let kind = byte(std::mem::offset_of!(Header, kind))?;
        let map = kind == Kind::Polygons as u8 || kind == Kind::Lines as u8;
        let codec = match byte(std::mem::offset_of!(Header, layout))? {
            LAYOUT_PIECES if map => &map::CODEC,
            LAYOUT_PIECES => &pieces::CODEC,
            LAYOUT_IMPLICIT => &implicit::CODEC,
            LAYOUT_OPTIMAL => &optimal::CODEC,
            LAYOUT_SCHNYDER => &schnyder::CODEC,
            _ => return Err(QueryError::Unsupported),
        };
        match (codec.open)(bytes) {
            Err(QueryError::WrongKind) => Err(QueryError::Unsupported),
            opened => opened.map(|()| codec),
        }
    }
}
