//! `tinpack verify`: checks a whole blob.

use std::io::Write;
use std::path::PathBuf;

use tinpack::Blob;

use crate::{Outcome, text};

/// Check a blob's checksums and structure
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tinpack verify bay.tin")]
pub struct Args {
    /// The blob: a file, or an http or https URL
    blob: PathBuf,
}

pub fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let blob = Blob::open(&args.blob)?;
    blob.verify()?;
    let about = blob.summary()?;
    if about.layout == tinpack::Layout::Implicit && about.kind != tinpack::Kind::HeightField {
        blob.id_table()?;
    }
    let elements = text::Noun::of(about.kind, about.layout).elements(about.faces, about.vertices);
    Ok(writeln!(out, "{}: ok, {elements}", text::printable(blob.name()))?)
}
