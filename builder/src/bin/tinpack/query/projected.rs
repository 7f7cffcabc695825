//! Answers for points that are in another CRS than the blob.

use tinpack::{Reprojection, Result};

use super::{Answers, Csv};
use crate::text;

pub struct Projected<'a> {
    reprojection: Reprojection,
    answers: &'a mut dyn Answers,
    /// The warnings and notes that have been shown.
    told: Vec<String>,
}

impl<'a> Projected<'a> {
    pub fn new(reprojection: Reprojection, answers: &'a mut dyn Answers) -> Self {
        Self { reprojection, answers, told: Vec::new() }
    }
}

impl Answers for Projected<'_> {
    fn names(&self) -> &[String] {
        self.answers.names()
    }

    fn find(&mut self, points: &[[f64; 2]]) -> Result<()> {
        let projected = self.reprojection.points(points);
        let remarks =
            [("warning", self.reprojection.warnings()), ("note", self.reprojection.notes())];
        for (label, remarks) in remarks {
            for remark in remarks {
                if !self.told.contains(&remark) {
                    text::tell(label, &remark);
                    self.told.push(remark);
                }
            }
        }
        self.answers.find(&projected)
    }

    fn hit(&self, row: usize) -> bool {
        self.answers.hit(row)
    }

    fn write(&self, row: usize, csv: &mut Csv<'_>) {
        self.answers.write(row, csv);
    }
}
