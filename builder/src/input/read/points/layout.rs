//! Works out from a table's first lines where it starts, what its separator is, and where x and y
//! are.
//!
//! A header is a line that names both axes. Without one, x and y are the first two columns, and
//! the table starts at the first line that has numbers there. A line above that is passed over
//! only if it cannot be a damaged row or a header with other names.

use std::cmp::Reverse;

use super::axes;
use super::decimal::{Decimals, is_number};
use super::numbered::FirstColumn;
use super::record::{Record, is_comment};
use crate::input::read::bytes::input::Input;
use crate::input::read::text::lines::{Lines, MAX_LINE, quote};
use crate::{Error, Result};

/// The separators in the order that they are tried. The comma comes late, so that `1,5;2,5` is two
/// numbers.
const SEPARATORS: [u8; 5] = *b"\t;|, ";
/// How many lines are looked at, not counting blank ones and comments.
const SAMPLE_LINES: usize = 100;
const NAME_THE_AXES: &str = "put a header above the rows that names x and y (or lon and lat, or \
                             easting and northing), and start any title with #";

pub(super) struct TableLayout {
    /// The number of lines above the header, or above the first row if there is none.
    pub preamble: u64,
    pub has_header: bool,
    pub separator: u8,
    /// The columns of x and y.
    pub axes: [usize; 2],
    pub width: usize,
    pub decimals: Decimals,
    /// It has no header, and its first column may hold a survey's point numbers.
    pub may_be_numbered: bool,
}

/// The first lines of a table that are not blank, each with its number.
pub(super) type FirstLines = [(u64, Vec<u8>)];

impl TableLayout {
    /// Looks ahead in `lines`, which it leaves at the start. The columns of x and y may be `given`.
    pub fn detect(lines: &mut Lines, given: Option<[&str; 2]>) -> Result<Self> {
        let mut sample = sample(lines)?;
        let declared = sample.first().and_then(|(_, line)| declared_separator(line));
        let preamble = if declared.is_some() { sample.remove(0).0 } else { 0 };
        let separators = declared.as_ref().map_or(&SEPARATORS[..], std::slice::from_ref);
        let mut records: Vec<Record> = separators.iter().copied().map(Record::new).collect();
        if let Some(layout) = with_header(&sample, &mut records, given, lines)? {
            return Ok(layout);
        }
        let axes = match given.map(|names| (names, names.map(axes::numbered))) {
            None => None,
            Some((_, [Some(x), Some(y)])) => Some([x, y]),
            Some(([x, y], _)) => {
                let cause = format!("no header has the columns {x:?} and {y:?}");
                let remedy = "give their names, or their numbers from 1 if there is no header";
                return Err(lines.error_on(sample.first().map_or(1, |line| line.0), cause, remedy));
            }
        };
        if let Some(layout) = without_header(&sample, &mut records, axes, lines)? {
            return Ok(layout);
        }
        if let Some(line) = rows(&sample).next() {
            return Err(not_understood(lines, line));
        }
        let decimals = Decimals::learn(&[], b',');
        let (has_header, may_be_numbered) = (false, false);
        Ok(Self {
            preamble,
            has_header,
            separator: b',',
            axes: [0, 1],
            width: 2,
            decimals,
            may_be_numbered,
        })
    }

    /// The layout of a table whose first line, its header if it has one, is `table[0]`.
    fn new(table: &FirstLines, record: &mut Record, has_header: bool, axes: [usize; 2]) -> Self {
        record.split(&table[0].1, has_header);
        let mut width = record.width();
        let mut coordinates = Vec::new();
        let unnamed = record.len();
        for (_, line) in rows(table) {
            record.split(line, false);
            // Empty columns at the end of the first line count if a row fills them.
            width = width.max(record.width().min(unnamed));
            let texts = axes.map(|column| record.field(column));
            coordinates.extend(texts.into_iter().filter(|t| is_number(t)).map(<[u8]>::to_vec));
        }
        let separator = record.separator();
        let decimals = Decimals::learn(&coordinates, separator);
        let (preamble, may_be_numbered) = (table[0].0 - 1, false);
        Self { preamble, has_header, separator, axes, width, decimals, may_be_numbered }
    }
}

fn sample(lines: &mut Lines) -> Result<Vec<(u64, Vec<u8>)>> {
    let mut head = lines.input().peek(MAX_LINE)?;
    if head.len() >= MAX_LINE {
        let Some(end) = memchr::memrchr2(b'\n', b'\r', &head[..MAX_LINE]) else {
            return Err(lines.too_long());
        };
        head = &head[..end];
    }
    let mut ahead = Lines::new(Input::from_bytes(head))?;
    let mut sample = Vec::new();
    let mut counted = 0;
    while counted < SAMPLE_LINES && ahead.advance()? {
        let line = ahead.line();
        if !line.iter().all(|byte| SEPARATORS.contains(byte) || *byte == b'"') {
            counted += usize::from(!is_comment(line));
            sample.push((ahead.number(), line.to_vec()));
        }
    }
    Ok(sample)
}

pub(super) fn rows(sample: &FirstLines) -> impl Iterator<Item = &(u64, Vec<u8>)> {
    sample.iter().filter(|(_, line)| !is_comment(line))
}

