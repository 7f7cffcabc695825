//! What a build found out about its input.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use tinpack_core::{Kind, Sizes};

use crate::source::SourceKey;
use crate::{Place, Profile};

/// How many source elements a finding names.
const EXAMPLES: usize = 5;

/// A way in which a mesh is not one clean, counter-clockwise disk, or a map not a set of simple
/// shapes side by side. All of them build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Dirt {
    /// Vertices whose id does not follow the one before.
    IdGap,
    /// Vertices that no face uses. They are left out.
    UnusedVertex,
    /// Vertices at the same place as another. They stay apart.
    DuplicateVertex,
    /// Points of a terrain with the x and y of an earlier one. They are left out.
    DuplicatePoint,
    /// Polygons whose edges cross. They are split as they stand.
    CrossedFace,
    /// Triangles that were turned over, to wind counter-clockwise or as their neighbours do.
    Rewound,
    /// Triangles with no area. They can be navigated but are never located.
    ZeroArea,
    /// Triangles that face down among neighbours that face up.
    Folded,
    /// Triangles that snapping to the grid flipped or collapsed.
    Snapped,
    /// Boundary triangles that overlap another triangle.
    Overlap,
    /// Edges that three or more triangles share. The mesh is cut there.
    NonManifoldEdge,
    /// Vertices where separate fans of triangles meet.
    PinchedVertex,
    /// Loops of boundary edges round a hole.
    Hole,
    /// Parts that share no edge with the first part.
    Island,
    /// Rings of a map whose last point is not their first. They are closed.
    OpenRing,
    /// Points of a map that repeat the one before. They are left out.
    RepeatedPoint,
    /// Places where borders or lines cross. They become vertices.
    Crossing,
    /// Features that lie partly under an earlier one, which answers there.
    OverlappingFeature,
    /// Features with no area in a map of polygons, or no length in one of lines, on the grid. They
    /// keep their numbers and are never found.
    EmptyFeature,
    /// Lines among polygons. They are left out.
    StrayLine,
    /// Labels in an encoding that the source does not name. They are taken for Windows-1252.
    GuessedLabel,
    /// Inputs that name another coordinate reference system than the first did. They are not projected.
    OtherCrs,
    /// A coordinate reference system that an implicit array has no bits to spare for. It is left out.
    UnkeptCrs,
}

impl Dirt {
    /// What kind of source element is named for it.
    fn place(self) -> fn(u64) -> Place {
        use Dirt::*;
        match self {
            IdGap | UnusedVertex | DuplicateVertex | DuplicatePoint | NonManifoldEdge
            | PinchedVertex | Hole => Place::Vertex,
            OpenRing | RepeatedPoint | Crossing | OverlappingFeature | EmptyFeature | StrayLine
            | GuessedLabel => Place::Feature,
            OtherCrs | UnkeptCrs => |_| Place::Whole,
            _ => Place::Face,
        }
    }

    /// The noun in the singular and the plural, and what the builder does about it.
    fn words(self) -> [&'static str; 3] {
        match self {
            Self::IdGap => ["gap in the vertex ids", "gaps in the vertex ids", ""],
            Self::UnusedVertex => ["unused vertex", "unused vertices", ", left out"],
            Self::DuplicateVertex => ["duplicate vertex", "duplicate vertices", ", kept apart"],
            Self::DuplicatePoint => {
                ["duplicate point", "duplicate points", " in x and y, left out"]
            }
            Self::CrossedFace => {
                ["face with crossing edges", "faces with crossing edges", ", split as given"]
            }
            Self::Rewound => ["clockwise triangle", "clockwise triangles", ", turned over"],
            Self::ZeroArea => {
                ["zero-area triangle", "zero-area triangles", ", kept for navigation"]
            }
            Self::Folded => ["folded triangle", "folded triangles", ", kept"],
            Self::Snapped => ["triangle", "triangles", " flipped or collapsed by the grid"],
            Self::Overlap => ["overlapping triangle", "overlapping triangles", ", kept"],
            Self::NonManifoldEdge => ["non-manifold edge", "non-manifold edges", ", cut"],
            Self::PinchedVertex => ["pinched vertex", "pinched vertices", ""],
            Self::Hole => ["hole", "holes", ""],
            Self::Island => ["island", "islands", ""],
            Self::OpenRing => ["unclosed ring", "unclosed rings", ", closed"],
            Self::RepeatedPoint => ["repeated point", "repeated points", ", left out"],
            Self::Crossing => ["crossing", "crossings", ", noded"],
            Self::OverlappingFeature => {
                ["overlapping feature", "overlapping features", ", where the earlier one answers"]
            }
            Self::EmptyFeature => ["feature", "features", " with no area or length on the grid"],
            Self::StrayLine => ["line among polygons", "lines among polygons", ", left out"],
            Self::OtherCrs => {
                ["input", "inputs", " naming another CRS than the first, not projected"]
            }
            Self::UnkeptCrs => ["CRS", "CRSs", " that the order has no room for, left out"],
            Self::GuessedLabel => [
                "label",
                "labels",
                " not in UTF-8, read as Windows-1252 (if that is wrong, save as UTF-8)",
            ],
        }
    }
}

/// How much of one kind of [`Dirt`] a mesh has.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// The kind.
    pub dirt: Dirt,
    /// How many there are.
    pub count: u64,
    /// The count was cut short to bound the time or memory, so the true one may differ.
    pub approximate: bool,
    /// The first few: the name of the input, and the place in it.
    pub examples: Vec<(String, Place)>,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [one, many, action] = self.dirt.words();
        let about = if self.approximate { "about " } else { "" };
        write!(f, "{about}{} {}{action}", self.count, if self.count == 1 { one } else { many })?;
        let mut named = None;
        for (name, place) in &self.examples {
            match named.replace(name) {
                None => write!(f, ": {name}")?,
                Some(last) if last != name => write!(f, "; {name}")?,
                Some(_) => {}
            }
            write!(f, "{place}")?;
        }
        if self.count > EXAMPLES as u64 && self.examples.len() == EXAMPLES {
            f.write_str(", ...")
        } else {
            Ok(())
        }
    }
}

/// The outcome of a build.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// What the blob holds.
    pub kind: Kind,
    /// The profile, which [`Builder::max_size`](crate::Builder::max_size) may have picked.
    pub profile: Profile,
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
    /// The dirt, one finding for each kind that occurs.
    pub findings: Vec<Finding>,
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

/// A count, with the least few keys that were counted.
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

/// The dirt so far. Its keys are [`SourceKey`]s.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally(BTreeMap<Dirt, Count>);

impl Tally {
    pub fn of(&mut self, dirt: Dirt) -> &mut Count {
        self.0.entry(dirt).or_default()
    }

    pub fn has(&self, dirt: Dirt) -> bool {
        self.0.get(&dirt).is_some_and(|found| found.count > 0)
    }

    pub fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|(&dirt, count)| self.of(dirt).merge(count));
    }

    /// The findings, which are an error if the build is `strict`.
    pub fn accepted(&self, inputs: &[String], strict: bool) -> crate::Result<Vec<Finding>> {
        let finding = |(&dirt, found): (&Dirt, &Count)| {
            let place = dirt.place();
            let example = |key: SourceKey| (inputs[key.input()].clone(), place(key.id()));
            let examples = found.least.iter().map(|&key| example(SourceKey(key))).collect();
            Finding { dirt, count: found.count, approximate: found.approximate, examples }
        };
        let all: Vec<_> = self.0.iter().filter(|(_, found)| found.count > 0).map(finding).collect();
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
