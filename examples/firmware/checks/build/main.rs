//! Packs the blobs that the images hold, and records what the host answers about them.

#[path = "../src/answers.rs"]
mod answers;
mod c_answers;
mod conformance;
mod countries;
#[path = "../src/fence.rs"]
mod fence;
#[path = "../src/flight.rs"]
mod flight;
#[path = "../../build/hills.rs"]
mod hills;
#[path = "../src/layouts.rs"]
mod layouts;
#[path = "../../build/link.rs"]
mod link;
mod raster;
mod sample;
mod workloads;

use std::env;
use std::path::PathBuf;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    if env::var("CARGO_CFG_TARGET_OS")? == "none" {
        link::with_memory_map("../memory", &out)?;
        workloads::write(&out)?;
        countries::write(&out)?;
        raster::write(&out)?;
    } else {
        println!("cargo::rerun-if-changed=build");
    }
    let digests =
        layouts::BLOBS.iter().map(|(_, blob, digest)| digest(blob, 0).map(u64::to_le_bytes));
    let digests = digests.collect::<tinpack_core::Result<Vec<_>>>()?;
    std::fs::write(out.join("layouts.digests"), digests.as_flattened())?;
    c_answers::write_plain_shapes(&out)?;
    conformance::write(&out)
}
