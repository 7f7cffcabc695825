//! Answers for points that are in another CRS than the blob.

use tinpack::{Reprojection, Result};

use super::{Answers, Csv};
use crate::text;

pub struct Projected<'a> {
    reprojection: Reprojection,
    answers: &'a mut dyn Answers,
    /// The warnings that have been shown.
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
        for warning in self.reprojection.warnings() {
            if !self.told.contains(&warning) {
                text::tell("warning", &warning);
                self.told.push(warning);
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
