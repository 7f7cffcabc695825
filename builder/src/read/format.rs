//! The mesh formats: their names, and telling one from another.
//!
//! A format is a variant, a row of [`READERS`] and a module with `recognise` and `read`.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::input::Input;
use super::{adcirc, geojson, obj, off, ply, shapefile, stl};
use crate::{Error, Place, Result, Sink};

/// How much of a file's start decides its format.
const HEAD: usize = 64 << 10;

/// A mesh file format. It parses from its name or from any of its extensions, in any letter case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// GeoJSON polygons or lines: `geojson`.
    GeoJson,
    /// An ESRI Shapefile of polygons or lines, with its `.dbf` beside it: `shapefile`.
    Shapefile,
    /// Stanford PLY, ASCII or binary: `ply`.
    Ply,
    /// Geomview OFF: `off`.
    Off,
    /// STL, ASCII or binary: `stl`.
    Stl,
    /// ADCIRC fort.14, and SCHISM .gr3 and .ll, which share its layout: `adcirc`.
    Adcirc,
    /// Wavefront OBJ: `obj`.
    Obj,
}

struct Reader {
    format: Format,
    /// The format's own name, then its other names and extensions.
    names: &'static [&'static str],
    /// Whether the start of a file looks like this format.
    recognise: fn(&[u8]) -> Result<bool>,
    read: fn(Input, &mut dyn Sink) -> Result<()>,
}

/// In the order of the variants, which is also the order in which content is tried.
const READERS: [Reader; 7] = [
    Reader {
        format: Format::GeoJson,
        names: &["geojson", "geojsonl", "geojsons"],
        recognise: geojson::recognise,
        read: geojson::read,
    },
    Reader {
        format: Format::Shapefile,
        names: &["shapefile", "shp"],
        recognise: shapefile::recognise,
        read: shapefile::read,
    },
    Reader { format: Format::Ply, names: &["ply"], recognise: ply::recognise, read: ply::read },
    Reader {
        format: Format::Off,
        names: &["off", "coff", "noff"],
        recognise: off::recognise,
        read: off::read,
    },
    Reader { format: Format::Stl, names: &["stl"], recognise: stl::recognise, read: stl::read },
    Reader {
        format: Format::Adcirc,
        names: &["adcirc", "fort.14", "14", "schism", "gr3", "ll"],
        recognise: adcirc::recognise,
        read: adcirc::read,
    },
    Reader { format: Format::Obj, names: &["obj"], recognise: obj::recognise, read: obj::read },
];

impl Format {
    /// The format that the content shows. The name settles ties, and decides if the content cannot.
    pub(super) fn detect(path: &Path, input: &mut Input) -> Result<Self> {
        if stl::has_binary_length(input)? {
            return Ok(Self::Stl);
        }
        let named = Self::of_path(path);
        let head = input.peek(HEAD)?;
        let head = &head[..head.len().min(HEAD)];
        let mut readers = named.map(Self::reader).into_iter().chain(&READERS);
        let shown = readers.find(|reader| matches!((reader.recognise)(head), Ok(true)));
        shown.map(|reader| reader.format).or(named).ok_or_else(|| {
            let remedy = format!("convert it to one of {}, or name its format", Self::list());
            input.error(Place::Whole, "this is not a known mesh format", &remedy)
        })
    }

    pub(super) fn read(self, input: Input, sink: &mut dyn Sink) -> Result<()> {
        (self.reader().read)(input, sink)
    }

    pub(super) fn is_map(self) -> bool {
        matches!(self, Self::GeoJson | Self::Shapefile)
    }

    fn reader(self) -> &'static Reader {
        &READERS[self as usize]
    }

    fn of_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        let (_, extension) = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?;
        extension.parse().ok()
    }

    fn list() -> String {
        let entry = |reader: &Reader| match reader.format {
            Self::Adcirc => "adcirc (fort.14, .gr3, .ll)",
            _ => reader.names[0],
        };
        READERS.each_ref().map(entry).join(", ")
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let wanted = name.trim_start_matches('.').to_ascii_lowercase();
        let reader = READERS.iter().find(|reader| reader.names.contains(&wanted.as_str()));
        reader.map(|reader| reader.format).ok_or_else(|| {
            Error::Options(format!("{name:?} is not a mesh format; use one of {}", Self::list()))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.reader().names[0])
    }
}
