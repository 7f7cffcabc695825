//! A map in plain arrays: what a layout is given to pack, and what it unpacks to.

use tinpack_core::Kind;
use tinpack_core::raw::{Scale, Xy};

/// A set of features, by number: 0 is none, `f + 1` is feature `f` alone, and the numbers after
/// those are [`Arrangement::overlaps`].
pub type Cover = u32;

/// A segment of a border or a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    /// In steps. The first sorts before the second, by x and then y.
    pub ends: [Xy; 2],
    /// What is on its left and on its right, going from the first end. A border's two differ, and
    /// a line's are both the first feature that runs along it.
    pub sides: [Cover; 2],
}

/// A number for each feature.
#[derive(Clone, Debug, PartialEq)]
pub struct FeatureColumn {
    pub name: String,
    pub scale: Scale,
    /// Each feature's value in steps, or 0 if it has none.
    pub steps: Vec<u64>,
}

/// Segments that meet only at their ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Arrangement {
    /// Polygons or lines.
    pub kind: Kind,
    /// The scales of x and y. No end is below 0 steps.
    pub grid: [Scale; 2],
    /// The steps in 360 degrees if x is a longitude, and otherwise 0.
    pub turn: u64,
    /// The coordinate reference system.
    pub crs: Option<String>,
    /// Sorted when they are to be packed, and in the order of their ids when unpacked.
    pub edges: Vec<Edge>,
    /// The number of features, which are numbered in the order of the input.
    pub features: u32,
    /// Each set of several features that covers some place, in rising order.
    pub overlaps: Vec<Vec<u32>>,
    /// The name of the property that labels the features, and each one's text.
    pub labels: Option<(String, Vec<String>)>,
    pub columns: Vec<FeatureColumn>,
    /// Each feature's position in its own source, if ids are kept.
    pub source_ids: Option<Vec<u64>>,
}

impl Arrangement {
    /// The features of a cover, in order.
    pub fn features_of(&self, cover: Cover) -> impl Iterator<Item = u32> {
        let overlap = cover.checked_sub(self.features + 1).map(|it| &self.overlaps[it as usize]);
        let alone = cover.checked_sub(1).filter(|_| overlap.is_none());
        alone.into_iter().chain(overlap.into_iter().flatten().copied())
    }
}
