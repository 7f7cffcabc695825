//! Heights from a mesh in the implicit layout, and what they cost on this chip.
#![no_std]
#![no_main]

use core::hint::black_box;

use tinpack_checks::board::stack;
use tinpack_checks::layouts::height;
use tinpack_checks::report::Report;
use tinpack_checks::workload::Workload;
use tinpack_checks::{generated, println, start};
use tinpack_core::Result;
use tinpack_core::implicit::{Implicit, Workspace};

static POINTS: &[u8] = generated!("implicit.tin");
static INSIDE: Workload = Workload(generated!("implicit.queries"));

fn measure(report: &mut Report) -> Result<()> {
    let (mesh, work) = (Implicit::open(POINTS)?, &mut Workspace::new());
    report.time("in the mesh", &mut |at| height(&mesh, at, work), &INSIDE, [None; 2])?;
    let peak = |at| stack::high_water(&mut || _ = black_box(&height(&mesh, at, work)));
    let stack = INSIDE.points().map(peak).max().unwrap_or(0);
    report.figure("RAM", "workspace", size_of::<Workspace>() as u32, Some(8192));
    report.figure("", "stack for a query", stack, None);
    report.figure("file", "bytes", POINTS.len() as u32, None);
    Ok(())
}

fn run() -> i32 {
    if POINTS.is_empty() {
        println!("skipped the implicit layout: TINPACK_CORPUS is not set");
        return 0;
    }
    Report::run(measure)
}

start!(run);
