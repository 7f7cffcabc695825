//! The input formats: their names, and telling one from another.
//!
//! To add a format, add a variant of [`Format`], a row of [`READERS`], and a module with
//! `recognise` and `read` in the folder for its kind.

use std::fmt;
use std::str::FromStr;

use self::Holds::{Map, Mesh, Samples};
use super::bytes::input::{Input, extension};
use super::input_file::Settings;
use super::map::{flatgeobuf, geojson, geopackage, kml, shapefile};
use super::mesh::{
    adcirc, dhi, gmsh, landxml, netcdf, obj, off, ply, selafin, sms, stl, tinshift, triangle, vtk,
};
use super::points;
use super::text::lines::Lines;
use super::text::words::Words;
use super::unread;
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
    /// A PROJ triangulation, in JSON: `tinshift`.
    Tinshift,
    /// A surface in LandXML: `landxml`.
    LandXml,
    /// Gmsh 2.2 or 4.1, ASCII or binary: `gmsh`.
    Gmsh,
    /// SMS .2dm: `2dm`.
    Sms,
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
    /// LiDAR points, as LAS or LAZ: `las`.
    Las,
    /// A GeoTIFF raster of heights: `geotiff`.
    GeoTiff,
    /// A table of x, y and z: `xyz`.
    Xyz,
    /// A mesh in netCDF 3 or 4, as UGRID, ADCIRC, SCHISM and FVCOM write it: `netcdf`.
    NetCdf,
    /// TELEMAC's Selafin: `selafin`.
    Selafin,
    /// DHI MIKE .mesh: `dhi`.
    Dhi,
    /// Triangle's .node and .ele: `triangle`.
    Triangle,
    /// VTK, as legacy .vtk, .vtu or .vtp: `vtk`.
    Vtk,
    /// An SRTM tile: `hgt`.
    Hgt,
    /// An ESRI ASCII grid: `asc`.
    EsriAscii,
    /// A layer of polygons or lines in a GeoPackage: `geopackage`.
    GeoPackage,
    /// FlatGeobuf polygons or lines: `flatgeobuf`.
    FlatGeobuf,
    /// The polygons or lines of KML, or of a KMZ: `kml`.
    Kml,
}

type Read = fn(Input, &Settings, &mut dyn Sink) -> Result<()>;
type Recognise = fn(&[u8]) -> Result<bool>;

/// What a format holds, and so how it is read.
#[derive(Clone, Copy)]
pub(super) enum Holds {
    Mesh(Read),
    Map(Read),
    /// Heights with no mesh.
    Samples,
}

struct Reader {
    format: Format,
    /// The format's own name, then its other names and extensions, with spaces between them.
    names: &'static str,
    /// Whether the start of a file looks like this format.
    recognise: Recognise,
    holds: Holds,
    /// Those of `--layer`, `--band` and `--time` that it takes.
    takes: &'static [&'static str],
}

const fn row(format: Format, names: &'static str, recognise: Recognise, holds: Holds) -> Reader {
    Reader { format, names, recognise, holds, takes: &[] }
}

const fn raster(format: Format, names: &'static str, recognise: Recognise) -> Reader {
    Reader { takes: &["--band"], ..row(format, names, recognise, Samples) }
}

impl Reader {
    fn name(&self) -> &'static str {
        self.names.split(' ').next().unwrap_or_default()
    }
}

