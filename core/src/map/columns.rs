//! A map's columns: a number, or none, for each feature.
//!
//! ```text
//! MapColumns section   count:u16 | MapColumnEntry * count | the fields of each column
//! field                the value's steps, or 0 for no value
//! ```

use zerocopy::little_endian::U16;

use super::format::MapColumnEntry;
use super::{FeatureId, Map, MapTables, field_of};
use crate::geometry::grid::{Scale, checked_product, shift_decimal};
use crate::wire::container::{Section, feature};
use crate::wire::storage::{Storage, Window};
use crate::{Error, Result};

/// A column of a map, from [`Map::column`] or [`Map::columns`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(4))]
pub struct MapColumn {
    scale: Scale,
    number: u16,
}

#[cfg(feature = "defmt")]
impl defmt::Format for MapColumn {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "MapColumn({=u16})", self.number);
    }
}

impl MapColumn {
    /// The spacing of its stored values.
    pub fn step(&self) -> f64 {
        self.scale.step()
    }
}

impl<S: Window> MapTables<S> {
    /// The record of a column and the section that holds it, if there are so many columns.
    pub fn column_entry(&self, number: u16) -> Result<Option<(MapColumnEntry, S)>> {
        if !self.container.needs(feature::MAP_COLUMNS) {
            return Ok(None);
        }
        let (section, _) = self.container.section(Section::MapColumns)?;
        let at = u32::from(number).wrapping_mul(size_of::<MapColumnEntry>() as u32).wrapping_add(2);
        Ok((number < section.load::<U16>(0).get()).then(|| (section.load(at), section)))
    }

    /// A feature's value in a column, in steps.
    pub fn feature_steps(&self, feature: FeatureId, column: &MapColumn) -> Result<Option<u64>> {
        let read = || {
            let index = self.number(feature)?;
            let (entry, section) = self.column_entry(column.number)?.ok_or(Error::OutOfRange)?;
            let steps = field_of(section.tail(entry.fields.get()), index.into(), entry.bits);
            Ok((steps != 0).then_some(steps))
        };
        self.check_reads(read())
    }

    fn column_named(&self, name: &str) -> Result<Option<MapColumn>> {
        let (text, _) = self.container.section(Section::Metadata)?;
        for number in 0..u16::MAX {
            let Some((entry, _)) = self.column_entry(number)? else { break };
            let stored = text.tail(entry.name.get().into());
            if usize::from(entry.name_bytes) == name.len()
                && name.bytes().zip(0..u32::MAX).all(|(byte, at)| byte == stored.load::<u8>(at))
            {
                return Ok(Some(MapColumn { scale: entry.scale, number }));
            }
        }
        Ok(None)
    }
}

impl<S: Storage> Map<S> {
    /// The columns, in the order that the build named them.
    pub fn columns(&self) -> impl Iterator<Item = Result<MapColumn>> + use<S> {
        let tables = self.0;
        let mut next = Some(0u16);
        core::iter::from_fn(move || {
            let number = next.take()?;
            let found = tables.check_reads(tables.column_entry(number)).transpose()?;
            next = number.checked_add(1).filter(|_| found.is_ok());
            Some(found.map(|(entry, _)| MapColumn { scale: entry.scale, number }))
        })
    }

    /// The column called `name`.
    pub fn column(&self, name: &str) -> Result<Option<MapColumn>> {
        self.0.check_reads(self.0.column_named(name))
    }

    /// A feature's value in a column, or `None` if its source gave it none.
    pub fn value(&self, feature: FeatureId, column: &MapColumn) -> Result<Option<f64>> {
        Ok(self.0.feature_steps(feature, column)?.map(|steps| column.scale.value(steps)))
    }

    /// As [`value`](Self::value), times 10^`decimals` and rounded, using no floating point.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] if the result does not fit.
    pub fn value_fixed(
        &self,
        feature: FeatureId,
        column: &MapColumn,
        decimals: i8,
    ) -> Result<Option<i64>> {
        let scale = &column.scale;
        let fixed = |steps: u64| {
            let steps = scale.origin.get().wrapping_add_unsigned(steps);
            let units = checked_product(scale.per_step.get().into(), steps)?;
            shift_decimal(units, scale.exponent.get().saturating_add(decimals.into()))
        };
        let steps = self.0.feature_steps(feature, column)?;
        steps.map(|steps| fixed(steps).ok_or(Error::OutOfRange)).transpose()
    }
}
