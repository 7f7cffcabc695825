//! Printing figures, and holding them to their budgets.
//!
//! A budget guards against a regression, so it lies a little above the figure in the manual.

use core::hint::black_box;

use tinpack_core::Result;

use crate::answers::fold;
use crate::workload::Workload;
use crate::{board, println};

#[derive(Default)]
pub struct Report {
    over_budget: bool,
    wrong: bool,
}

impl Report {
    pub fn figure(&mut self, subject: &str, what: &str, value: u32, budget: Option<u32>) {
        let Some(budget) = budget else { return println!("{subject:<18}{what:<28}{value:>7}") };
        let remark = if value > budget { "  exceeded" } else { "" };
        println!("{subject:<18}{what:<28}{value:>7}  budget {budget:>6}{remark}");
        self.over_budget |= value > budget;
    }

    pub fn require(&mut self, holds: bool, otherwise: &str) {
        if !holds {
            println!("error: {otherwise}");
            self.wrong = true;
        }
    }

    /// Counts the instructions of each query in turn, and returns their total. An answer is a place
    /// and a value.
    pub fn time(
        &mut self,
        name: &str,
        ask: &mut dyn FnMut([i32; 2]) -> Result<Option<[u64; 2]>>,
        workload: &Workload,
        [mean_budget, worst_budget]: [Option<u32>; 2],
    ) -> Result<u64> {
        let overhead = board::instructions(&mut || {});
        let (mut queries, mut total, mut worst, mut hits, mut changes) = (0u32, 0u64, 0, 0, 0);
        let (mut digest, mut last) = (0, None);
        for point in workload.points() {
            let mut answer = Ok(None);
            let cost = board::instructions(&mut || answer = ask(point)) - overhead;
            (queries, total, worst) = (queries + 1, total + u64::from(cost), worst.max(cost));
            if let Some([place, value]) = answer? {
                digest = fold(digest, &[place, value]);
                hits += 1;
                changes += u32::from(last.replace(place) != Some(place));
            }
        }
        self.require(Some(digest) == workload.digest(), "the answers are not the host's");
        println!("{name:<18}{queries} queries, {hits} hits, {changes} changes of place");
        self.figure("", "mean instructions", total.div_ceil(queries.into()) as u32, mean_budget);
        self.figure("", "worst instructions", worst, worst_budget);
        Ok(total)
    }

    /// Runs `measure`, and gives the exit code: 3 if a budget is exceeded, and 1 if an answer or
    /// the meter is wrong.
    pub fn run(measure: fn(&mut Self) -> Result<()>) -> i32 {
        let mut report = Self::default();
        let spin = |turns| board::instructions(&mut || board::spin(black_box(turns)));
        report.require(
            spin(11_000).abs_diff(spin(1_000) + 20_000) <= 1,
            "the meter miscounts a loop",
        );
        if let Err(error) = measure(&mut report) {
            println!("error: {error}");
            return 1;
        }
        if report.wrong { 1 } else { 3 * i32::from(report.over_budget) }
    }
}
