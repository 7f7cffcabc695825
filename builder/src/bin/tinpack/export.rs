//! `tinpack export`: writes a blob's mesh to a mesh file.

use std::path::PathBuf;

use tinpack::Blob;

use crate::Outcome;

/// Write a blob's mesh as OFF, OBJ or PLY, in id order and with every stored digit
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tinpack export bay.tin -o bay.ply")]
pub struct Args {
    /// The blob
    blob: PathBuf,
    /// The file to write: .off or .obj for x, y and z; .ply for every column and the CRS
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(args: &Args) -> Outcome {
    Ok(Blob::open(&args.blob)?.export(&args.output)?)
}