/// In the order in which content is tried.
#[rustfmt::skip]
const READERS: &[Reader] = &[
    row(Format::GeoJson, "geojson geojsonl geojsons", geojson::recognise,
        Map(|input, _, sink| geojson::read(input, sink))),
    row(Format::Shapefile, "shapefile shp", shapefile::recognise,
        Map(|input, _, sink| shapefile::read(input, sink))),
    Reader { takes: &["--layer"], ..row(Format::GeoPackage, "geopackage gpkg", geopackage::recognise,
        Map(|input, settings, sink| geopackage::read(input, settings.layer.as_deref(), sink))) },
    row(Format::FlatGeobuf, "flatgeobuf fgb", flatgeobuf::recognise,
        Map(|input, _, sink| flatgeobuf::read(input, sink))),
    Reader { takes: &["--layer"], ..row(Format::Kml, "kml kmz", |head| has_element(head, b"kml"),
        Map(|input, settings, sink| kml::read(input, settings.layer.as_deref(), sink))) },

    Reader { takes: &["--layer", "--time"],
        ..row(Format::NetCdf, "netcdf nc nc4 cdf", is_netcdf, Mesh(netcdf::read)) },
    Reader { takes: &["--time"],
        ..row(Format::Selafin, "selafin slf ser serafin", selafin::recognise, Mesh(selafin::read)) },
    row(Format::Vtk, "vtk vtu vtp", vtk::recognise, Mesh(vtk::read)),
    row(Format::Dhi, "dhi mesh", dhi::recognise, Mesh(dhi::read)),
    row(Format::Tinshift, "tinshift", tinshift::recognise,
        Mesh(|input, _, sink| tinshift::read(input, sink))),
    row(Format::LandXml, "landxml", |head| has_element(head, b"landxml"),
        Mesh(|input, settings, sink| landxml::read(input, settings.surface.as_deref(), sink))),
    row(Format::Gmsh, "gmsh msh", gmsh::recognise, Mesh(|input, _, sink| gmsh::read(input, sink))),
    row(Format::Sms, "2dm sms", sms::recognise, Mesh(|input, _, sink| sms::read(input, sink))),
    row(Format::Ply, "ply", ply::recognise, Mesh(|input, _, sink| ply::read(input, sink))),
    row(Format::Off, "off coff noff", off::recognise, Mesh(|input, _, sink| off::read(input, sink))),
    row(Format::Stl, "stl", stl::recognise, Mesh(|input, _, sink| stl::read(input, sink))),
    row(Format::Adcirc, "adcirc fort.14 14 schism gr3 ll", adcirc::recognise,
        Mesh(|input, _, sink| adcirc::read(input, sink))),
    row(Format::Triangle, "triangle node ele", triangle::recognise, Mesh(triangle::read)),
    row(Format::Obj, "obj", obj::recognise, Mesh(|input, _, sink| obj::read(input, sink))),

    row(Format::Las, "las laz", is_las, Samples),
    raster(Format::GeoTiff, "geotiff tif tiff", is_tiff),
    raster(Format::Hgt, "hgt srtm", |_| Ok(false)),
    raster(Format::EsriAscii, "asc aaigrid", is_esri_ascii),
    row(Format::Xyz, "xyz csv tsv", points::recognise, Samples),
];

fn is_netcdf(head: &[u8]) -> Result<bool> {
    Ok(matches!(head, [b'C', b'D', b'F', 1 | 2 | 5, ..] | [0x89, b'H', b'D', b'F', ..]))
}

fn is_las(head: &[u8]) -> Result<bool> {
    Ok(head.starts_with(b"LASF") && head.get(24) == Some(&1))
}

fn is_tiff(head: &[u8]) -> Result<bool> {
    Ok(matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]))
}

/// The keywords in the header of an ESRI ASCII grid.
#[rustfmt::skip]
pub(super) const GRID_KEYWORDS: [&str; 11] = [
    "ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy",
    "nodata_value", "nodata",
];

fn is_esri_ascii(head: &[u8]) -> Result<bool> {
    let mut words = Words::new(Lines::new(Input::from_bytes(head))?.into_input()?, None);
    for _ in 0..4 {
        let word = words.next()?;
        if !GRID_KEYWORDS.iter().any(|keyword| word.eq_ignore_ascii_case(keyword.as_bytes())) {
            return Ok(false);
        }
        words.next()?;
    }
    Ok(true)
}

/// Whether XML has an element of this lower-case `name`. This is outside the readers' modules, so
/// that a format is recognised even when its feature is off.
fn has_element(head: &[u8], name: &[u8]) -> Result<bool> {
    let mut input = Lines::new(Input::from_bytes(head))?.into_input()?;
    let text = input.peek(HEAD)?.to_ascii_lowercase();
    let mut tags = text.split(|&byte| byte == b'<').skip(1);
    let names =
        |tag: &[u8]| tag.split(|byte| b":> \t\r\n".contains(byte)).take(2).any(|word| word == name);
    Ok(tags.any(|tag| !tag.starts_with(b"!") && names(tag)))
}

