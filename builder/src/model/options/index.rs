//! The options that choose a mesh's index.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use super::{Builder, Recipe};
use crate::support::sample::Sample;
use crate::{Error, Layout, Place, Result};

/// The most points that are kept of a sample of queries.
pub const SAMPLE_POINTS: u64 = 1 << 17;

/// How a mesh's triangles are found. Every index gives the same answers. It parses from the name
/// that it displays.
///
/// The others add tables to the default one. Only 64-bit hosts use those, on bytes in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Index {
    /// Boxes round zones and pieces, at about half a bit a triangle.
    #[default]
    Default,
    /// A tree of lines down to each triangle: the fewest comparisons, at about 20 bytes a triangle.
    Comparisons,
    /// A grid that leads from the top bits of x and y to a zone, at about a bit a triangle.
    Grid,
}

impl Index {
    const ALL: [Self; 3] = [Self::Default, Self::Comparisons, Self::Grid];

    pub(crate) fn name(self) -> &'static str {
        ["default", "comparisons", "grid"][self as usize]
    }
}

impl fmt::Display for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Index {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        super::named(name, "an index", &Self::ALL)
    }
}

/// Points that stand for the queries to come.
pub(crate) struct QuerySample {
    /// The file that they came from.
    pub path: Option<PathBuf>,
    pub points: Vec<[f64; 2]>,
}

impl QuerySample {
    /// What messages call it.
    pub fn name(&self) -> String {
        self.path.as_ref().map_or("the query sample".to_owned(), |path| path.display().to_string())
    }
}

impl fmt::Debug for QuerySample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {} points", self.name(), self.points.len())
    }
}

/// Offers the finite ones of `points` to the sample.
pub fn offer(sample: &mut Sample<[f64; 2]>, points: impl IntoIterator<Item = [f64; 2]>) {
    let finite = points.into_iter().filter(|point| point.iter().all(|at| at.is_finite()));
    finite.for_each(|point| sample.offer(point));
}

impl Builder {
    /// Picks the index of a mesh in the default layout.
    pub fn index(mut self, index: Index) -> Self {
        self.recipe.index = index;
        self
    }

    /// Weights the index of a mesh in the default layout by `points`, which stand for the queries
    /// to come. Such a query then takes a few more comparisons than the entropy of its answer.
    ///
    /// With [`Index::Comparisons`] they shape its tree. With another index they add such a tree for
    /// only the parts of the mesh where they fall. Up to 131,072 of the finite ones are kept, and
    /// the build fails unless one of those is in the mesh.
    pub fn query_sample(mut self, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut sample = Sample::with_room(SAMPLE_POINTS);
        offer(&mut sample, points);
        self.recipe.sample = Some(Arc::new(QuerySample { path: None, points: sample.kept }));
        self
    }
}

impl Recipe {
    /// Whether the blob has more than the default index.
    pub fn has_cells(&self) -> bool {
        self.index != Index::Default || self.sample.is_some()
    }

    /// Refuses the index options, if any is set, because the input or the layout is `what`.
    pub fn refuse_index(&self, what: &str) -> Result<()> {
        let option = match self.index {
            _ if !self.has_cells() => return Ok(()),
            Index::Default => "--query-sample".to_owned(),
            index => format!("--index {index}"),
        };
        Err(Error::Options(format!(
            "{option} is for height fields in the pieces layout, and this is {what}; leave it out"
        )))
    }

    /// Checks the index options, as far as they can be before the input is read.
    pub(super) fn check_index(&self, map: bool) -> Result<()> {
        if map {
            self.refuse_index("a map")?;
        } else if self.layout != Layout::Pieces {
            self.refuse_index(&format!("the layout {}", self.layout))?;
        }
        match &self.sample {
            Some(sample) if sample.points.is_empty() => {
                let remedy = "give points where queries will fall, or leave the sample out";
                Err(Error::input(sample.name(), Place::Whole, "there are no points", remedy))
            }
            _ => Ok(()),
        }
    }
}
