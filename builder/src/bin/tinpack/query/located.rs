//! The fields that `locate` adds to a row.

use tinpack::locator::{self, Found};
use tinpack::{Distance, Locator, Result};

use super::{Answers, Csv};
use crate::text;

/// What the blob has at the latest batch of points.
pub struct Located<'a> {
    locator: Locator<'a>,
    /// Whether a row has every feature at its point.
    all: bool,
    /// The distance within which a border is reported, if borders are asked for.
    margin: Option<Distance>,
    names: Vec<String>,
    found: locator::Answers,
    border_distances: Vec<Option<f64>>,
}

impl<'a> Located<'a> {
    pub fn new(locator: Locator<'a>, all: bool, margin: Option<Distance>) -> Self {
        let fields = locator.fields();
        let mut names = vec!["face".to_owned()];
        names.extend(fields.source_id.then(|| "source_face".to_owned()));
        names.extend(fields.columns.iter().map(|name| text::printable(name)));
        names.extend(fields.label.then(|| "label".to_owned()));
        if fields.vertices {
            names.extend((0..3).map(|corner| format!("vertex_{corner}")));
        }
        names.extend(margin.map(|_| "border_distance".to_owned()));
        Self {
            locator,
            all,
            margin,
            names,
            found: Default::default(),
            border_distances: Vec::new(),
        }
    }

    fn write_one(&self, found: Found<'_>, csv: &mut Csv<'_>) {
        csv.id(found.face().0);
        if self.locator.fields().source_id {
            csv.optional_id(found.source_id());
        }
        found.values().for_each(|value| csv.optional_number(value));
        if let Some(label) = found.label() {
            csv.label(label);
        }
        found.vertices().into_iter().flatten().for_each(|vertex| csv.id(vertex.0));
    }

    /// Writes all the features at a point, with `|` between them in each field.
    fn write_all<'f>(&self, features: impl Iterator<Item = Found<'f>> + Clone, csv: &mut Csv<'_>) {
        let each = |part: fn(Found<'f>) -> String| Vec::from_iter(features.clone().map(part));
        let mut faces = each(|found| found.face().0.to_string());
        // Features that overlap in one region have one face.
        faces.dedup();
        csv.text(faces.join("|").as_bytes());
        if self.locator.fields().source_id {
            let ids = each(|found| found.source_id().map(|id| id.to_string()).unwrap_or_default());
            csv.text(ids.join("|").as_bytes());
        }
        for column in 0..self.locator.fields().columns.len() {
            let values = features.clone().map(|found| found.value(column).map(text::number));
            csv.text(Vec::from_iter(values.map(Option::unwrap_or_default)).join("|").as_bytes());
        }
        if self.locator.fields().label {
            let labels = each(|found| escaped(found.label().unwrap_or_default()));
            csv.label(&labels.join("|"));
        }
    }
}

/// A label that can stand between `|`s.
fn escaped(label: &str) -> String {
    label.replace('\\', "\\\\").replace('|', "\\|")
}

impl Answers for Located<'_> {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn find(&mut self, points: &[[f64; 2]]) -> Result<()> {
        if let Some(margin) = self.margin {
            self.border_distances = self.locator.border_distances(points, margin)?;
        }
        // Two batches of answers need not be in memory at once.
        self.found = Default::default();
        self.found = match self.all {
            true => self.locator.locate_all(points)?,
            false => self.locator.locate_batch(points)?,
        };
        Ok(())
    }

    fn hit(&self, row: usize) -> bool {
        self.found.get(row).is_some()
    }

    fn write(&self, row: usize, csv: &mut Csv<'_>) {
        match self.found.get(row) {
            Some(_) if self.all => self.write_all(self.found.all(row), csv),
            Some(found) => self.write_one(found, csv),
            None => {
                let fields = self.names.len() - usize::from(self.margin.is_some());
                (0..fields).for_each(|_| csv.empty());
            }
        }
        if self.margin.is_some() {
            csv.optional_number(self.border_distances[row]);
        }
    }
}
