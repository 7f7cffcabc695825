//! `tinpack emit`: writes a blob in a form that goes onto a microcontroller.

use std::path::PathBuf;

use tinpack::{Blob, Placement};

use crate::Outcome;

/// Write a blob as Intel HEX, UF2, a C header or a Rust module
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tinpack emit bay.tin -o bay.h
  tinpack emit bay.tin -o bay.uf2 --address 0x10100000 --family 0xe48bff56")]
pub struct Args {
    /// The blob: a file, or an http or https URL
    blob: PathBuf,
    /// The file to write: .hex, .uf2, .h or .rs
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Where the blob starts in flash; .hex and .uf2 need it
    #[arg(long, value_parser = word)]
    address: Option<u32>,
    /// The chip's UF2 family id, which many bootloaders insist on
    #[arg(long, value_name = "ID", value_parser = word)]
    family: Option<u32>,
}

fn word(text: &str) -> Result<u32, &'static str> {
    let text = text.trim().to_ascii_lowercase().replace('_', "");
    let parsed =
        text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u32::from_str_radix(hex, 16));
    parsed.map_err(|_| "give a number below 2^32, in decimal or as in 0x10100000")
}

pub fn run(args: &Args) -> Outcome {
    crate::signals::abandon_on_request();
    let placement = Placement::new().address(args.address.map(u64::from)).family(args.family);
    Ok(Blob::open(&args.blob)?.emit(&args.output, placement)?)
}
