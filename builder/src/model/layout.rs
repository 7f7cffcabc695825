//! The names of the layouts.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use crate::{Error, Kind, Result};

/// How a blob is laid out. It parses from the name that it displays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Layout {
    /// Small pieces under an index. It takes any mesh or map, and has every query.
    #[default]
    Pieces,
    /// The input's points and nothing else, in an order that is the index.
    Implicit,
    /// The fewest bits of connectivity, for navigating a surface with the shape of a sphere.
    Optimal,
    /// Six references a vertex, in the input's vertex order, for navigating quickly.
    Schnyder6n,
    /// Five references a vertex, in the input's vertex order.
    Schnyder5n,
    /// Four references a vertex, in an order of its own.
    Schnyder4n,
    /// Six references a vertex, with the far end of an edge in constant time.
    Schnyder6nTarget,
}

const NAMES: [(Layout, &str); 7] = [
    (Layout::Pieces, "pieces"),
    (Layout::Implicit, "implicit"),
    (Layout::Optimal, "optimal"),
    (Layout::Schnyder6n, "schnyder-6n"),
    (Layout::Schnyder5n, "schnyder-5n"),
    (Layout::Schnyder4n, "schnyder-4n"),
    (Layout::Schnyder6nTarget, "schnyder-6n-target"),
];

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize].1)
    }
}

impl Layout {
    /// What the faces of a blob of this `kind` are called, in the singular and the plural.
    #[doc(hidden)]
    pub fn faces_of(self, kind: Kind) -> [&'static str; 2] {
        match (kind, self) {
            (Kind::Polygons, Self::Implicit) => ["region", "regions"],
            (Kind::Lines, Self::Implicit) => ["segment", "segments"],
            (Kind::Polygons | Kind::Lines, _) => ["feature", "features"],
            (_, Self::Optimal) => ["face", "faces"],
            _ => ["triangle", "triangles"],
        }
    }
}

impl FromStr for Layout {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::model::options::named(name, "a layout", &NAMES.map(|(layout, _)| layout))
    }
}
