//! Finding the mesh in a netCDF file: by UGRID's attributes, or by the names that a model uses.

use netcdf_reader::NcVariable;

use super::file::{Dataset, Packing, numbers, text};
use crate::input::read::choose::choose;
use crate::input::read::unread::filled_in;
use crate::{Place, Result};

/// A model's own names for its mesh. Its corners count from 1.
struct Convention {
    corners: &'static str,
    /// Pairs of x and y.
    positions: &'static [[&'static str; 2]],
}

const FVCOM: &str = "nv";
const CONVENTIONS: [Convention; 5] = [
    // ADCIRC
    Convention { corners: "element", positions: &[["x", "y"], ["longitude", "latitude"]] },
    Convention {
        corners: "SCHISM_hgrid_face_nodes",
        positions: &[["SCHISM_hgrid_node_x", "SCHISM_hgrid_node_y"]],
    },
    Convention { corners: FVCOM, positions: &[["x", "y"], ["lon", "lat"]] },
    // D-Flow FM, before UGRID
    Convention { corners: "NetElemNode", positions: &[["NetNode_x", "NetNode_y"]] },
    // WAVEWATCH III
    Convention { corners: "tri", positions: &[["longitude", "latitude"]] },
];

pub struct Topology<'a> {
    /// UGRID's variable that describes the mesh.
    pub mesh: Option<&'a NcVariable>,
    pub corners: &'a NcVariable,
    /// Which dimension of `corners` runs over the faces.
    pub face_axis: usize,
    /// The number of the first node, if the file or its model says.
    pub first: Option<u64>,
    pub position: [&'a NcVariable; 2],
    /// A third coordinate.
    pub height: Option<&'a NcVariable>,
}

/// The variables that an attribute lists.
fn listed<'a>(data: &'a Dataset, owner: &NcVariable, attribute: &str) -> Vec<&'a NcVariable> {
    let names = text(&owner.attributes, attribute).unwrap_or_default();
    names.split([' ', ',']).filter_map(|name| data.variable(name)).collect()
}

/// Whether a coordinate says that it runs north.
fn is_northing(variable: &NcVariable) -> bool {
    let says = |name: &str| text(&variable.attributes, name).unwrap_or_default().to_lowercase();
    matches!(&*says("standard_name"), "latitude" | "projection_y_coordinate")
        || says("units").starts_with("degrees_n")
        || says("axis") == "y"
}

/// Whether a pair is in use. FVCOM fills the one that it does not compute in with zeros.
fn is_used(data: &Dataset, pair: [&NcVariable; 2]) -> Result<bool> {
    let start = 0..pair[0].dimensions[0].size.min(64);
    let start = std::slice::from_ref(&start);
    let [x, y] = pair.map(|axis| data.read((axis, &Packing::of(axis).unbounded()), start));
    Ok(x?.iter().chain(&y?).any(|value| value.abs() > 0.0))
}

impl<'a> Topology<'a> {
    pub fn find(data: &'a Dataset, layer: Option<&str>) -> Result<Self> {
        let refuse = |cause: &str, remedy: &str| data.input.error(Place::Whole, cause, remedy);
        let described =
            |mesh| Some((Some(mesh), *listed(data, mesh, "face_node_connectivity").first()?));
        let mut all = Vec::from_iter(data.variables.iter().filter_map(described));
        if all.is_empty() {
            let named = CONVENTIONS.iter().filter_map(|model| data.variable(model.corners));
            all.extend(named.filter(|it| it.dimensions.len() == 2).take(1).map(|it| (None, it)));
        }
        if all.is_empty() {
            let cause = "this netCDF or HDF5 file has no mesh of faces as UGRID, ADCIRC, SCHISM or \
                         FVCOM write one";
            let remedy =
                "if it is a grid, convert it with gdal_translate NETCDF:FILE:VARIABLE out.tif";
            return Err(refuse(cause, &filled_in(remedy, data.input.name())));
        }
        let names = all.iter().map(|&(mesh, corners)| mesh.unwrap_or(corners).name.clone());
        let (mesh, corners) =
            all[choose(&data.input, &Vec::from_iter(names), layer, ["mesh", "meshes", "--layer"])?];
        let [rows, columns] = &corners.dimensions[..] else {
            let cause = format!("{} is not a table of faces and corners", corners.name);
            return Err(refuse(&cause, "export the mesh again"));
        };
        let model = CONVENTIONS.iter().find(|model| model.corners == corners.name);
        let face_axis = match mesh.and_then(|mesh| text(&mesh.attributes, "face_dimension")) {
            Some(name) if name == rows.name || name == columns.name => name == columns.name,
            _ if corners.name == FVCOM && rows.size == 3 => true,
            // Some writers leave the attribute out. No real face has so many corners.
            _ => columns.size < 3 || (3..=8).contains(&rows.size) && columns.size > 32,
        };
        let first = match numbers(corners, "start_index").first() {
            Some(&first) if first == 0.0 || first == 1.0 => Some(first as u64),
            Some(other) => {
                return Err(refuse(&format!("start_index is {other}"), "make it 0 or 1"));
            }
            None => (mesh.is_none() || corners.name == FVCOM).then_some(1),
        };
        let axes = mesh.map_or(Vec::new(), |mesh| listed(data, mesh, "node_coordinates"));
        let height = axes.get(2).copied().filter(|_| axes.len() == 3);
        let position = Self::position(data, &axes, model)?.ok_or_else(|| {
            let remedy = "give the output that has the nodes too, or mend node_coordinates";
            refuse(
                &format!("the faces in {} have no x and y for their nodes", corners.name),
                remedy,
            )
        })?;
        Ok(Self { mesh, corners, face_axis: face_axis.into(), first, position, height })
    }

