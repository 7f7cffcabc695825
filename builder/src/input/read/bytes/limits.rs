//! The checks that every mesh format makes on counts and indices.
//!
//! They know the cause and the remedy; the reader that calls them adds the place.

use super::input::{CUT_SHORT, Input};
pub use super::unzip::MAX_GROWTH;
use crate::Place;
use crate::model::source::{MAX_CORNERS, MAX_SOURCE_ID};

/// A cause and its remedy.
pub type Fault = (String, &'static str);

/// The most levels of JSON or XML.
pub const MAX_NESTING: u64 = 64;

/// The remedy for NaN and infinity.
pub const NOT_FINITE: &str = "give it a finite value, or remove what uses it";
/// The remedy for data past the announced end.
pub const LEFT_OVER: &str = "correct the counts in the header, or remove the extra data";

/// Checks that `count` records of at least `least` bytes each fit the id range and the file.
pub fn count(what: &str, count: u64, least: u64, length: Option<u64>) -> Result<(), Fault> {
    if let Some(length) = length.filter(|&length| count.saturating_mul(least) > length) {
        let cause = format!("{count} {what} are announced, more than {length} bytes can hold");
        return Err((cause, CUT_SHORT));
    }
    if count >= MAX_SOURCE_ID {
        let cause = format!("{count} {what} are announced, and the limit is {}", MAX_SOURCE_ID - 1);
        return Err((cause, "correct the count, or split the mesh"));
    }
    Ok(())
}

#[inline]
pub fn id(what: &str, id: u64) -> Result<u64, Fault> {
    if id >= MAX_SOURCE_ID {
        let cause = format!("{what} is past the limit of {}", MAX_SOURCE_ID - 1);
        return Err((cause, "renumber the mesh"));
    }
    Ok(id)
}

#[inline]
pub fn corners(count: u64) -> Result<(), Fault> {
    if count < 3 {
        return Err((format!("a face has {count} corners, and needs 3"), "remove the face"));
    }
    if count > MAX_CORNERS as u64 {
        let cause = format!("a face has {count} corners, and the limit is {MAX_CORNERS}");
        return Err((cause, "split the face, or export the mesh as triangles"));
    }
    Ok(())
}

/// The fault of an index that is not among `vertices` numbered from `first`.
#[cold]
pub fn no_such_vertex(index: impl std::fmt::Display, vertices: u64, first: u64) -> Fault {
    let cause =
        format!("a face uses vertex {index}, but there are {vertices}, numbered from {first}");
    (cause, "correct the index, or export the mesh again")
}

/// The range of the ids that a file gives its nodes, and of those that its faces use. It finds the
/// line of an id out of range, in constant memory. The builder finds one that falls in a gap.
#[derive(Default)]
pub struct NodeIds {
    defined: Option<[u64; 2]>,
    used: Option<[(u64, Place); 2]>,
}

impl NodeIds {
    #[inline]
    pub fn define(&mut self, id: u64) {
        self.defined =
            Some(self.defined.map_or([id; 2], |[low, high]| [low.min(id), high.max(id)]));
    }

    #[inline]
    pub fn refer(&mut self, ids: &[u64], place: Place) {
        for &id in ids {
            let [low, high] = self.used.get_or_insert([(id, place); 2]);
            if id < low.0 {
                *low = (id, place);
            } else if id > high.0 {
                *high = (id, place);
            }
        }
    }

    /// Checks that there were `faces`, and that they used no id out of range.
    pub fn check(&self, input: &Input, faces: &str) -> crate::Result<()> {
        let Some(used) = self.used else {
            let remedy = "export a mesh of the surface, or copy the file again if it was cut short";
            return Err(input.error(Place::Whole, format!("it has no {faces}"), remedy));
        };
        let defined = |id: u64| self.defined.is_some_and(|[low, high]| (low..=high).contains(&id));
        let Some((id, place)) = used.into_iter().rfind(|&(id, _)| !defined(id)) else {
            return Ok(());
        };
        let range = match self.defined {
            Some([low, high]) => format!("they go from {low} to {high}"),
            None => "there are none".to_owned(),
        };
        let remedy = "correct the id, or copy the file again if it was cut short";
        Err(input.error(place, format!("a face uses vertex {id}, but {range}"), remedy))
    }
}
