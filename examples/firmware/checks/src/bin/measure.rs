//! Prints what queries on a mesh cost on this chip, and holds the figures to their budgets.
#![no_std]
#![no_main]

use core::cell::Cell;
use core::hint::black_box;

use tinpack_checks::answers::Asker;
use tinpack_checks::board::stack;
use tinpack_checks::flash::{CAPACITY, Flash};
use tinpack_checks::report::Report;
use tinpack_checks::workload::{BLOB, HARSH, INSIDE, TRACK, TRIMMED, UNIFORM, Workload};
use tinpack_checks::{println, start};
use tinpack_core::raw::Window;
use tinpack_core::{External, MIN_READ_BUFFER, Mesh, Result};

/// Budgets: the mean and the worst instructions for a random point, the mean along a track, and the
/// mean for a random point with every decoder linked.
const INSTRUCTIONS: [Option<u32>; 4] = if cfg!(target_abi = "eabihf") {
    [Some(6_450), Some(20_400), Some(1_590), Some(6_850)]
} else if cfg!(target_arch = "arm") {
    [Some(12_450), Some(36_300), Some(3_850), Some(12_900)]
} else {
    [Some(8_600), Some(27_800), Some(2_450), Some(9_200)]
};
const RAM: Option<u32> = Some(2048);
const BLOB_BYTES: Option<u32> = Some(96 * 1024);
const BYTES_READ: Option<u32> = Some(8 * 1024);
const RECOMMENDED_BUFFER: usize = 512;

fn memory(report: &mut Report, workspace: &mut [u32]) -> Result<()> {
    let opening = stack::high_water(&mut || {
        black_box(&Asker::open(BLOB, workspace));
    });
    let workspace_bytes = size_of_val(workspace) as u32;
    let mut asker = Asker::open(BLOB, workspace)?;
    let mut querying = 0;
    for point in [&INSIDE, &UNIFORM, &HARSH].into_iter().flat_map(Workload::points) {
        querying = querying.max(stack::high_water(&mut || {
            black_box(&asker.height(point));
        }));
    }
    let held = size_of_val(&asker) as u32;
    report.figure("RAM", "stack to open, with result", opening, None);
    report.figure("", "stack for a query", querying, None);
    report.figure("", "workspace", workspace_bytes, None);
    report.figure("", "Cursor, its Mesh, a Column", held, None);
    report.figure("", "at the peak", workspace_bytes + opening.max(querying + held), RAM);
    Ok(())
}

/// The most bytes that one query reads, with nothing of the blob in the buffer or the cursor.
fn most_read(buffer: &mut [u8], workspace: &mut [u32]) -> Result<u32> {
    let (bytes_read, length, mut most) = (&Cell::new(0), buffer.len() as u64, 0);
    let external = External::new(Flash { blob: BLOB, bytes_read }, buffer)?;
    for point in INSIDE.points().chain(UNIFORM.points()) {
        let mut asker = Asker::open(external.storage(), workspace)?;
        // Reading the far end of the chip pushes out what opening left in the buffer.
        for offset in (CAPACITY - 2 * length..CAPACITY).step_by(16) {
            external.storage().tail(offset).load::<u8>(0);
        }
        bytes_read.set(0);
        asker.height(point)?;
        most = most.max(bytes_read.get());
    }
    Ok(most)
}

fn measure(report: &mut Report) -> Result<()> {
    let mut room = [0; 768];
    let words = Mesh::open(BLOB)?.workspace_words(0);
    let workspace = room.get_mut(..words).ok_or(tinpack_core::Error::Workspace)?;
    let [mean, worst, tracking, untrimmed] = INSTRUCTIONS;
    let mut asker = Asker::open(BLOB, workspace)?;
    report.time("every decoder", &mut |point| asker.height(point), &INSIDE, [untrimmed, None])?;
    let mut asker = Asker::open(TRIMMED, workspace)?;
    let asker = &mut |point| asker.height(point);
    report.time("in the mesh", asker, &INSIDE, [mean, worst])?;
    report.time("in its box", asker, &UNIFORM, [mean, worst])?;
    report.time("track, 100 m", asker, &TRACK, [tracking, None])?;
    report.time("harsh track", asker, &HARSH, [None; 2])?;
    memory(report, workspace)?;
    report.figure("blob", "bytes", BLOB.len() as u32, BLOB_BYTES);

    let mut buffer = [0; RECOMMENDED_BUFFER];
    let smallest = most_read(&mut buffer[..MIN_READ_BUFFER], workspace)?;
    report.figure("external flash", "most read, smallest buffer", smallest, BYTES_READ);
    report.figure("", "most read, 512-byte buffer", most_read(&mut buffer, workspace)?, BYTES_READ);
    Ok(())
}

fn run() -> i32 {
    if BLOB.is_empty() {
        println!("skipped the figures of west_atlantic.fort.14: TINPACK_CORPUS is not set");
        return 0;
    }
    Report::run(measure)
}

start!(run);
