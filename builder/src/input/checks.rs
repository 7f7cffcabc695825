//! The checks on what a source sends, whichever layout takes it in.

use serde::{Deserialize, Serialize};

use crate::model::options::Recipe;
use crate::model::options::nodata::{Fills, Nodata};
use crate::model::report::Count;
use crate::model::source::{MAX_COLUMNS, MAX_CORNERS, MAX_INPUTS, MAX_SOURCE_ID, SourceKey};
use crate::support::crs;
use crate::support::scale::MAX_MAGNITUDE;
use crate::{Error, Place, Result, Schema};

/// The longest column name, in bytes.
const MAX_NAME: usize = 255;

/// The names of the columns on vertices, and of those on faces.
pub type Names = [Vec<String>; 2];

/// Refuses a build of no sources, or of too many.
pub fn check_count(sources: usize) -> Result<()> {
    let problem = || Error::Options(format!("a build takes from 1 to {MAX_INPUTS} inputs"));
    (1..=MAX_INPUTS).contains(&sources).then_some(()).ok_or_else(problem)
}

/// The source that is being read.
#[derive(Clone, Copy)]
pub struct Current<'a> {
    /// The names of all the sources.
    pub inputs: &'a [String],
    pub input: usize,
}

impl Current<'_> {
    #[cold]
    pub fn fault(self, place: Place, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::input(&self.inputs[self.input], place, cause, remedy)
    }

    /// The source key of an id.
    #[inline]
    pub fn key(self, id: u64, place: Place) -> Result<u64> {
        if id < MAX_SOURCE_ID {
            return Ok(SourceKey::new(self.input, id).0);
        }
        Err(self.fault(
            place,
            format!("the id {id} is too large"),
            "renumber the mesh with ids below 2^44",
        ))
    }

    /// A column's value, which is NaN if it is missing.
    #[inline]
    pub fn value(self, value: f64, place: Place) -> Result<f64> {
        if value.is_nan() { Ok(value) } else { self.number(value, place) }
    }

    /// A coordinate.
    #[inline]
    pub fn number(self, value: f64, place: Place) -> Result<f64> {
        if value.abs() <= MAX_MAGNITUDE {
            // Adding zero makes one value of -0 and 0.
            return Ok(value + 0.0);
        }
        Err(self.fault(
            place,
            format!("{value:e} is no usable number"),
            "use finite values up to 1e100",
        ))
    }

    #[inline]
    pub fn check_corners(self, corners: usize, place: Place) -> Result<()> {
        if (3..=MAX_CORNERS).contains(&corners) {
            return Ok(());
        }
        Err(self.fault(
            place,
            format!("the face has {corners} corners"),
            format!("give each face from 3 to {MAX_CORNERS}"),
        ))
    }

    /// The error for an element that has the wrong number of values, or comes too early.
    #[cold]
    pub fn miscounted(self, values: usize, declared: usize, place: Place) -> Error {
        let cause =
            format!("{values} values came where the source has declared {declared} columns");
        self.fault(place, cause, "call `begin` first, and give one value for each column")
    }

    /// The columns of a source that must not have `begun` already. A face column that shares its
    /// name with a vertex column gets a prefix.
    pub fn names(self, schema: &Schema, begun: bool) -> Result<Names> {
        let distinct = |name: &String| {
            if schema.vertex_columns.contains(name) { format!("face_{name}") } else { name.clone() }
        };
        if schema.vertex_columns.len().max(schema.face_columns.len()) > MAX_COLUMNS {
            let remedy = format!("keep at most {MAX_COLUMNS}");
            return Err(self.fault(Place::Whole, "there are too many columns", remedy));
        }
        let names: Names =
            [schema.vertex_columns.clone(), schema.face_columns.iter().map(distinct).collect()];
        let all = names.concat();
        let unusable =
            |&at: &usize| !(1..=MAX_NAME).contains(&all[at].len()) || all[..at].contains(&all[at]);
        if let Some(name) = (0..all.len()).find(unusable).map(|at| &all[at]) {
            let cause =
                format!("the column name {name:?} is repeated, empty or over {MAX_NAME} bytes");
            return Err(self.fault(Place::Whole, cause, "rename the column"));
        } else if begun {
            return Err(self.fault(Place::Whole, "the source began twice", "call `begin` once"));
        }
        Ok(names)
    }

    /// Refuses a recipe that names a column which the source lacks.
    pub fn check_asked(self, recipe: &Recipe, names: &Names) -> Result<()> {
        let (all, rounded) = (names.concat(), recipe.column_precision.iter().map(|(name, _)| name));
        let mut named = recipe.columns.iter().flatten().chain(rounded).chain(recipe.nodata.names());
        let Some(name) = named.find(|name| !all.contains(name)) else {
            return Ok(());
        };
        let remedy = match all.join(", ") {
            names if names.is_empty() => "it has no columns".to_owned(),
            names => format!("choose among {names}"),
        };
        Err(self.fault(Place::Whole, format!("there is no column {name:?}"), remedy))
    }

    /// Refuses a source whose `names` lack one of the `required` columns of the first source.
    pub fn check_present<'c>(
        self,
        names: &[String],
        mut required: impl Iterator<Item = &'c String>,
    ) -> Result<()> {
        let Some(column) = required.find(|column| !names.contains(column)) else { return Ok(()) };
        let cause = format!("the column {column:?} of {} is missing here", self.inputs[0]);
        Err(self.fault(
            Place::Whole,
            cause,
            "keep only the columns that all inputs have (--columns)",
        ))
    }
}

