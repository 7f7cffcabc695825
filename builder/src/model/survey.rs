//! What the readers of point clouds and the stages of a build both know of a survey.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::options::named;
use crate::{Error, Result};

/// The height that a terrain takes where several points have the same x and y. It parses from the
/// name that it displays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Duplicates {
    /// That of the point that comes first in the input.
    First,
    /// The least.
    Lowest,
    /// The greatest.
    Highest,
    /// Their mean.
    Mean,
}

impl fmt::Display for Duplicates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["first", "lowest", "highest", "mean"][*self as usize])
    }
}

impl FromStr for Duplicates {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = [Self::First, Self::Lowest, Self::Highest, Self::Mean];
        named(name, "a rule for duplicates", &all)
    }
}

/// What a file of points held, beside those that it sent.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tile {
    /// Its points, sent or not.
    pub(crate) points: u64,
    /// The classes that a filter left out.
    pub(crate) other_classes: Vec<u8>,
}
