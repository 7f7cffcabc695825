//! Packs a terrain at compile time: the mesh file that `TINPACK_MESH` names, or built-in hills.

mod hills;
mod link;

use std::path::PathBuf;
use std::{env, fs};

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Iterators, Placement, Profile};

fn main() {
    if let Err(error) = build() {
        println!("cargo::error={error}");
    }
}

fn build() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    link::with_memory_map("memory", &out)?;
    println!("cargo::rustc-link-arg=-Tdefmt.x");

    let builder = Builder::new().profile(Profile::Chip).precision(1e-6);
    let builder = builder.columns(["z"]).column_precision("z", 0.01);
    println!("cargo::rerun-if-env-changed=TINPACK_MESH");
    let (bytes, _report) = match env::var("TINPACK_MESH") {
        Ok(path) => {
            println!("cargo::rerun-if-changed={path}");
            builder.build_to_vec([InputFile::new(path)])?
        }
        Err(_) => builder.build_to_vec([Iterators::new(hills::vertices(), hills::triangles())])?,
    };
    let blob = Blob::from_bytes(bytes)?;
    blob.emit(out.join("terrain.rs"), Placement::new())?;

    // In place of a GPS receiver: fixes in 1e-7 degrees, across the mesh and out of its far corner.
    let [min, max] = blob.mesh()?.bounds()?;
    let along = |fix: u8, axis: usize| min[axis] + (max[axis] - min[axis]) * f64::from(fix) / 11.5;
    let track: Vec<_> =
        (1..=12).map(|fix| [0, 1].map(|axis| (along(fix, axis) * 1e7) as i64)).collect();
    Ok(fs::write(out.join("track.rs"), format!("{track:?}"))?)
}