/// The separator in a spreadsheet's `sep=;` line.
fn declared_separator(line: &[u8]) -> Option<u8> {
    let (key, value) = line.strip_prefix(b"\"").unwrap_or(line).split_at_checked(4)?;
    value.first().copied().filter(|_| key.eq_ignore_ascii_case(b"sep="))
}

fn has_numbers(record: &mut Record, line: &[u8], axes: [usize; 2]) -> bool {
    record.split(line, false);
    axes.iter().all(|&column| is_number(record.field(column)))
}

/// Which of a row's fields are numbers, and how many there are up to the last that is not empty.
struct Row {
    numbers: Vec<bool>,
    width: usize,
}

impl Row {
    fn new(record: &mut Record, line: &[u8]) -> Self {
        record.split(line, false);
        Self { numbers: record.fields().map(is_number).collect(), width: record.width() }
    }

    fn has_numbers(&self, axes: [usize; 2]) -> bool {
        axes.iter().all(|&column| self.numbers.get(column) == Some(&true))
    }
}

/// Takes the last line that names both axes above the first row. Words in a title or a comment
/// may name them by chance, so those need a row with as many fields to bear them out.
fn with_header(
    sample: &FirstLines,
    records: &mut [Record],
    given: Option<[&str; 2]>,
    lines: &Lines,
) -> Result<Option<TableLayout>> {
    let mut best = None;
    let body: Vec<_> = rows(sample).collect();
    // Any number of comments may be tried against the same rows, so those are split once.
    let split =
        |record: &mut Record| Vec::from_iter(body.iter().map(|row| Row::new(record, &row.1)));
    let bodies: Vec<_> = records.iter_mut().map(split).collect();
    for (index, (number, line)) in sample.iter().enumerate().rev() {
        let above = body.partition_point(|(other, _)| other < number);
        for (choice, (record, rows)) in records.iter_mut().zip(&bodies).enumerate() {
            record.split(line, true);
            let Some(found) = axes::find(record, given) else { continue };
            let axes = found.as_ref().ok().copied();
            let borne_out = rows.get(above + usize::from(!is_comment(line))).is_some_and(|row| {
                row.has_numbers(axes.unwrap_or_default())
                    && (row.width..=row.numbers.len()).contains(&record.width())
            });
            let is_plausible = borne_out || !is_comment(line) || body.is_empty();
            let rank = (borne_out, index, Reverse(choice));
            if !is_plausible || best.as_ref().is_some_and(|(top, _)| rank < *top) {
                continue;
            }
            if !axes.is_some_and(|axes| rows[..above].iter().any(|row| row.has_numbers(axes))) {
                best = Some((rank, found));
            }
        }
    }
    let Some(((_, index, choice), found)) = best else { return Ok(None) };
    let axes = found.map_err(|(cause, remedy)| lines.error_on(sample[index].0, cause, remedy))?;
    Ok(Some(TableLayout::new(&sample[index..], &mut records[choice.0], true, axes)))
}

/// Takes the separator under which most lines start with two numbers.
fn without_header(
    sample: &FirstLines,
    records: &mut [Record],
    given: Option<[usize; 2]>,
    lines: &Lines,
) -> Result<Option<TableLayout>> {
    let axes = given.unwrap_or([0, 1]);
    let score = |record: &mut Record| {
        rows(sample).filter(|(_, line)| has_numbers(record, line, axes)).count()
    };
    let scored = records.iter_mut().map(|record| (Reverse(score(record)), record));
    let Some((_, record)) = scored.min_by_key(|(score, _)| *score) else { return Ok(None) };
    let Some(index) = sample.iter().position(|(_, line)| has_numbers(record, line, axes)) else {
        return Ok(None);
    };
    let table = &sample[index..];
    let mut layout = TableLayout::new(table, record, false, axes);
    if let Some(line) = rows(&sample[..index]).find(|(_, line)| !is_title(record, line, &layout)) {
        return Err(not_understood(lines, line));
    }
    let first_column = FirstColumn::of(table, record).filter(|_| given.is_none());
    layout.may_be_numbered = first_column.as_ref().is_some_and(FirstColumn::may_number_points);
    if first_column.is_some_and(|column| column.counts_rows()) {
        let cause = format!("the first value of {} may be x or a row number", quote(&table[0].1));
        let remedy = format!("give the columns' numbers (--xyz or --xy), or {NAME_THE_AXES}");
        return Err(lines.error_on(table[0].0, cause, &remedy));
    }
    Ok(Some(layout))
}

fn not_understood(lines: &Lines, (number, line): &(u64, Vec<u8>)) -> Error {
    let cause = format!("{} is neither a known header nor two numbers", quote(line));
    lines.error_on(*number, cause, NAME_THE_AXES)
}

fn is_title(record: &mut Record, line: &[u8], layout: &TableLayout) -> bool {
    record.split(line, false);
    let words = record.fields().filter(|field| !field.is_empty()).count();
    let in_columns = if layout.separator == b' ' { words == layout.width } else { words > 1 };
    !in_columns && record.fields().take(2).all(|field| !is_number(field))
}
