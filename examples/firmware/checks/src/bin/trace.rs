//! Runs the first queries of one workload and little else, for an execution trace to be folded.
//!
//! `TINPACK_WORKLOAD` picks the workload at compile time.
#![no_std]
#![no_main]

use core::hint::black_box;

use tinpack_checks::answers::Asker;
use tinpack_checks::start;
use tinpack_checks::workload::{
    BLOB, CLEARANCE, HARSH, INSIDE, RASTER, RASTER_FIXES, TRACK, UNIFORM,
};

fn run() -> i32 {
    let name = option_env!("TINPACK_WORKLOAD").unwrap_or("inside");
    let (blob, workload) = match name {
        "inside" => (BLOB, &INSIDE),
        "uniform" => (BLOB, &UNIFORM),
        "track" => (BLOB, &TRACK),
        "harsh" => (BLOB, &HARSH),
        "raster" => (RASTER, &RASTER_FIXES),
        "highest" => (RASTER, &CLEARANCE),
        _ => return 2,
    };
    let mut workspace = [0; 768];
    let words = tinpack_core::Mesh::open(blob).map_or(0, |mesh| mesh.workspace_words(0));
    let Ok(mut asker) = Asker::open(blob, &mut workspace[..words]) else { return 1 };
    // The script that folds the trace divides by these counts.
    let (query, count): (fn(&mut _, _) -> _, _) = match name {
        "highest" => (Asker::clearance, 4),
        _ => (Asker::height, 200),
    };
    i32::from(workload.points().take(count).any(|at| black_box(query(&mut asker, at)).is_err()))
}

start!(run);
