//! `tinpack export`: writes what a blob holds to a text file.

use std::path::PathBuf;

use tinpack::Blob;

use crate::Outcome;

/// Write a blob as OFF, OBJ, PLY or GeoJSON, in id order and with every stored digit
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  tinpack export bay.tin -o bay.ply\n  tinpack export world.tin -o world.geojson"
)]
pub struct Args {
    /// The blob
    blob: PathBuf,
    /// The file to write: .off or .obj for x, y and z; .ply or .geojson for every column and the
    /// CRS. A map needs .geojson
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(args: &Args) -> Outcome {
    crate::signals::abandon_on_request();
    Ok(Blob::open(&args.blob)?.export(&args.output)?)
}
