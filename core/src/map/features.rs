//! What a map knows of its features: where they overlap, their labels and their source ids.
//!
//! A *cover* numbers a set of features: 0 is none, `f + 1` is feature `f` alone, and the numbers
//! after those are the overlaps.

use core::mem::offset_of;

use super::format::{Array, ArrayEntry, MapHeader};
use super::locate::NO_FEATURE;
use super::{FeatureId, Map, MapTables, field_of};
use crate::geometry::arithmetic::count_while;
use crate::wire::storage::{Storage, Window};
use crate::{Error, Part, Result};

const DAMAGED: Error = Error::Corrupt(Part::Metadata);

impl<S: Window> MapTables<S> {
    /// Where an array lies.
    pub fn array(&self, array: Array) -> ArrayEntry {
        self.header
            .load((offset_of!(MapHeader, arrays) + array as usize * size_of::<ArrayEntry>()) as u32)
    }

    /// A field of an array.
    #[inline(never)]
    pub fn get(&self, array: Array, index: u64) -> Option<u64> {
        let ArrayEntry { offset, count, bits } = self.array(array);
        (index < count.get().into()).then(|| field_of(self.arrays.tail(offset.get()), index, bits))
    }

    /// The start and the length of item `index`, from an array of starts.
    fn range(&self, starts: Array, index: u64) -> Option<(u64, u64)> {
        let start = self.get(starts, index)?;
        Some((start, self.get(starts, index.wrapping_add(1))?.checked_sub(start)?))
    }

    /// The first feature from `from` on in a cover, or [`NO_FEATURE`]. A damaged blob gives a
    /// number that is out of range, which the caller reports.
    #[inline(always)]
    pub(super) fn first_of(&self, cover: u32, from: u32) -> u32 {
        if cover > self.features {
            return self.first_of_overlap(cover, from).unwrap_or(self.features);
        }
        // The cover 0 wraps round to no feature.
        if cover > from { cover.wrapping_sub(1) } else { NO_FEATURE }
    }

    #[inline(never)]
    fn first_of_overlap(&self, cover: u32, from: u32) -> Option<u32> {
        let overlap = cover.wrapping_sub(self.features).wrapping_sub(1);
        let (start, count) = self.range(Array::OverlapStarts, overlap.into())?;
        let member = |nth: u64| self.get(Array::Members, start.wrapping_add(nth));
        let earlier =
            if from == 0 { 0 } else { count_while(count, |nth| member(nth) < Some(from.into())) };
        if earlier == count {
            Some(NO_FEATURE)
        } else {
            member(earlier)?.try_into().ok().filter(|&it| it >= from)
        }
    }

    pub(super) fn number(&self, FeatureId(id): FeatureId) -> Result<u32> {
        if id < self.features.into() { Ok(id as u32) } else { Err(Error::OutOfRange) }
    }

    /// A label's bytes and its length.
    fn label(&self, feature: FeatureId) -> Result<Option<(S, usize)>> {
        let number = self.number(feature)?;
        if self.array(Array::TextStarts).count == 0 {
            return Ok(None);
        }
        let label = self.get(Array::Labels, number.into()).ok_or(DAMAGED)?;
        let (start, bytes) = self.range(Array::TextStarts, label).ok_or(DAMAGED)?;
        let text = self.array(Array::Text);
        if start.saturating_add(bytes) > text.count.get().into() {
            return Err(DAMAGED);
        }
        Ok(Some((self.arrays.tail(text.offset.get()).tail(start), bytes as usize)))
    }
}

impl<S: Storage> Map<S> {
    /// A feature's position in its own source, if the blob kept ids.
    pub fn source_id(&self, feature: FeatureId) -> Result<Option<u64>> {
        let number = self.0.number(feature)?;
        self.0.check_reads(Ok(self.0.get(Array::SourceIds, number.into())))
    }

    /// Copies a feature's label into `buffer`, if the map has labels. This serves any storage.
    ///
    /// # Errors
    /// [`Error::Workspace`] if it does not fit.
    pub fn read_label<'b>(
        &self,
        feature: FeatureId,
        buffer: &'b mut [u8],
    ) -> Result<Option<&'b str>> {
        let Some((text, length)) = self.0.check_reads(self.0.label(feature))? else {
            return Ok(None);
        };
        let bytes = buffer.get_mut(..length).ok_or(Error::Workspace)?;
        bytes.iter_mut().zip(0..u32::MAX).for_each(|(byte, at)| *byte = text.load(at));
        self.0.check_reads(str::from_utf8(bytes).map(Some).map_err(|_| DAMAGED))
    }
}

impl<'a> Map<&'a [u8]> {
    /// A feature's label, if the map has labels.
    pub fn label(&self, feature: FeatureId) -> Result<Option<&'a str>> {
        let text = |(bytes, length): (&'a [u8], usize)| str::from_utf8(bytes.get(..length)?).ok();
        self.0.label(feature)?.map(|found| text(found).ok_or(DAMAGED)).transpose()
    }
}
