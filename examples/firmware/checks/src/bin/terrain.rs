//! Heights and paths over a terrain that was thinned from a raster, and what they cost on this chip.
#![no_std]
#![no_main]

use tinpack_checks::answers::Asker;
use tinpack_checks::report::Report;
use tinpack_checks::workload::{CLEARANCE, RASTER, RASTER_FIXES, TRIMMED_RASTER, Workload};
use tinpack_checks::{generated, start};
use tinpack_core::decoders::CELLS;
use tinpack_core::{Error, Mesh, Result, Trimmed};

static GLIDE: Workload = Workload(generated!("glide.queries"));
static PROFILE: Workload = Workload(generated!("profile.queries"));

const HEIGHT: Option<u32> = if cfg!(target_abi = "eabihf") { Some(8_000) } else { None };
const A_TRIANGLE: Option<u32> = if cfg!(target_abi = "eabihf") { Some(4_000) } else { None };
const BLOB_BYTES: Option<u32> = Some(375_000);

type Query =
    fn(&mut Asker<'_, Trimmed<&'static [u8], CELLS>>, [i32; 2]) -> Result<Option<[u64; 2]>>;

fn measure(report: &mut Report) -> Result<()> {
    let mut room = [0; 256];
    let words = Mesh::open(RASTER)?.workspace_words(0);
    let mut asker = Asker::open(TRIMMED_RASTER, room.get_mut(..words).ok_or(Error::Workspace)?)?;
    let held = (4 * words + size_of_val(&asker)) as u32;

    report.time("a height", &mut |at| asker.height(at), &RASTER_FIXES, [HEIGHT, None])?;
    report.figure("", "RAM", held + RASTER_FIXES.stack(&mut |at| asker.height(at)), Some(2048));

    let mut crossed = 0;
    for at in CLEARANCE.points() {
        crossed += asker.profile(at)?.map_or(0, |[triangles, _]| triangles);
    }
    report.figure("paths of 5 km", "triangles crossed in all", crossed as u32, None);
    let paths: [(&str, Query, &Workload, Option<u32>); 3] = [
        ("highest", |asker, at| asker.clearance(at), &CLEARANCE, A_TRIANGLE),
        ("first contact", |asker, at| asker.glide(at), &GLIDE, A_TRIANGLE),
        ("transect", |asker, at| asker.profile(at), &PROFILE, None),
    ];
    for (name, query, starts, budget) in paths {
        let query = &mut |at| query(&mut asker, at);
        let total = report.time(name, query, starts, [None; 2])?;
        report.figure("", "for each triangle", total.div_ceil(crossed) as u32, budget);
        report.figure("", "RAM", held + starts.stack(query), Some(4096));
    }
    report.figure("blob", "bytes", RASTER.len() as u32, BLOB_BYTES);
    Ok(())
}

fn run() -> i32 {
    Report::run(measure)
}

start!(run);