    /// The first pair of x and y that is in use, among the listed `axes` and the model's own.
    fn position(
        data: &'a Dataset,
        axes: &[&'a NcVariable],
        model: Option<&Convention>,
    ) -> Result<Option<[&'a NcVariable; 2]>> {
        let pair = |&[x, y]: &[&str; 2]| Some([data.variable(x)?, data.variable(y)?]);
        let mut own =
            Vec::from_iter(model.into_iter().flat_map(|it| it.positions).filter_map(pair));
        let system = text(&data.attributes, "CoordinateSystem").unwrap_or_default();
        if ["georeferenced", "spherical"].contains(&&*system.to_lowercase()) {
            own.reverse();
        }
        let mut pairs = [axes.as_chunks::<2>().0, &own].concat();
        pairs.retain(|[x, y]| x.dimensions.len() == 1 && x.dimensions == y.dimensions);
        let mut found = pairs.first().copied();
        for &pair in &pairs {
            if is_used(data, pair)? {
                found = Some(pair);
                break;
            }
        }
        Ok(found.map(|[x, y]| if is_northing(x) && !is_northing(y) { [y, x] } else { [x, y] }))
    }

    /// The numbers of nodes and of faces, and the most corners of a face.
    pub fn counts(&self) -> [u64; 3] {
        let table = &self.corners.dimensions;
        let nodes = self.position[0].dimensions[0].size;
        [nodes, table[self.face_axis].size, table[1 - self.face_axis].size]
    }

    /// Whether x is a longitude. ADCIRC says so of any x, so the first nodes must bear it out.
    pub fn is_in_degrees(&self, data: &Dataset) -> Result<bool> {
        let says = |name: &str| text(&self.position[0].attributes, name).unwrap_or_default();
        let is_declared = says("standard_name") == "longitude"
            || ["degrees_e", "degree_e"]
                .iter()
                .any(|it| says("units").to_lowercase().starts_with(it));
        let system = data.attributes.iter().find(|it| it.name == "ics");
        if !is_declared || system.is_some_and(|it| it.value.as_f64_vec() == Some(vec![1.0])) {
            return Ok(false);
        }
        let start = 0..self.counts()[0].min(1 << 16);
        for (axis, most) in self.position.into_iter().zip([360.0, 90.0]) {
            let packing = Packing::of(axis).unbounded();
            let values = data.read((axis, &packing), std::slice::from_ref(&start))?;
            if values.iter().any(|value| value.abs() > most) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// FVCOM lists each face's corners clockwise.
    pub fn is_fvcom(&self) -> bool {
        self.corners.name == FVCOM
    }

    /// The CRS of the grid mapping that the mesh names, or else of the file's only one.
    pub fn crs(&self, data: &Dataset) -> Option<String> {
        let words = |mapping: &NcVariable| {
            let code = ["epsg", "epsg_code", "EPSG_code"].into_iter().find_map(|name| {
                let text = text(&mapping.attributes, name).unwrap_or_default();
                let number = numbers(mapping, name).first().map(|&code| code as u32);
                number.or_else(|| text.rsplit(':').next()?.parse().ok()).filter(|&code| code > 0)
            });
            let mut texts = ["crs_wkt", "spatial_ref", "wkt", "proj4_params", "proj4"].into_iter();
            let code = code.map(|code| format!("EPSG:{code}"));
            code.or_else(|| texts.find_map(|name| text(&mapping.attributes, name)))
        };
        let mut owners = self.position.into_iter().chain(self.mesh);
        if let Some(mapping) = owners.find_map(|owner| listed(data, owner, "grid_mapping").pop()) {
            return words(mapping);
        }
        let mut all = Vec::from_iter(data.variables.iter().filter_map(words));
        all.dedup();
        // Longitudes are not in a projected system that the file has for other variables.
        let in_degrees =
            text(&self.position[0].attributes, "units").is_some_and(|it| it.starts_with("deg"));
        let fits = |crs: &String| !in_degrees || crs.starts_with("GEOG") || crs == "EPSG:4326";
        all.pop().filter(|crs| all.is_empty() && fits(crs))
    }
}