impl Format {
    /// The format that the content shows. The name settles ties, and decides if the content cannot.
    pub(super) fn detect(input: &mut Input) -> Result<Self> {
        // A file of exactly the header's length may be a truncated one of another format, and not
        // an STL with no facets.
        if stl::has_binary_length(input)? && input.length() != Some(stl::HEADER as u64) {
            return Ok(Self::Stl);
        }
        let extension = extension(&input.path).unwrap_or_default();
        let named: Option<Self> = extension.parse().ok();
        // Its heights could be taken for anything, and nothing else has that name.
        if named == Some(Self::Hgt) {
            return Ok(Self::Hgt);
        }
        let head = input.peek(HEAD)?;
        let head = &head[..head.len().min(HEAD)];
        let shows = |format: &Self| matches!((format.reader().recognise)(head), Ok(true));
        let all = named.into_iter().chain(READERS.iter().map(|reader| reader.format));
        // Most meshes would pass for a table of numbers, so that is the last resort.
        let shown = all.filter(|&format| format != Self::Xyz).find(shows);
        let (marked, called) = (unread::by_content(head), unread::by_extension(&extension));
        let other = match shown {
            // Other formats are built on netCDF, HDF5 and JSON, and a tar holds files as they are.
            Some(Self::NetCdf) => called,
            Some(Self::GeoJson) if named != shown => marked,
            Some(_) => marked.filter(|_| called.is_some()),
            None if named == Some(Self::Xyz) && shows(&Self::Xyz) => None,
            None => marked.or(called.filter(|_| named.is_none())),
        };
        let table = || Some(Self::Xyz).filter(shows);
        // Tables of points are called .asc too.
        let named = named.filter(|&named| named != Self::EsriAscii || table().is_none());
        match (other, shown.or(named).or_else(table)) {
            (Some(other), _) => Err(other.refusal(input)),
            (None, Some(format)) => Ok(format),
            (None, None) => {
                let remedy = format!("convert it to one of {}, or name its format", Self::list());
                Err(input.error(Place::Whole, "this is not a known mesh format", &remedy))
            }
        }
    }

    pub(super) fn holds(self) -> Holds {
        self.reader().holds
    }

    /// The error for a format whose cargo `feature` is off.
    #[cfg(not(all(
        feature = "terrain",
        feature = "kml",
        feature = "landxml",
        feature = "netcdf"
    )))]
    pub(super) fn left_out(self, input: &Input, feature: &str) -> Error {
        let remedy = format!("compile tinpack with its `{feature}` feature");
        input.error(Place::Whole, format!("this build cannot read {self}"), &remedy)
    }

    pub(super) fn is_map(self) -> bool {
        matches!(self.holds(), Map(_))
    }

    /// Whether it takes `--layer`, `--band` or `--time`.
    pub(super) fn takes(self, option: &str) -> bool {
        self.reader().takes.contains(&option)
    }

    /// The name of every format.
    #[doc(hidden)]
    pub fn names() -> impl Iterator<Item = &'static str> {
        READERS.iter().map(Reader::name)
    }

    fn reader(self) -> &'static Reader {
        READERS.iter().find(|reader| reader.format == self).expect("every format has a row")
    }

    fn list() -> String {
        let entry = |reader: &Reader| match reader.format {
            Self::Adcirc => "adcirc (fort.14, .gr3, .ll)",
            _ => reader.name(),
        };
        Vec::from_iter(READERS.iter().map(entry)).join(", ")
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let wanted = name.trim_start_matches('.').to_ascii_lowercase();
        let reader = READERS.iter().find(|reader| reader.names.split(' ').any(|it| it == wanted));
        reader.map(|reader| reader.format).ok_or_else(|| {
            Error::Options(format!("{name:?} is not a mesh format; use one of {}", Self::list()))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.reader().name())
    }
}
