//! What `locate` and `shoot` share: points stream in, and each row is written again with its answer.

mod csv;
pub mod implicit;
pub mod mesh;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use tinpack::read::{PointBatch, PointFile};
use tinpack::{Error, Result};

pub use self::csv::Csv;
use crate::Outcome;

/// The most points in a batch.
const BATCH_ROWS: usize = 1 << 18;
/// The most values in a batch.
const BATCH_VALUES: usize = 1 << 22;

/// A blob, and the points to ask it about.
#[derive(clap::Args)]
pub struct Questions {
    /// The blob
    pub blob: PathBuf,
    /// A CSV file with columns such as x,y or lon,lat [default: -, standard input]
    points: Option<PathBuf>,
    /// A point, in place of a file; may be repeated
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = typed_point)]
    #[arg(conflicts_with = "points")]
    at: Vec<TypedPoint>,
}

/// How points are located.
pub struct Search {
    pub nearest: Option<f64>,
    pub all: bool,
    pub margin: Option<f64>,
    pub threads: usize,
}

/// A blob's answers for the latest batch of points.
pub trait Answers {
    /// The names of the fields that [`write`](Self::write) adds.
    fn names(&self) -> &[String];

    /// Replaces the answers with those for `points`.
    fn find(&mut self, points: &[[f64; 2]]) -> Result<()>;

    /// Whether a row has an answer.
    fn hit(&self, row: usize) -> bool;

    /// Adds a row's fields to the table, which are empty for a miss.
    fn write(&self, row: usize, csv: &mut Csv<'_>);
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

impl Questions {
    /// Writes the table of the points and their answers.
    pub fn answer(&self, answers: &mut dyn Answers, out: &mut dyn Write) -> Outcome {
        let mut csv = Csv::new(out);
        if !self.at.is_empty() {
            answers.find(&self.at.iter().map(|point| point.position).collect::<Vec<_>>())?;
            csv.header([&b"x"[..], b"y"].into_iter(), answers.names())?;
            for (row, point) in self.at.iter().enumerate() {
                point.fields.iter().for_each(|field| csv.text(field.as_bytes()));
                answers.write(row, &mut csv);
                csv.end_row()?;
            }
        } else if self.points.is_none() && io::stdin().is_terminal() {
            let problem = "there are no points; give a CSV file, --at X,Y, or - for standard input";
            return Err(Error::Options(problem.to_owned()).into());
        } else {
            stream(self.points.as_deref().unwrap_or(Path::new("-")), answers, &mut csv)?;
        }
        Ok(csv.flush()?)
    }
}

fn stream(path: &Path, answers: &mut dyn Answers, csv: &mut Csv<'_>) -> Outcome {
    let (mut file, mut batch) = (PointFile::open(path)?, PointBatch::default());
    let rows = BATCH_ROWS.min(BATCH_VALUES / answers.names().len());
    let mut more = file.read(&mut batch, rows)?;
    csv.header(file.header(), answers.names())?;
    while more {
        answers.find(batch.points())?;
        for row in 0..batch.points().len() {
            batch.fields(row).for_each(|field| csv.text(field));
            answers.write(row, csv);
            csv.end_row()?;
        }
        csv.flush()?;
        more = file.read(&mut batch, rows)?;
    }
    Ok(())
}
