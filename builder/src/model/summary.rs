//! What any blob says about itself.

use crate::{Kind, Layout, Sizes, Work};

/// A description of a blob, from [`Blob::summary`](crate::Blob::summary).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// What it holds.
    pub kind: Kind,
    /// How it is laid out.
    pub layout: Layout,
    /// The number of faces, or of a map's features. The implicit layout has its regions or
    /// segments.
    pub faces: u64,
    /// The number of vertices.
    pub vertices: u64,
    /// Its size, and what its bits are spent on.
    pub sizes: Sizes,
    /// The least and the greatest x and y.
    pub bounds: [[f64; 2]; 2],
    /// The spacing of the grid that x and y are stored on.
    pub step: f64,
    /// The width and the height of a raster's cell, if x and y are stored as cell numbers on no
    /// decimal grid. `step` is then the width.
    pub cell: Option<[f64; 2]>,
    /// The coordinate reference system that the source named.
    pub crs: Option<String>,
    /// Whether x is taken modulo 360.
    pub lonlat: bool,
    /// The columns of numbers.
    pub columns: Vec<ColumnSummary>,
    /// How far `z` may be from a sample of the terrain, if that was thinned.
    pub max_error: Option<f64>,
    /// Whether the source says that `z` is a depth, which is positive downwards.
    pub depth: bool,
    /// The property that a map's labels came from, if it has labels.
    pub label: Option<String>,
    /// Whether it kept the source's ids.
    pub source_ids: bool,
    /// The 32-bit words of the least workspace for its queries, and of the least for navigating.
    pub workspace_words: [usize; 2],
    /// The [`decoders`](tinpack_core::decoders) that it needs, if it is a mesh in the default layout.
    pub decoders: Option<u32>,
    /// The most work that locating a point takes, where the layout records it.
    pub worst_case: Option<Work>,
    /// Counts that only this layout has, each under a name in snake case.
    pub counts: Vec<(&'static str, u64)>,
    /// Choices that only this layout has, likewise.
    pub settings: Vec<(&'static str, &'static str)>,
}

/// A column of a [`Summary`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ColumnSummary {
    /// Its name.
    pub name: String,
    /// Whether it has a value for each face, rather than for each vertex.
    pub on_faces: bool,
    /// The spacing of its values.
    pub step: f64,
    /// Whether some of them are missing. An implicit array says so of all its columns or of none.
    pub has_missing: bool,
}
