//! The flaws of an input that do not stop a build, unless it is strict.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Place;

/// How many source elements a finding names.
pub(crate) const EXAMPLES: usize = 5;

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
    /// Inputs that name another coordinate reference system than the first did. They are not
    /// projected.
    OtherCrs,
    /// A coordinate reference system that an implicit array has no bits to spare for. It is left
    /// out.
    UnkeptCrs,
    /// Vertices at the same place as one of another input, with other values. They are not welded,
    /// so each keeps its own.
    ConflictingVertex,
    /// Inputs with a flaw that the finding's [`text`](Finding::text) describes.
    Described,
}

impl Dirt {
    /// What kind of source element is named for it.
    pub(crate) fn place(self) -> fn(u64) -> Place {
        use Dirt::*;
        match self {
            IdGap | UnusedVertex | DuplicateVertex | DuplicatePoint | NonManifoldEdge
            | PinchedVertex | ConflictingVertex | Hole => Place::Vertex,
            OpenRing | RepeatedPoint | Crossing | OverlappingFeature | EmptyFeature | StrayLine
            | GuessedLabel => Place::Feature,
            OtherCrs | UnkeptCrs | Described => |_| Place::Whole,
            _ => Place::Face,
        }
    }

    /// The noun in the singular and the plural, and what the builder does about it.
    fn words(self) -> [&'static str; 3] {
        match self {
            Self::IdGap => ["gap in the vertex ids", "gaps in the vertex ids", ""],
            Self::UnusedVertex => ["unused vertex", "unused vertices", ", left out"],
            Self::DuplicateVertex => ["duplicate vertex", "duplicate vertices", ", kept apart"],
            Self::ConflictingVertex => [
                "vertex",
                "vertices",
                " with other values than an earlier input has there, kept apart",
            ],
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
            Self::Described => ["flawed input", "flawed inputs", ""],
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
    /// What is wrong and what to do about it, for [`Dirt::Described`].
    pub text: Option<String>,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Some(text), Some((name, _))) = (&self.text, self.examples.first()) {
            return match self.count {
                0 | 1 => write!(f, "{name}: {text}"),
                count => write!(f, "{name} and {} more: {text}", count - 1),
            };
        }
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