/// Whether a column is among those `asked` for. `None` asks for all.
pub fn is_asked(asked: Option<&[String]>, name: &String) -> bool {
    asked.is_none_or(|asked| asked.contains(name))
}

/// The vertex columns to keep, with `z` first. `keep_z` keeps it even if it is not asked for.
pub fn kept_on_vertices(asked: Option<&[String]>, names: &[String], keep_z: bool) -> Vec<String> {
    let keep = |name: &&String| is_asked(asked, name) || (keep_z && *name == "z");
    let mut kept: Vec<String> = names.iter().filter(keep).cloned().collect();
    kept.sort_by_key(|name| name != "z");
    kept
}

/// The face columns to keep.
pub fn kept_on_faces(asked: Option<&[String]>, names: &[String]) -> Vec<String> {
    names.iter().filter(|name| is_asked(asked, name)).cloned().collect()
}

/// Where one source has each kept column, among the values of a vertex or of a face.
#[derive(Default)]
pub struct Picks {
    /// How many values the source gives.
    pub declared: usize,
    places: Vec<Option<(usize, Fills)>>,
}

impl Picks {
    /// Finds the `kept` columns among the source's `names`.
    pub fn new<'c>(
        names: &[String],
        kept: impl Iterator<Item = &'c String>,
        nodata: &Nodata,
    ) -> Self {
        let place = |column: &String| {
            Some((names.iter().position(|name| name == column)?, nodata.of(column)))
        };
        Self { declared: names.len(), places: kept.map(place).collect() }
    }

    /// The kept ones of `values`, in order, with NaN for each missing one. A column
    /// that the source lacks is 0.
    #[inline]
    pub fn select(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        self.places.iter().map(move |place| match place {
            Some((at, fills)) if fills.hides(values[*at]) => f64::NAN,
            Some((at, _)) => values[*at],
            None => 0.0,
        })
    }
}

/// The first coordinate reference system that a source names, and the sources that name another.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Crs {
    pub name: Option<String>,
    named_by: usize,
    pub others: Count,
}

impl Crs {
    pub fn note(&mut self, input: usize, name: Option<&str>) {
        match (&self.name, name) {
            (None, _) => (self.name, self.named_by) = (name.map(str::to_owned), input),
            (Some(first), Some(name)) if !crs::same(first, name) => {
                self.others.add(SourceKey::new(input, 0).0)
            }
            _ => {}
        }
    }

    /// Takes in the sources that follow.
    pub fn merge(&mut self, later: &Self) {
        self.note(later.named_by, later.name.as_deref());
        self.others.merge(&later.others);
    }
}
