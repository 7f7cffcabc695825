//! Tells when a table with no header may start with numbers for its points, and not with x.

use super::decimal::is_number;
use super::layout::{FirstLines, rows};
use super::record::Record;
use crate::input::read::text::number;

/// The first rows of a table that starts with a whole number and two more numbers.
pub(super) struct FirstColumn {
    ids: Vec<u64>,
    /// For the second column and the third, whether any value has a fraction.
    fractions: [bool; 2],
    /// The second column has one value, as along a row of a grid.
    level: bool,
    /// The fourth column has numbers, and the fifth has words.
    four_numbers: bool,
    described: bool,
}

impl FirstColumn {
    pub fn of(table: &FirstLines, record: &mut Record) -> Option<Self> {
        let (ids, fractions) = Default::default();
        let mut found = Self { ids, fractions, level: true, four_numbers: true, described: false };
        let mut second = None;
        for (_, line) in rows(table) {
            record.split(line, false);
            found.ids.push(number::whole(record.field(0))?);
            for (column, seen) in (1..).zip(&mut found.fractions) {
                let text = Some(record.field(column)).filter(|text| is_number(text))?;
                *seen |= text.iter().any(|byte| b".,".contains(byte));
            }
            found.level &=
                second.get_or_insert_with(|| record.field(1).to_vec()) == record.field(1);
            found.four_numbers &= is_number(record.field(3));
            found.described |= !record.field(4).is_empty() && !is_number(record.field(4));
        }
        Some(found).filter(|found| found.ids.len() >= 3)
    }

    fn counts_from(&self, first: u64) -> bool {
        self.fractions == [true; 2] && self.ids.iter().zip(first..).all(|(&id, nth)| id == nth)
    }

    /// Whether the rows look like `id, x, y`: a count from 0 or 1, then two columns with fractions.
    pub fn counts_rows(&self) -> bool {
        self.counts_from(0) || self.counts_from(1)
    }

    /// Whether the rows could be a survey's `point, northing, easting, elevation`. Its numbers may
    /// have gaps and any order, and a few may come twice.
    pub fn may_number_points(&self) -> bool {
        let distinct = std::collections::BTreeSet::from_iter(&self.ids).len();
        let in_order = self.ids.is_sorted_by(|a, b| a < b) || self.ids.is_sorted_by(|a, b| a > b);
        let unlike_x = in_order || self.fractions[0] || self.described;
        let is_survey = self.four_numbers && unlike_x && 4 * distinct >= 3 * self.ids.len();
        !self.level && (is_survey || self.counts_from(self.ids[0].min(u64::MAX / 2)))
    }
}
