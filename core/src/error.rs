//! Why a blob could not answer. "Outside" is no error: queries say it with `None`.

use core::fmt;

/// The result of a call that reads a blob.
pub type Result<T> = core::result::Result<T, Error>;

/// Why a blob could not be opened or a query could not be answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The bytes do not start as a blob does.
    NotABlob,
    /// The blob has a format version, layout or feature that this release does not know.
    Unsupported,
    /// The storage ends before the blob does.
    Truncated,
    /// The named part of the blob contradicts itself.
    Corrupt(Part),
    /// The storage failed. The blob may be sound, and the query may be tried again.
    Read,
    /// The workspace is too small: see [`Mesh::workspace_words`](crate::Mesh::workspace_words).
    Workspace,
    /// The mesh is a surface in space, so an (x, y) point does not name one triangle.
    NotAHeightField,
    /// The blob is sound, but of a kind or a layout that has no such query.
    WrongKind,
    /// An argument does not belong to this mesh or this triangle, or a result does not fit its
    /// type.
    OutOfRange,
    /// The point is inside, but the column has no value there. A query that gives a float gives NaN
    /// instead.
    NoValue,
    /// The blob needs one of the [`decoders`](crate::decoders) that this program has left out.
    DecoderLeftOut,
}

/// A part of a blob, for [`Error::Corrupt`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Part {
    /// The header, the section table or the counts.
    Header,
    /// Column names and descriptions.
    Metadata,
    /// The shared shapes and phrases.
    Catalog,
    /// A zone, or the directory of zones.
    Zone,
    /// The links between zones, pieces or edges.
    Links,
    /// The point-location tables.
    Index,
    /// Coordinates or borders that lie outside any zone.
    Geometry,
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Header => "header",
            Self::Metadata => "metadata",
            Self::Catalog => "catalog",
            Self::Zone => "zones",
            Self::Links => "links",
            Self::Index => "point-location tables",
            Self::Geometry => "geometry",
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotABlob => "not a tinpack blob",
            Self::Unsupported => "the blob needs a newer release of tinpack",
            Self::Truncated => "the blob is cut short",
            Self::Corrupt(part) => return write!(f, "the blob is damaged in its {part}"),
            Self::Read => "the storage could not be read",
            Self::Workspace => "the workspace is too small for this blob and this query",
            Self::NotAHeightField => {
                "the mesh is a surface in space, not a height field, so an (x, y) point does not \
                 name one triangle"
            }
            Self::WrongKind => "the blob's kind or layout has no such query",
            Self::OutOfRange => "an argument or a result is out of range",
            Self::NoValue => "the column has no value here",
            Self::DecoderLeftOut => {
                "the blob needs a decoder that this program leaves out; `tinpack info` names them"
            }
        })
    }
}

impl core::error::Error for Error {}
