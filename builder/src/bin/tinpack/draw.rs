//! `tinpack draw`: a picture of a blob.

use std::path::PathBuf;

use tinpack::read::{PointBatch, PointFile};
use tinpack::{Blob, Picture};

use crate::window::{numbers, whereabouts};
use crate::{Outcome, text};

/// Draw a blob as PNG or SVG: shaded heights, a map's regions or lines, or pieces and zones
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tinpack draw bay.tin -o bay.png
  tinpack draw bay.tin -o mouth.svg --pieces --window -76.4,36.8,-75.8,37.3 --points stations.csv")]
pub struct Args {
    /// The blob: a file, or an http or https URL
    blob: PathBuf,
    /// The picture to write: .png or .svg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The longer side, from 64 to 4096
    #[arg(long, value_name = "PIXELS", default_value_t = 1200)]
    size: u32,
    /// Show only this box [default: everything]
    #[arg(long, value_name = "XMIN,YMIN,XMAX,YMAX", allow_hyphen_values = true, value_parser = numbers::<4>)]
    window: Option<[f64; 4]>,
    /// Colour a mesh by this column [default: z]
    #[arg(long, value_name = "NAME", group = "subject")]
    column: Option<String>,
    /// Show how a mesh is cut: a hue for each zone, and a shade for each piece
    #[arg(long, group = "subject")]
    pieces: bool,
    /// Show a mesh's triangles and no values
    #[arg(long, group = "subject")]
    edges: bool,
    /// Which way z is positive: up for a height, down for a depth [default: as the source said, or
    /// else up]
    #[arg(long, value_name = "WAY", value_parser = ["up", "down"])]
    positive: Option<String>,
    /// Mark the points of a CSV file such as locate takes; - is standard input
    #[arg(long, value_name = "FILE")]
    points: Option<PathBuf>,
    /// Mark a point; may be repeated
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = numbers::<2>)]
    at: Vec<[f64; 2]>,
}

impl Args {
    fn picture(&self) -> tinpack::Result<Picture> {
        let mut picture = Picture::new().size(self.size).points(self.at.iter().copied());
        if let Some([left, bottom, right, top]) = self.window {
            picture = picture.window([left, bottom], [right, top]);
        }
        if let Some(way) = &self.positive {
            picture = picture.depth(way == "down");
        }
        if let Some(path) = &self.points {
            let (mut file, mut batch) = (PointFile::open(path)?, PointBatch::default());
            while file.read(&mut batch, 1 << 16)? {
                picture = picture.points(batch.points().iter().copied());
            }
        }
        Ok(match &self.column {
            Some(name) => picture.column(name),
            None if self.pieces => picture.pieces(),
            None if self.edges => picture.edges(),
            None => picture,
        })
    }
}

pub fn run(args: &Args) -> Outcome {
    crate::signals::abandon_on_request();
    let blob = Blob::open(&args.blob)?;
    let drawn = blob.draw(&args.output, &args.picture()?)?;
    if drawn.is_blank {
        text::tell("warning", &format!("the picture is blank; {}", whereabouts(&blob)?));
    }
    if drawn.hidden_points > 0 {
        let points = text::counted(drawn.hidden_points, "point is", "points are");
        text::tell("note", &format!("{points} off the picture"));
    }
    Ok(())
}
