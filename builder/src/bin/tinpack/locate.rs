//! `tinpack locate`: what a blob has at each point.

use std::io::Write;

use tinpack::{Blob, Distance};

use crate::Outcome;
use crate::query::{Located, Projected, Questions};

/// Find the triangle or the region at each point, and the values there
#[derive(clap::Args)]
#[command(after_help = "\
Writes CSV: the input's columns, then face, source_face if the blob kept ids, and each column,
and a map's label. These are empty for a point outside.

Examples:
  tinpack locate bay.tin --at -76.1,37.5
  tinpack locate bay.tin stations.csv --nearest 500m > depths.csv
  tinpack locate airspace.tin track.csv --all --margin 0.05")]
pub struct Args {
    #[command(flatten)]
    questions: Questions,
    /// For a point outside, answer for the closest triangle, region or line within this distance.
    /// A bare number is in the units of x and y. With a unit, as in 50km, it is on the ground
    #[arg(long, value_name = "MAX_DISTANCE", allow_negative_numbers = true)]
    nearest: Option<Distance>,
    /// In a map, give every region that holds the point, with | between them
    #[arg(long)]
    all: bool,
    /// In a map, add border_distance: how far the nearest border is, if within this distance.
    /// With a unit, as in 200m, it is on the ground and the column is in metres
    #[arg(long, value_name = "MAX_DISTANCE", allow_negative_numbers = true)]
    margin: Option<Distance>,
    /// The CRS of the points, such as EPSG:4326, if it is not the blob's. x is the longitude or the
    /// easting, and bare distances stay in the blob's units
    #[arg(long, value_name = "CRS", value_parser = crate::help::crs)]
    crs: Option<String>,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: Option<u16>,
}

pub fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let blob = Blob::open(&args.questions.blob)?;
    let threads = args.threads.unwrap_or(0).into();
    let mut locator = blob.locator()?.threads(threads).rounded(true).low_memory(true);
    if let Some(distance) = args.nearest {
        locator = locator.nearest(distance);
    }
    let mut located = Located::new(locator, args.all, args.margin);
    match &args.crs {
        Some(crs) => {
            let mut projected = Projected::new(blob.reprojection_from(crs)?, &mut located);
            args.questions.answer(&mut projected, true, out)
        }
        None => args.questions.answer(&mut located, true, out),
    }
}
