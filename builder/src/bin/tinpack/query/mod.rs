//! What the queries share: points come in, and for `locate` and `shoot` each row is written again
//! with its answer.

mod csv;
mod located;
mod projected;
mod shot;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use tinpack::read::{PointBatch, PointFile};
use tinpack::{Error, Result};

pub use self::csv::Csv;
pub use self::located::Located;
pub use self::projected::Projected;
pub use self::shot::Shot;
use crate::{Outcome, text};

/// The most points in a batch.
const BATCH_ROWS: usize = 1 << 18;
/// The most values in a batch.
const BATCH_VALUES: usize = 1 << 22;

/// The most points that are tried with x and y swapped.
const SWAP_SAMPLE: usize = 256;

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
    /// Take x and y from these columns: names, or numbers from 1 if there is no header
    #[arg(long, value_name = "X,Y", value_parser = two_names, conflicts_with = "at")]
    xy: Option<(String, String)>,
}

fn two_names(text: &str) -> Result<(String, String), &'static str> {
    let (x, y) = text.split_once(',').ok_or("give two columns, such as east,north")?;
    Ok((x.trim().to_owned(), y.trim().to_owned()))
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
    /// Writes the table of the points and their answers. If `should_hit`, it looks into why a
    /// first batch nearly all missed.
    pub fn answer(
        &self,
        answers: &mut dyn Answers,
        should_hit: bool,
        out: &mut dyn Write,
    ) -> Outcome {
        // What the blob cannot be asked is refused before any point is read or any row written.
        answers.find(&[])?;
        let mut table = Table { answers, csv: Csv::new(out), should_hit };
        if !self.at.is_empty() {
            let points: Vec<[f64; 2]> = self.at.iter().map(|point| point.position).collect();
            table.answers.find(&points)?;
            table.csv.header([&b"x"[..], b"y"].into_iter(), table.answers.names())?;
            table.rows(&points, |row| self.at[row].fields.iter().map(String::as_bytes))
        } else {
            table.stream(self.open()?)
        }
    }

    /// Every point, for a query that takes them together.
    pub fn all_points(&self) -> Result<Vec<[f64; 2]>> {
        let mut points: Vec<[f64; 2]> = self.at.iter().map(|point| point.position).collect();
        if points.is_empty() {
            let (mut file, mut batch) = (self.open()?, PointBatch::default());
            while file.read(&mut batch, BATCH_ROWS)? {
                points.extend(batch.points());
            }
        }
        Ok(points)
    }

    fn open(&self) -> Result<PointFile> {
        if self.points.is_none() && io::stdin().is_terminal() {
            let problem = "there are no points; give a CSV file, --at X,Y, or - for standard input";
            return Err(Error::Options(problem.to_owned()));
        }
        let path = self.points.as_deref().unwrap_or(Path::new("-"));
        match &self.xy {
            Some((x, y)) => PointFile::open_with_axes(path, x, y),
            None => PointFile::open(path),
        }
    }
}

struct Table<'a> {
    answers: &'a mut dyn Answers,
    csv: Csv<'a>,
    should_hit: bool,
}

impl Table<'_> {
    fn stream(&mut self, mut file: PointFile) -> Outcome {
        let mut batch = PointBatch::default();
        let rows = BATCH_ROWS.min(BATCH_VALUES / self.answers.names().len());
        let mut more = file.read(&mut batch, rows)?;
        self.csv.header(file.header(), self.answers.names())?;
        while more {
            self.answers.find(batch.points())?;
            self.rows(batch.points(), |row| batch.fields(row))?;
            more = file.read(&mut batch, rows)?;
        }
        Ok(self.csv.flush()?)
    }

    /// Writes the rows whose answers have been found.
    fn rows<'f, F: Iterator<Item = &'f [u8]>>(
        &mut self,
        points: &[[f64; 2]],
        fields: impl Fn(usize) -> F,
    ) -> Outcome {
        for row in 0..points.len() {
            fields(row).for_each(|field| self.csv.text(field));
            self.answers.write(row, &mut self.csv);
            self.csv.end_row()?;
        }
        self.csv.flush()?;
        if std::mem::take(&mut self.should_hit) && 10 * self.hits(points.len()) < points.len() {
            let sample = points.iter().step_by(points.len().div_ceil(SWAP_SAMPLE));
            let swapped: Vec<[f64; 2]> = sample.map(|&[x, y]| [y, x]).collect();
            self.answers.find(&swapped)?;
            if 2 * self.hits(swapped.len()) > swapped.len() {
                let warning = "nearly all points miss, but most would hit with x and y swapped; \
                               x is the longitude or the easting";
                text::tell("warning", &warning);
            }
        }
        Ok(())
    }

    fn hits(&self, rows: usize) -> usize {
        (0..rows).filter(|&row| self.answers.hit(row)).count()
    }
}
