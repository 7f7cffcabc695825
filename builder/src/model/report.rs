//! What a build found out about its input.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tinpack_core::{Kind, Sizes};

use super::remarks::Remarks;
use super::source::SourceKey;
use crate::error::EXAMPLES;
use crate::{Dirt, Finding, Profile};

/// The outcome of a build.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// What the blob holds.
    pub kind: Kind,
    /// The profile, which [`Builder::max_size`](crate::Builder::max_size) may have picked.
    pub profile: Profile,
    /// The error that [`Builder::max_error_auto`](crate::Builder::max_error_auto) found.
    pub least_error: Option<f64>,
    /// The faces in the blob, or a map's features.
    pub faces: u64,
    /// The vertices in the blob.
    pub vertices: u64,
    /// The vertices of the input that were welded to an equal one.
    pub welded: u64,
    /// The size of the blob, and what its bits are spent on.
    pub sizes: Sizes,
    /// The grid of x and y.
    pub grid: Rounding,
    /// Each column's name and grid.
    pub columns: Vec<(String, Rounding)>,
    /// The dirt, one finding for each kind that occurs, and the sources' own warnings.
    pub findings: Vec<Finding>,
    /// What is worth knowing and is no fault, such as data that a reader passed over. Each starts
    /// with the name of its input.
    pub notes: Vec<String>,
    /// How many stages and chunks were taken over from an interrupted build.
    pub resumed: u64,
    /// The input looks as if it needs [`Builder::lonlat`](crate::Builder::lonlat), which is off.
    pub suggests_lonlat: bool,
}

/// How numbers were rounded for storing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rounding {
    /// The spacing of the stored values.
    pub step: f64,
    /// The farthest that a value or a vertex moved; zero if all were kept exactly.
    pub largest_displacement: f64,
}

/// A count, with the smallest few of the keys that were counted, as examples.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Count {
    pub count: u64,
    pub approximate: bool,
    pub least: Vec<u64>,
}

impl Count {
    pub fn add(&mut self, key: u64) {
        self.count += 1;
        self.name(key);
    }

    fn name(&mut self, key: u64) {
        if let Err(at) = self.least.binary_search(&key) {
            self.least.insert(at, key);
            self.least.truncate(EXAMPLES);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.approximate |= other.approximate;
        other.least.iter().for_each(|&key| self.name(key));
    }

    /// The same count, with each key replaced.
    pub fn renamed<E>(mut self, rename: impl FnMut(u64) -> Result<u64, E>) -> Result<Self, E> {
        let keys = std::mem::take(&mut self.least)
            .into_iter()
            .map(rename)
            .collect::<Result<Vec<_>, E>>()?;
        keys.into_iter().for_each(|key| self.name(key));
        Ok(self)
    }
}

/// The count of each kind of [`Dirt`] so far. Its keys are [`SourceKey`]s.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    counts: BTreeMap<Dirt, Count>,
    pub remarks: Remarks,
}

impl Tally {
    pub fn of(&mut self, dirt: Dirt) -> &mut Count {
        self.counts.entry(dirt).or_default()
    }

    pub fn has(&self, dirt: Dirt) -> bool {
        self.counts.get(&dirt).is_some_and(|found| found.count > 0)
    }

    pub fn merge(&mut self, other: &Self) {
        other.counts.iter().for_each(|(&dirt, count)| self.of(dirt).merge(count));
        self.remarks.merge(&other.remarks);
    }

    /// The findings, which are an error if the build is `strict`.
    pub fn accepted(&self, inputs: &[String], strict: bool) -> crate::Result<Vec<Finding>> {
        let finding = |(&dirt, found): (&Dirt, &Count)| {
            let place = dirt.place();
            let example = |key: SourceKey| (inputs[key.input()].clone(), place(key.id()));
            let examples = found.least.iter().map(|&key| example(SourceKey(key))).collect();
            Finding {
                dirt,
                count: found.count,
                approximate: found.approximate,
                examples,
                text: None,
            }
        };
        let counted = self.counts.iter().filter(|(_, found)| found.count > 0).map(finding);
        let all: Vec<_> = counted.chain(self.remarks.warnings(inputs)).collect();
        if strict && !all.is_empty() { Err(crate::Error::Dirty(all)) } else { Ok(all) }
    }
}

/// A count that depends on whether the mesh turns out to be a height field or a surface.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ByKind {
    pub in_plan: Count,
    pub in_space: Count,
}

impl ByKind {
    pub fn merge(&mut self, other: &Self) {
        self.in_plan.merge(&other.in_plan);
        self.in_space.merge(&other.in_space);
    }

    pub fn get(&self, surface: bool) -> &Count {
        if surface { &self.in_space } else { &self.in_plan }
    }
}
