//! Tables of query points, read in batches: each row's text, and its x and y.
//!
//! `layout` works out from the first lines how the table is written; the rest is streamed by it.

mod axes;
mod batch;
mod decimal;
mod layout;
mod numbered;
mod record;

use std::fmt;
use std::path::Path;

pub use self::batch::PointBatch;
use self::layout::TableLayout;
use self::record::{Record, is_comment};
use super::bytes::input::Input;
use super::text::lines::{Lines, quote};
use crate::Result;

/// A CSV file of points, or a table parted by semicolons, tabs, bars or spaces, gzipped or not.
///
/// Names and fields are bytes, because text in a legacy code page passes through unchanged. UTF-16
/// becomes UTF-8.
pub struct PointFile {
    lines: Lines,
    layout: TableLayout,
    record: Record,
    header: Vec<Vec<u8>>,
    /// The line on which the current row starts.
    line: u64,
}

impl PointFile {
    /// Opens `path`, or standard input if that is `-`, and reads as far as the first row.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Input::open(path.as_ref())?, None)
    }

    /// As [`open`](Self::open), with x and y in these columns: names in the header, or numbers
    /// from 1 if there is none.
    pub fn open_with_axes(path: impl AsRef<Path>, x: &str, y: &str) -> Result<Self> {
        Self::new(Input::open(path.as_ref())?, Some([x, y]))
    }

    pub(super) fn new(input: Input, axes: Option<[&str; 2]>) -> Result<Self> {
        let mut lines = Lines::new(input)?;
        let layout = TableLayout::detect(&mut lines, axes)?;
        let mut record = Record::new(layout.separator);
        while lines.number() < layout.preamble && lines.advance()? {}
        let header = if layout.has_header {
            lines.advance()?;
            record.read(&mut lines, true)?;
            record.fields().take(record.width()).map(<[u8]>::to_vec).collect()
        } else {
            Vec::new()
        };
        let mut file = Self { lines, layout, record, header, line: 0 };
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
        while batch.has_room(max_rows.max(1))
            && let Some(point) = self.next_point()?
        {
            batch.push(point, self.record.fields());
        }
        Ok(!batch.points().is_empty())
    }

    /// Moves to the next row, and returns its x and y.
    pub(super) fn next_point(&mut self) -> Result<Option<[f64; 2]>> {
        while self.lines.advance()? {
            if let Some(point) = self.row()? {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }

    /// The finite number in a column of the current row.
    #[inline]
    pub(super) fn number(&self, column: usize) -> Result<f64> {
        let text = self.record.field(column);
        self.layout.decimals.parse(text).map_err(|(problem, remedy)| {
            let name = quote(self.header.get(column).map_or(&[], Vec::as_slice));
            let cause = format!("{} in column {name} {problem}", quote(text));
            self.lines.error_on(self.line, cause, remedy)
        })
    }

    /// The current row's height, which is NaN if it is written so.
    #[cfg_attr(not(feature = "terrain"), expect(dead_code))]
    pub(super) fn height(&self, column: usize) -> Result<f64> {
        self.number(column).or_else(|error| {
            let value = super::text::number::float(self.record.field(column));
            value.filter(|value| value.is_nan()).map(|_| f64::NAN).ok_or(error)
        })
    }

    /// The column of heights, which may be `given`. There is none in a table of only x and y.
    #[cfg_attr(not(feature = "terrain"), expect(dead_code))]
    pub(super) fn height_column(&self, given: Option<&str>) -> Result<Option<usize>> {
        let width = self.header.len();
        let layout = &self.layout;
        if layout.may_be_numbered {
            let remedy = "name the columns of x, y and z: --xyz 3,2,4 for point, northing, easting \
                          and elevation, 2,3,4 if the easting comes first, or 1,2,3 if it is x";
            let cause = "the first column may be x or a point number";
            return Err(self.lines.error_on(layout.preamble + 1, cause, remedy));
        }
        let others: Vec<usize> =
            (0..width).filter(|column| !layout.axes.contains(column)).collect();
        let found = match (given, axes::heights(&self.header)) {
            (Some(name), _) if layout.has_header => {
                Vec::from_iter(axes::named(self.header(), name))
            }
            (Some(name), _) => {
                Vec::from_iter(axes::numbered(name).filter(|&column| column < width))
            }
            _ if others.is_empty() => return Ok(None),
            _ if !layout.has_header => vec![others[0]],
            (None, named) if named.is_empty() => others.clone(),
            (None, named) => named,
        };
        if let [column] = found[..] {
            return Ok(Some(column));
        }
        let names: Vec<String> = others.iter().take(8).map(|&c| quote(&self.header[c])).collect();
        let cause = match given {
            Some(name) => format!("there is no column {name:?} among {}", names.join(", ")),
            None => format!("it is not clear which of {} is the height", names.join(", ")),
        };
        Err(self.lines.error_on(layout.preamble + 1, cause, "name the three columns (--xyz)"))
    }

    fn name_the_rest(&mut self) {
        for column in self.header.len()..self.layout.width {
            let name = self.layout.axes.iter().position(|&axis| axis == column);
            let name = name.map(|axis| ["x", "y"][axis].into());
            self.header.push(name.unwrap_or_else(|| format!("column{}", column + 1)).into());
        }
    }

    /// Reads the row that starts on the current line, unless that is blank or a comment.
    fn row(&mut self) -> Result<Option<[f64; 2]>> {
        self.line = self.lines.number();
        if is_comment(self.lines.line()) {
            // A row may start with a label such as "#12".
            self.record.split(self.lines.line(), false);
            let labelled = matches!(self.record.field(0), [b'#', next, ..] if *next != b' ');
            return Ok(self.point().ok().filter(|_| labelled));
        }
        self.record.read(&mut self.lines, false)?;
        let is_unit = |&column: &usize| axes::is_unit(self.record.field(column));
        let under_header = self.layout.has_header && self.line == self.layout.preamble + 2;
        let is_units = under_header && self.layout.axes.iter().all(is_unit);
        if self.record.width() == 0 || is_units { Ok(None) } else { self.point().map(Some) }
    }

    fn point(&self) -> Result<[f64; 2]> {
        let found = self.record.width();
        let width = self.header.len();
        // Between spaces a missing value leaves no trace, and the later ones would shift.
        if found > width || (self.layout.separator == b' ' && self.record.len() < width) {
            let cause = format!(
                "{} has {found} fields, and the table has {width} columns",
                quote(self.lines.line())
            );
            let remedy = "give each row one value for each column, and put quotes round any \
                          value that holds the separator";
            return Err(self.lines.error_on(self.line, cause, remedy));
        }
        Ok([self.number(self.layout.axes[0])?, self.number(self.layout.axes[1])?])
    }
}

/// Whether the start of a file is a table of at least three points. A bad value is left for the
/// reader to name, but a row that is too long belongs to some other format.
pub(super) fn recognise(head: &[u8]) -> Result<bool> {
    let mut table = PointFile::new(Input::from_bytes(head), None)?;
    let rows = std::iter::from_fn(|| table.next_point().ok().flatten()).count();
    Ok(rows >= 3 && table.record.width() <= table.header.len())
}

impl fmt::Debug for PointFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PointFile").field("line", &self.lines.number()).finish_non_exhaustive()
    }
}
