//! A geofence over the countries of the world, and what it costs on this chip.
#![no_std]
#![no_main]

use core::hint::black_box;

use tinpack_checks::board::stack;
use tinpack_checks::report::Report;
use tinpack_checks::workload::Workload;
use tinpack_checks::{fence, generated, println, start};
use tinpack_core::{Map, Result};

static COUNTRIES: &[u8] = generated!("countries.tin");
static WORLD: Workload = Workload(generated!("world.queries"));
static LAND: Workload = Workload(generated!("land.queries"));
static BORDER: Workload = Workload(generated!("border.queries"));
static MARGIN: Workload = Workload(generated!("margin.queries"));

const MEAN: Option<u32> = if cfg!(target_abi = "eabihf") { Some(10_000) } else { None };
const MARGIN_MEAN: Option<u32> = if cfg!(target_abi = "eabihf") { Some(40_000) } else { None };
const RAM: Option<u32> = Some(2048);

fn measure(report: &mut Report) -> Result<()> {
    let map = Map::open(COUNTRIES)?;
    for (name, fixes) in [("anywhere", &WORLD), ("on land", &LAND), ("near a border", &BORDER)] {
        report.time(name, &mut |at| fence::country(&map, at), fixes, [MEAN, None])?;
    }
    report.time("its margin", &mut |at| fence::margin(&map, at), &MARGIN, [MARGIN_MEAN, None])?;

    let opening = stack::high_water(&mut || _ = black_box(&Map::open(black_box(COUNTRIES))));
    let (mut locating, mut measuring) = (0, 0);
    for at in BORDER.points() {
        locating =
            locating.max(stack::high_water(&mut || _ = black_box(&fence::country(&map, at))));
        measuring =
            measuring.max(stack::high_water(&mut || _ = black_box(&fence::margin(&map, at))));
    }
    let held = size_of_val(&map) as u32;
    report.figure("RAM", "to open and locate", opening.max(locating + held), RAM);
    report.figure("", "with the margin", opening.max(measuring + held), RAM);
    report.figure("blob", "bytes", COUNTRIES.len() as u32, Some(270_000));
    Ok(())
}

fn run() -> i32 {
    if COUNTRIES.is_empty() {
        println!("skipped the geofence: TINPACK_CORPUS is not set");
        return 0;
    }
    Report::run(measure)
}

start!(run);
