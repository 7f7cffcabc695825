//! The id and the feature of a segment that a query has found.
//!
//! Segments are numbered in the order of the pieces. The Directory has the offset and the first
//! segment of every sixteenth piece, and the pieces between are stepped over.

use super::format::DIRECTORY_STRIDE;
use super::{FeatureId, MapTables, SegmentId, field_of};
use crate::geometry::arithmetic::count_while;
use crate::wire::container::Section;
use crate::wire::storage::Window;
use crate::{Error, Part, Result};

const DAMAGED: Error = Error::Corrupt(Part::Geometry);

/// A segment, by its piece and the number of segments after it there.
#[derive(Clone, Copy)]
pub struct Found {
    /// The piece's offset.
    pub offset: u64,
    /// The segments after it.
    pub after: u32,
}

impl<S: Window> MapTables<S> {
    /// The first feature in just one of two covers. A line has the same cover on both sides.
    fn first_bounded(&self, [left, right]: [u32; 2]) -> u32 {
        let mut from = 0;
        loop {
            let (one, other) = (self.first_of(left, from), self.first_of(right, from));
            if one != other || left == right || one >= self.features {
                return one.min(other);
            }
            from = one.wrapping_add(1);
        }
    }

    /// A segment's id, and the first feature that has it as a line or as a border.
    pub fn name(&self, Found { offset, after }: Found) -> Result<(SegmentId, FeatureId)> {
        let (directory, _) = self.container.section(Section::Directory)?;
        let bits = self.widths.offset.max(self.widths.segment);
        let field = |record: u64, which: u64| field_of(directory, record << 1 | which, bits);
        let records = self.header().pieces.get().div_ceil(DIRECTORY_STRIDE as u64);
        let record =
            count_while(records, |it| field(it, 0) <= offset).checked_sub(1).ok_or(DAMAGED)?;
        let mut at = field(record, 0);
        let mut end = field(record, 1);
        for _ in 0..DIRECTORY_STRIDE {
            let run = self.run(at);
            end = end.wrapping_add(run.left.into());
            if at == offset {
                let first = self.first_bounded(run.sides);
                let id = SegmentId(end.wrapping_sub(after.into()).wrapping_sub(1));
                return Ok((id, self.feature(first)?.ok_or(DAMAGED)?));
            }
            at = at.wrapping_add(run.bytes());
        }
        Err(DAMAGED)
    }
}
