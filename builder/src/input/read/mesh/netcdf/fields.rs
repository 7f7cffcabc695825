//! The variables that lie on a netCDF mesh, and which of them is its depth or height.

use std::ops::Range;

use netcdf_reader::{NcDimension, NcVariable};

use super::file::{Dataset, Packing, default_fill, text};
use super::topology::Topology;
use crate::Result;
use crate::input::read::mesh::passed::PassedOver;
use crate::input::read::mesh::variables::{Catalog, Variable};

/// The standard names of the ground's level, and then the names that models give it.
const STANDARD_LEVELS: [&str; 5] =
    ["sea_floor_depth", "altitude", "surface_altitude", "bedrock_altitude", "depth"];
const LEVELS: [&str; 13] = [
    "z",
    "depth",
    "h",
    "node_z",
    "netnode_z",
    "bathymetry",
    "bed_level",
    "bed_elevation",
    "bottom",
    "elevation",
    "height",
    "zbar_n_bottom",
    "flowelem_bl",
];

/// What one of a variable's dimensions runs over.
#[derive(Clone, Copy, PartialEq)]
enum Axis {
    Elements,
    Time,
    /// Layers or components, of which there are so many.
    Parts(u64),
}

/// A variable with a value for each node or for each face.
pub struct Field<'a> {
    pub variable: &'a NcVariable,
    packing: Packing,
    axes: Vec<Axis>,
}

impl<'a> Field<'a> {
    pub fn coordinate(variable: &'a NcVariable) -> Self {
        Self { variable, packing: Packing::of(variable).unbounded(), axes: vec![Axis::Elements] }
    }

    /// The values of some `elements`, at a time step and in one part.
    pub fn read(
        &self,
        data: &Dataset,
        [step, part]: [u64; 2],
        elements: Range<u64>,
    ) -> Result<Vec<f64>> {
        let range = |axis: &Axis| match axis {
            Axis::Elements => elements.clone(),
            Axis::Time => step..step + 1,
            Axis::Parts(1) => 0..1,
            Axis::Parts(_) => part..part + 1,
        };
        data.read((self.variable, &self.packing), &Vec::from_iter(self.axes.iter().map(range)))
    }

    fn says(&self, attribute: &str) -> String {
        text(&self.variable.attributes, attribute).unwrap_or_default().to_lowercase()
    }

    /// How well it suits as `z`, the least being the best.
    fn rank(&self) -> Option<usize> {
        let (standard, name) = (self.says("standard_name"), self.variable.name.to_lowercase());
        let is_standard =
            |level: &&str| standard == *level || standard.starts_with(&format!("{level}_below_"));
        let is_named = |level: &&str| {
            name == *level || level.contains('_') && name.ends_with(&format!("_{level}"))
        };
        let by_name = || Some(STANDARD_LEVELS.len() + LEVELS.iter().position(is_named)?);
        STANDARD_LEVELS.iter().position(is_standard).or_else(by_name)
    }

    /// Whether it is positive downwards.
    pub fn is_depth(&self) -> bool {
        let standard = self.says("standard_name");
        match &*self.says("positive") {
            "up" => false,
            "down" => true,
            _ if standard.is_empty() => {
                self.variable.name.eq_ignore_ascii_case("depth") || self.variable.name == "h"
            }
            _ => standard.contains("depth"),
        }
    }
}

pub struct Fields<'a> {
    /// One for each variable of the catalog.
    pub all: Vec<Field<'a>>,
    pub catalog: Catalog,
    time: Option<&'a NcDimension>,
    pub passed: PassedOver,
}

fn is_time(data: &Dataset, dimension: &NcDimension) -> bool {
    let units = data.variable(&dimension.name).and_then(|it| text(&it.attributes, "units"));
    dimension.name.to_lowercase().contains("time")
        || units.map_or(dimension.is_unlimited, |units| units.contains(" since "))
}

impl<'a> Fields<'a> {
    pub fn of(data: &'a Dataset, topology: &Topology<'a>) -> Self {
        let Topology { mesh, corners, position, .. } = *topology;
        let sides = [&position[0].dimensions[0], &corners.dimensions[topology.face_axis]];
        let edges = mesh.and_then(|mesh| text(&mesh.attributes, "edge_dimension"));
        let (all, catalog, passed) = Default::default();
        let mut fields = Self { all, catalog, time: None, passed };
        let mut candidates = Vec::from_iter(data.variables.iter().filter(|it| {
            let role = text(&it.attributes, "cf_role").unwrap_or_default();
            default_fill(&it.dtype).is_some()
                && !role.ends_with("connectivity")
                && ![corners, position[0], position[1]].iter().any(|own| own.name == it.name)
        }));
        candidates.truncate(1 << 12);
        for variable in candidates {
            let has = |name: &str| variable.dimensions.iter().any(|it| it.name == name);
            match sides.iter().position(|side| has(&side.name)) {
                Some(side) => fields.add(data, variable, sides[side], side == 1),
                None if edges.as_deref().is_some_and(has) => {
                    fields.passed.add("variables on edges");
                }
                None => {}
            }
        }
        let rank = |at: usize| {
            let (field, Variable { on_faces, parts, timed, .. }) =
                (&fields.all[at], &fields.catalog.variables[at]);
            let third = topology.height.is_some_and(|it| it.name == field.variable.name);
            let rank = if third { 0 } else { 1 + field.rank()? };
            (!timed && *parts == 1).then_some((*on_faces, rank, at))
        };
        fields.catalog.z = (0..fields.all.len()).filter_map(rank).min().map(|(.., at)| at);
        fields.catalog.steps = fields.time.map_or(0, |time| time.size);
        fields
    }

    fn add(
        &mut self,
        data: &Dataset,
        variable: &'a NcVariable,
        side: &NcDimension,
        on_faces: bool,
    ) {
        let mut axes = Vec::new();
        for dimension in &variable.dimensions {
            axes.push(if dimension.name == side.name && !axes.contains(&Axis::Elements) {
                Axis::Elements
            } else if is_time(data, dimension) && *self.time.get_or_insert(dimension) == dimension {
                Axis::Time
            } else {
                Axis::Parts(dimension.size)
            });
        }
        let several = axes.iter().filter_map(|axis| match *axis {
            Axis::Parts(parts) if parts != 1 => Some(parts),
            _ => None,
        });
        let parts = match Vec::from_iter(several)[..] {
            [] => 1,
            [parts @ (1..)] => parts,
            _ => return self.passed.add(&variable.name),
        };
        let timed = axes.contains(&Axis::Time);
        self.catalog.add(Variable { name: variable.name.clone(), on_faces, parts, timed });
        self.all.push(Field { variable, packing: Packing::of(variable), axes });
    }

    /// The time of a step, with its units.
    pub fn time_of(&self, data: &Dataset, step: u64) -> Option<String> {
        let times = data.variable(&self.time?.name).filter(|it| it.dimensions.len() == 1)?;
        let time = Field::coordinate(times).read(data, [0; 2], step..step + 1).ok()?[0];
        Some(
            text(&times.attributes, "units")
                .map_or(time.to_string(), |units| format!("{time} {units}")),
        )
    }
}
