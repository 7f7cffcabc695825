//! `tinpack locate`: what a blob has at each point.

use std::io::Write;

use tinpack::Blob;

use crate::Outcome;
use crate::query::{Located, Questions};

/// Find the triangle or the region at each point, and the values there
#[derive(clap::Args)]
#[command(after_help = "\
Writes CSV: the input's columns, then face, source_face if the blob kept ids, and each of a mesh's
columns or a map's label. These are empty for a point outside.

Examples:
  tinpack locate bay.tin --at -76.1,37.5
  tinpack locate bay.tin stations.csv --nearest 0.01 > depths.csv
  tinpack locate airspace.tin track.csv --all --margin 0.05")]
pub struct Args {
    #[command(flatten)]
    questions: Questions,
    /// For a point outside, answer for the closest triangle, region or line within this distance,
    /// which is in the units of x and y
    #[arg(long, value_name = "MAX_DISTANCE", allow_negative_numbers = true, value_parser = distance)]
    nearest: Option<f64>,
    /// In a map, give every region that holds the point, with | between them
    #[arg(long)]
    all: bool,
    /// In a map, add border_distance: how far the nearest border is, if within this distance
    #[arg(long, value_name = "MAX_DISTANCE", allow_negative_numbers = true, value_parser = distance)]
    margin: Option<f64>,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: Option<u16>,
}

fn distance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&distance| distance >= 0.0).ok_or("give a distance of 0 or more")
}

pub fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let blob = Blob::open(&args.questions.blob)?;
    let threads = args.threads.unwrap_or(0).into();
    let locator =
        blob.locator()?.nearest(args.nearest).threads(threads).rounded(true).low_memory(true);
    args.questions.answer(&mut Located::new(locator, args.all, args.margin), true, out)
}
