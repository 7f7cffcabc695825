//! Tables of query points, read in batches: each row's text, and its x and y.
//!
//! `layout` works out from the first lines how the table is written; the rest is streamed by it.

mod axes;
mod batch;
mod decimal;
mod layout;
mod record;

use std::fmt;
use std::path::Path;

pub use self::batch::PointBatch;
use self::layout::Layout;
use self::record::{Record, is_comment};
use super::input::Input;
use super::lines::{Lines, quote};
use crate::Result;

/// A CSV file of points, or a table parted by semicolons, tabs, bars or spaces, gzipped or not.
///
/// Names and fields are bytes, because text in a legacy code page passes through unchanged. UTF-16
/// becomes UTF-8.
///
/// ```no_run
/// use tinpack::read::{PointBatch, PointFile};
///
/// let mut file = PointFile::open("stations.csv")?;
/// let mut batch = PointBatch::default();
/// while file.read(&mut batch, 65_536)? {
///     for (row, [x, y]) in batch.points().iter().enumerate() {
///         println!("{x} {y}, from {} fields", batch.fields(row).len());
///     }
/// }
/// # Ok::<(), tinpack::Error>(())
/// ```
pub struct PointFile {
    lines: Lines,
    layout: Layout,
    record: Record,
    header: Vec<Vec<u8>>,
}

impl PointFile {
    /// Opens `path`, or standard input if that is `-`, and reads as far as the first row.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let mut lines = Lines::new(Input::open(path.as_ref())?)?;
        let layout = Layout::detect(&mut lines)?;
        let mut record = Record::new(layout.separator);
        while lines.number() < layout.preamble && lines.advance()? {}
        let header = if layout.has_header {
            lines.advance()?;
            record.read(&mut lines, true)?;
            record.fields().take(record.width()).map(<[u8]>::to_vec).collect()
        } else {
            Vec::new()
        };
        let mut file = Self { lines, layout, record, header };
        file.name_the_rest();
        Ok(file)
    }

    /// The names of the columns. A file without them gets `x`, `y`, `column3` and so on.
    pub fn header(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.header.iter().map(Vec::as_slice)
    }

    /// Replaces the contents of `batch` with the next rows, and tells whether there were any.
    ///
    /// It gets `max_rows` rows (at least one), or fewer if the file ends or they take 64 MiB.
    pub fn read(&mut self, batch: &mut PointBatch, max_rows: usize) -> Result<bool> {
        batch.reset(self.header.len());
        while batch.has_room(max_rows.max(1)) && self.lines.advance()? {
            if let Some(point) = self.row()? {
                batch.push(point, self.record.fields());
            }
        }
        Ok(!batch.points().is_empty())
    }

    fn name_the_rest(&mut self) {
        for column in self.header.len()..self.layout.width {
            let name = ["x", "y"].get(column).map(|&axis| axis.into());
            self.header.push(name.unwrap_or_else(|| format!("column{}", column + 1)).into());
        }
    }

    /// Reads the row that starts on the current line, unless that is blank or a comment.
    fn row(&mut self) -> Result<Option<[f64; 2]>> {
        let line = self.lines.number();
        if is_comment(self.lines.line()) {
            // A row may start with a label such as "#12".
            self.record.split(self.lines.line(), false);
            let labelled = matches!(self.record.field(0), [b'#', next, ..] if *next != b' ');
            return Ok(self.point(line).ok().filter(|_| labelled));
        }
        self.record.read(&mut self.lines, false)?;
        if self.record.width() == 0 { Ok(None) } else { self.point(line).map(Some) }
    }

    fn point(&self, line: u64) -> Result<[f64; 2]> {
        let (found, width) = (self.record.width(), self.header.len());
        // Between spaces a missing value leaves no trace, and the later ones would shift.
        if found > width || (self.layout.separator == b' ' && self.record.len() < width) {
            let cause = format!(
                "{} has {found} fields, and the table has {width} columns",
                quote(self.lines.line())
            );
            let remedy = "give each row one value for each column, and put quotes round any \
                          value that holds the separator";
            return Err(self.lines.error_on(line, cause, remedy));
        }
        let coordinate = |column: usize| {
            let text = self.record.field(column);
            self.layout.decimals.parse(text).map_err(|(problem, remedy)| {
                let name = quote(self.header.get(column).map_or(&[], Vec::as_slice));
                let cause = format!("{} in column {name} {problem}", quote(text));
                self.lines.error_on(line, cause, remedy)
            })
        };
        Ok([coordinate(self.layout.axes[0])?, coordinate(self.layout.axes[1])?])
    }
}

impl fmt::Debug for PointFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PointFile").field("line", &self.lines.number()).finish_non_exhaustive()
    }
}
