//! Common formats that are not read: what each is called, and the command that converts it.

use self::Mark::{At, Has, Unmarked};
use super::bytes::input::Input;
use crate::{Error, Place};

/// What shows a format in the start of a file.
enum Mark {
    /// These bytes, at this offset.
    At(usize, &'static [u8]),
    /// This text, anywhere in the first lines.
    Has(&'static str),
    Unmarked,
}

/// A format's name, its extensions, its mark, and the remedy, in which `FILE` is the file.
pub struct Unread(&'static str, &'static str, Mark, &'static str);

impl Unread {
    pub fn refusal(&self, input: &Input) -> Error {
        let Self(name, .., remedy) = self;
        let cause = format!("this is {name}, which is not read");
        input.error(Place::Whole, cause, &filled_in(remedy, input.name()))
    }
}

const RASTER: &str = "convert it with gdal_translate FILE out.tif";
const PICTURE: &str = "if its pixels are heights, convert it with gdal_translate FILE out.tif";
const VECTOR: &str = "convert it with ogr2ogr out.geojson FILE";
const OSM: &str = "convert it with ogr2ogr out.geojson FILE multipolygons";
const MESH: &str = "convert it with meshio convert FILE out.vtu";
const MODEL: &str = "convert it with assimp export FILE out.ply";
const SOLID: &str = "mesh it with gmsh -2 FILE -o out.msh";
const CLOUD: &str = "convert it with pdal translate FILE out.laz";
pub const VTK: &str = "convert it with python -c \"import pyvista; pyvista.read('FILE').extract_surface().save('out.vtp')\"";
const MIKE: &str =
    "convert it with python -c \"import mikeio; mikeio.open('FILE').geometry.to_mesh('out.mesh')\"";
const QGIS: &str = "open it as a mesh layer in QGIS, and export that as UGRID or 2DM";

#[rustfmt::skip]
const UNREAD: &[Unread] = &[
    Unread("part of a Shapefile", "dbf shx cpg sbn sbx qix", Unmarked, "name the .shp file"),
    Unread("the CRS of a Shapefile or a raster", "prj", Unmarked, "name the .shp file or the raster"),
    Unread("a raster's side file", "tfw tifw wld aux", Has("<PAMDataset"), "name the raster"),

    Unread("compressed with xz", "xz", At(0, b"\xfd7zXZ\0"), "unpack it with xz -dk FILE"),
    Unread("compressed with bzip2", "bz2", At(4, b"1AY&SY"), "unpack it with bzip2 -dk FILE"),
    Unread("compressed with Zstandard", "zst", At(0, b"\x28\xb5\x2f\xfd"), "unpack it with zstd -d FILE"),
    Unread("a 7-Zip archive", "7z", At(0, b"7z\xbc\xaf"), "unpack it with 7z x FILE"),
    Unread("a RAR archive", "rar", At(0, b"Rar!\x1a"), "unpack it with unrar x FILE"),
    Unread("a tar archive", "tar tgz", At(257, b"ustar"), "unpack it with tar xf FILE"),

    Unread("an ERDAS Imagine raster", "img", At(0, b"EHFA_HEADER_TAG"), RASTER),
    Unread("an ESRI or ENVI binary raster", "bil bip bsq flt", Unmarked, RASTER),
    Unread("the header of an ESRI or ENVI raster", "hdr", Unmarked,
        "convert the raster beside it with gdal_translate RASTER out.tif"),
    Unread("an Arc/Info grid", "adf", Unmarked, RASTER),
    Unread("a GDAL virtual raster", "vrt", Has("<VRTDataset"), RASTER),
    Unread("a USGS DEM", "dem", Unmarked, RASTER),
    Unread("a DTED raster", "dt0 dt1 dt2", At(0, b"UHL1"), RASTER),
    Unread("a Surfer grid", "", At(0, b"DSAA"), RASTER),
    Unread("a Surfer grid", "", At(0, b"DSBB"), RASTER),
    Unread("a Surfer grid", "", At(0, b"DSRB"), RASTER),
    Unread("a GRASS ASCII raster", "", At(0, b"north:"), RASTER),
    Unread("a SAGA grid", "sdat sgrd", Unmarked, RASTER),
    Unread("an Idrisi raster", "rst", Unmarked, RASTER),
    Unread("an ER Mapper raster", "ers ecw", At(0, b"DatasetHeader"), RASTER),
    Unread("a MrSID raster", "sid", At(0, b"msid"), RASTER),
    Unread("a Binary Terrain raster", "bt", At(0, b"binterr"), RASTER),
    Unread("a PCRaster map", "", At(0, b"RUU CROSS SYSTEM"), RASTER),
    Unread("a datum grid", "gtx gsb byn isg", At(0, b"NUM_OREC"), RASTER),
    Unread("a Bathymetric Attributed Grid", "bag", Unmarked, "convert it with gdal_translate -b 1 FILE out.tif"),
    Unread("GRIB", "grib grib2 grb grb2", At(0, b"GRIB\0"), RASTER),
    Unread("HDF4", "", At(0, b"\x0e\x03\x13\x01"), RASTER),
    Unread("JPEG 2000", "jp2 j2k", At(4, b"jP  \r\n"), RASTER),
    Unread("a PNG picture", "png", At(0, b"\x89PNG"), PICTURE),
    Unread("a JPEG picture", "jpg jpeg", At(0, b"\xff\xd8\xff\xe0"), PICTURE),

    Unread("TopoJSON", "topojson", Has("\"Topology\""), VECTOR),
    Unread("Esri JSON", "", Has("\"esriGeometry"), VECTOR),
    Unread("GML", "gml", Has("opengis.net/gml"), VECTOR),
    Unread("GPX", "gpx", Has("<gpx"), "convert it with ogr2ogr out.geojson FILE tracks"),
    Unread("an AutoCAD DXF drawing", "dxf", At(0, b"AutoCAD Binary DXF"),
        "convert a map with ogr2ogr out.geojson FILE, or a surface with assimp export FILE out.ply"),
    Unread("an AutoCAD DWG drawing", "dwg", At(0, b"AC10"), "convert it with dwgread -O GeoJSON -o out.geojson FILE"),
    Unread("a MicroStation drawing", "dgn", Unmarked, VECTOR),
    Unread("a MapInfo table", "mif mid", At(0, b"!table"), VECTOR),
    Unread("part of a file geodatabase", "gdb gdbtable gdbtablx", Unmarked,
        "convert its folder with ogr2ogr out.gpkg FOLDER.gdb"),
    Unread("Parquet", "parquet geoparquet", At(0, b"PAR1"), VECTOR),
    Unread("Arrow", "arrow feather", At(0, b"ARROW1"), VECTOR),
    Unread("OpenStreetMap XML", "osm", Has("<osm "), OSM),
    Unread("OpenStreetMap PBF", "pbf", At(6, b"OSMHeader"), OSM),
    Unread("a set of map tiles", "mbtiles pmtiles mvt", At(0, b"PMTiles"), VECTOR),
    Unread("a SpatiaLite database", "sqlite spatialite", Unmarked, VECTOR),
    Unread("an Arc/Info export", "e00", At(0, b"EXP  "), VECTOR),
    Unread("an S-57 chart", "000", Unmarked, "convert it with ogr2ogr out.geojson FILE DEPARE"),
    Unread("WKT geometry", "wkt", Unmarked,
        "put it in a CSV file under the heading WKT, and convert that with ogr2ogr out.geojson in.csv"),

    Unread("a Medit mesh", "meshb", Has("MeshVersionFormatted"), MESH),
    Unread("an Abaqus mesh", "inp", Unmarked, MESH),
    Unread("a Nastran mesh", "bdf nas fem", Has("BEGIN BULK"), MESH),
    Unread("an SU2 mesh", "su2", Has("NDIME="), MESH),
    Unread("an Exodus mesh", "e exo ex2", Unmarked, MESH),
    Unread("a CGNS mesh", "cgns", Unmarked, MESH),
    Unread("a Salome MED mesh", "med", Unmarked, MESH),
    Unread("an XDMF mesh", "xdmf xmf", Has("<Xdmf"), MESH),
    Unread("a Tecplot mesh", "tec", Unmarked, MESH),
    Unread("an AFLR mesh", "ugrid", Unmarked, MESH),
    Unread("a DOLFIN mesh", "", Has("<dolfin"), "convert it with meshio convert -i dolfin-xml FILE out.vtu"),
    Unread("an I-DEAS mesh", "unv", Unmarked, "convert it with gmsh FILE -save -o out.msh"),
    Unread("a Gmsh 1 mesh", "", At(0, b"$NOD"), "convert it with gmsh FILE -save -o out.msh"),
    Unread("a Triangle outline", "poly", Unmarked, "mesh it with triangle -p FILE, and name the .ele file"),
    Unread("a VTK grid or collection", "vti vtr vts vtm pvtu pvtp pvd vtkhdf", Unmarked, VTK),
    Unread("a DHI result", "dfsu", Unmarked, MIKE),
    Unread("a DHI grid", "dfs2", Unmarked, "open it as a mesh layer in QGIS, and export that as a raster"),
    Unread("an ANUGA result", "sww", Unmarked, QGIS),
    Unread("a HEC-RAS or other HDF file", "hdf xmdf", Unmarked, QGIS),
    Unread("a Cesium terrain tile", "terrain", Unmarked, "build from the raster that it was made of"),
    Unread("glTF", "gltf glb", At(0, b"glTF"), MODEL),
    Unread("FBX", "fbx", At(0, b"Kaydara FBX"), MODEL),
    Unread("COLLADA", "dae", Has("<COLLADA"), MODEL),
    Unread("VRML", "wrl vrml", At(0, b"#VRML"), MODEL),
    Unread("a 3D model", "3ds 3mf model x3d amf ifc", Unmarked, MODEL),
    Unread("a Blender scene", "blend", At(0, b"BLENDER"), "export it from Blender as PLY"),
    Unread("a Draco mesh", "drc", At(0, b"DRACO"), "convert it with draco_decoder -i FILE -o out.ply"),
    Unread("a STEP solid", "step stp", At(0, b"ISO-10303-21"), SOLID),
    Unread("a CAD solid or a Gmsh script", "iges igs brep geo", Unmarked, SOLID),

    Unread("an E57 point cloud", "e57", At(0, b"ASTM-E57"), CLOUD),
    Unread("a PCL point cloud", "pcd", At(0, b"# .PCD"), CLOUD),
    Unread("a Leica point cloud", "ptx", Unmarked, CLOUD),
];

/// How much of a file's start is searched for a text.
const SEARCHED: usize = 2048;

/// The format that the start of a file shows.
pub fn by_content(head: &[u8]) -> Option<&'static Unread> {
    UNREAD.iter().find(|format| match format.2 {
        At(at, mark) => head.get(at..).is_some_and(|rest| rest.starts_with(mark)),
        Has(text) => {
            memchr::memmem::find(&head[..head.len().min(SEARCHED)], text.as_bytes()).is_some()
        }
        Unmarked => false,
    })
}

pub fn by_extension(extension: &str) -> Option<&'static Unread> {
    UNREAD.iter().find(|format| format.1.split_whitespace().any(|known| known == extension))
}

/// A remedy with the file's name in it, if a shell would take that name as it stands.
pub fn filled_in(remedy: &str, name: &str) -> String {
    let plain = |letter: char| letter.is_alphanumeric() || "_-./".contains(letter);
    let is_plain = name.chars().all(plain) && !name.starts_with('-');
    if is_plain { remedy.replace("FILE", name) } else { remedy.to_owned() }
}
