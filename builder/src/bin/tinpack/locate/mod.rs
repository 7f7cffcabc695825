//! `tinpack locate`: streams points in, and writes each row again with what the mesh has there.

mod answers;
mod csv;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use tinpack::read::{PointBatch, PointFile};
use tinpack::{Blob, Error, Kind, QueryError};

use self::answers::{Answers, Search};
use self::csv::Csv;
use crate::Outcome;

/// Find the triangle under each point, and the values there
#[derive(clap::Args)]
#[command(after_help = "\
Writes CSV: the input's columns, then face, source_face if the blob kept ids, and each of the
blob's columns. These are empty for a point outside the mesh.

Examples:
  tinpack locate bay.tin --at -76.1,37.5
  tinpack locate bay.tin stations.csv --nearest 0.01 > depths.csv")]
pub struct Args {
    /// The blob
    blob: PathBuf,
    /// A CSV file with columns such as x,y or lon,lat [default: -, standard input]
    points: Option<PathBuf>,
    /// A point to locate, in place of a file; may be repeated
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = typed_point)]
    #[arg(conflicts_with = "points")]
    at: Vec<TypedPoint>,
    /// For a point outside, answer for the closest point of the mesh within this distance, which
    /// is in the units of x and y
    #[arg(long, value_name = "MAX_DISTANCE", allow_negative_numbers = true, value_parser = distance)]
    nearest: Option<f64>,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: Option<u16>,
}

/// A point from the command line, with the digits that it was typed with.
#[derive(Clone)]
struct TypedPoint {
    position: [f64; 2],
    fields: [String; 2],
}

fn typed_point(text: &str) -> Result<TypedPoint, &'static str> {
    const REMEDY: &str = "give two numbers with a comma between, such as -76.1,37.5";
    let (x, y) = text.split_once(',').ok_or(REMEDY)?;
    let fields = [x, y].map(|field| field.trim().replace('\u{2212}', "-"));
    let parse = |field: &str| field.parse().ok().filter(|at: &f64| at.is_finite()).ok_or(REMEDY);
    Ok(TypedPoint { position: [parse(&fields[0])?, parse(&fields[1])?], fields })
}

fn distance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&distance| distance >= 0.0).ok_or("give a distance of 0 or more")
}

pub fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let blob = Blob::open(&args.blob)?;
    if blob.mesh().kind() == Kind::Surface {
        blob.check(Err(QueryError::NotAHeightField))?;
    }
    let search = Search { nearest: args.nearest, threads: args.threads.unwrap_or(0).into() };
    let (mut answers, mut csv) = (Answers::new(&blob, search)?, Csv::new(out));
    if !args.at.is_empty() {
        answers.find(&args.at.iter().map(|point| point.position).collect::<Vec<_>>())?;
        csv.header([&b"x"[..], b"y"].into_iter(), answers.names())?;
        for (row, point) in args.at.iter().enumerate() {
            point.fields.iter().for_each(|field| csv.text(field.as_bytes()));
            answers.write(row, &mut csv);
            csv.end_row()?;
        }
    } else if args.points.is_none() && io::stdin().is_terminal() {
        let problem = "no points to locate; give a CSV file, --at X,Y, or - for standard input";
        return Err(Error::Options(problem.to_owned()).into());
    } else {
        stream(args.points.as_deref().unwrap_or(Path::new("-")), &mut answers, &mut csv)?;
    }
    Ok(csv.flush()?)
}

fn stream(path: &Path, answers: &mut Answers<'_>, csv: &mut Csv<'_>) -> Outcome {
    let (mut file, mut batch) = (PointFile::open(path)?, PointBatch::default());
    let mut more = file.read(&mut batch, answers.batch_rows())?;
    csv.header(file.header(), answers.names())?;
    while more {
        answers.find(batch.points())?;
        for row in 0..batch.points().len() {
            batch.fields(row).for_each(|field| csv.text(field));
            answers.write(row, csv);
            csv.end_row()?;
        }
        csv.flush()?;
        more = file.read(&mut batch, answers.batch_rows())?;
    }
    Ok(())
}
