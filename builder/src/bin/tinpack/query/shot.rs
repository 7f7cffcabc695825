//! The fields that `shoot` adds to a row.

use std::sync::Arc;

use tinpack::locator::RayHit;
use tinpack::{Direction, Locator, Result};

use super::{Answers, Csv};

/// What the rays from the latest batch of points hit.
pub struct Shot<'a> {
    locator: Locator<'a>,
    direction: Direction,
    names: Vec<String>,
    rows: Vec<Option<Row>>,
}

struct Row {
    hit: RayHit,
    source_id: Option<u64>,
    label: Option<Arc<str>>,
}

impl<'a> Shot<'a> {
    pub fn new(locator: Locator<'a>, direction: Direction) -> Self {
        let mut names = vec!["segment".to_owned()];
        names.extend(locator.fields().source_id.then(|| "source_face".to_owned()));
        names.push("hit_y".to_owned());
        names.extend(locator.fields().label.then(|| "label".to_owned()));
        Self { locator, direction, names, rows: Vec::new() }
    }

    fn describe(&mut self, hit: RayHit) -> Result<Row> {
        let source_id = self.locator.source_id(hit.face)?;
        let has_labels = self.locator.fields().label;
        let label = if has_labels { self.locator.label(hit.face)? } else { None };
        Ok(Row { hit, source_id, label })
    }
}

impl Answers for Shot<'_> {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn find(&mut self, points: &[[f64; 2]]) -> Result<()> {
        self.rows.clear();
        for hit in self.locator.shoot(points, self.direction)? {
            let row = hit.map(|hit| self.describe(hit)).transpose()?;
            self.rows.push(row);
        }
        Ok(())
    }

    fn hit(&self, row: usize) -> bool {
        self.rows[row].is_some()
    }

    fn write(&self, row: usize, csv: &mut Csv<'_>) {
        let Some(Row { hit, source_id, label }) = &self.rows[row] else {
            return self.names.iter().for_each(|_| csv.empty());
        };
        csv.id(hit.segment.0);
        if self.locator.fields().source_id {
            csv.optional_id(*source_id);
        }
        csv.number(hit.y);
        if let Some(label) = label {
            csv.label(label);
        }
    }
}
