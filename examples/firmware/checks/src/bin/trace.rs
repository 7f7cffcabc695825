//! Runs the first queries of one workload and little else, for an execution trace to be folded.
//!
//! `TINPACK_WORKLOAD` picks the workload at compile time.
#![no_std]
#![no_main]

use core::hint::black_box;

use tinpack_checks::answers::Asker;
use tinpack_checks::start;
use tinpack_checks::workload::{BLOB, HARSH, INSIDE, TRACK, UNIFORM};

/// The script that folds the trace divides by this.
const QUERIES: usize = 200;

fn run() -> i32 {
    let workload = match option_env!("TINPACK_WORKLOAD") {
        None | Some("inside") => &INSIDE,
        Some("uniform") => &UNIFORM,
        Some("track") => &TRACK,
        Some("harsh") => &HARSH,
        Some(_) => return 2,
    };
    let mut workspace = [0; 768];
    let words = tinpack_core::Mesh::open(BLOB).map_or(0, |mesh| mesh.workspace_words(0));
    let Ok(mut asker) = Asker::open(BLOB, &mut workspace[..words]) else { return 1 };
    i32::from(workload.points().take(QUERIES).any(|point| black_box(asker.height(point)).is_err()))
}

start!(run);
