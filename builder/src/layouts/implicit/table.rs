//! The CSV file beside a map, which says what its ids stand for.
//!
//! ```text
//! face or segment, feature, [source_face], [label], checksum
//! ```
//!
//! It has a row for each feature of each id, in order. The checksum is that of the blob, so a table
//! that was left over from another is never believed.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use csv_core::ReadFieldResult;
use tinpack_core::implicit::raw::Header;
use zerocopy::FromBytes;

use crate::layouts::map::{MAX_LABEL, MAX_OVERLAP};
use crate::model::arrangement::Arrangement;
use crate::model::blob::RawBlob;
use crate::support::atomic_file::Output;
use crate::support::spreadsheet::is_formula;
use crate::{Error, Kind, Place, Result};

/// The most bytes in a row: more than a label of nothing but quotes takes.
const MAX_ROW: usize = 4 * MAX_LABEL;

/// Where the table of the blob at `path` goes.
pub fn beside(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".csv");
    name.into()
}

/// Refuses to write over a file that is not such a table, as the user did not name it.
pub fn check_replaceable(path: &Path) -> Result<()> {
    let (Ok(file), mut start) = (std::fs::File::open(path), Vec::new()) else { return Ok(()) };
    std::io::Read::read_to_end(&mut std::io::Read::take(file, 16), &mut start)
        .map_err(Error::io(path, "read"))?;
    if start.starts_with(b"face,feature,") || start.starts_with(b"segment,feature,") {
        return Ok(());
    }
    let cause = "the map's table of ids would replace this file";
    Err(Error::input(
        path.display().to_string(),
        Place::Whole,
        cause,
        "move it, or name another with --ids-out",
    ))
}

/// Whether a spreadsheet might run `text`, once any apostrophes before it are taken off.
fn needs_guard(text: &str) -> bool {
    is_formula(text.trim_start_matches('\'').trim().as_bytes())
}

fn quoted(text: &str) -> String {
    format!("\"{}{}\"", if needs_guard(text) { "'" } else { "" }, text.replace('"', "\"\""))
}

fn unguarded(text: &str) -> String {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text).to_owned()
}

/// Writes the table for ids that have `covers`, and syncs it so that only its renaming is left.
pub fn write(
    mut output: Output,
    map: &Arrangement,
    covers: &[u32],
    checksum: u32,
) -> Result<Output> {
    let mut rows = || {
        let id = if map.kind == Kind::Lines { "segment" } else { "face" };
        let source = if map.source_ids.is_some() { "source_face," } else { "" };
        let label = if map.labels.is_some() { "label," } else { "" };
        writeln!(output.file, "{id},feature,{source}{label}checksum")?;
        for (id, &cover) in covers.iter().enumerate() {
            let overlap =
                cover.checked_sub(map.features + 1).map(|at| &map.overlaps[at as usize][..]);
            for &feature in overlap.unwrap_or(&[cover - 1]) {
                write!(output.file, "{id},{feature},")?;
                if let Some(ids) = &map.source_ids {
                    write!(output.file, "{},", ids[feature as usize])?;
                }
                if let Some((_, labels)) = &map.labels {
                    write!(output.file, "{},", quoted(&labels[feature as usize]))?;
                }
                writeln!(output.file, "{checksum}")?;
            }
        }
        Ok(())
    };
    rows().map_err(|error| output.failed(error))?;
    output.sync().map(|()| output)
}

/// The rows of a table, one at a time.
struct CsvRows {
    file: BufReader<File>,
    parser: csv_core::Reader,
}

impl CsvRows {
    /// The fields of the next row. There are none if it is longer than any that is written.
    fn next(&mut self) -> io::Result<Option<Vec<String>>> {
        let mut row = Vec::new();
        let mut field = Vec::new();
        let mut buffer = [0; 256];
        let mut length = 0;
        while length <= MAX_ROW {
            let (result, read, written) =
                self.parser.read_field(self.file.fill_buf()?, &mut buffer);
            self.file.consume(read);
            length += read;
            field.extend(&buffer[..written]);
            match result {
                ReadFieldResult::Field { record_end } => {
                    row.push(String::from_utf8_lossy(&std::mem::take(&mut field)).into_owned());
                    if record_end {
                        return Ok(Some(row));
                    }
                }
                ReadFieldResult::End => return Ok(None),
                _ => {}
            }
        }
        Ok(Some(Vec::new()))
    }
}

/// A table that has been read.
#[doc(hidden)]
pub struct IdTable {
    /// The names of the columns between `feature` and `checksum`.
    pub names: Vec<String>,
    /// For each id, its features, each with its text in those columns.
    pub ids: Vec<Vec<(u32, Vec<String>)>>,
}

impl IdTable {
    /// Takes in a row, unless it is not of the blob with this checksum and this number of ids.
    fn add(&mut self, row: &[String], checksum: u32, ids: u64) -> Option<()> {
        let [id, feature, texts @ .., sum] = row else { return None };
        let id = id.parse().ok().filter(|&id: &usize| (id as u64) < ids)?;
        (texts.len() == self.names.len() && sum.parse() == Ok(checksum)).then_some(())?;
        self.ids.extend((id == self.ids.len()).then(Vec::new));
        let features = self.ids.get_mut(id).filter(|features| features.len() < MAX_OVERLAP)?;
        features.push((feature.parse().ok()?, texts.iter().map(|it| unguarded(it)).collect()));
        Some(())
    }

    /// Gives a map, whose features are the ids, the features that those stand for. Features that
    /// cover nothing are not in the table, so those after them move up.
    pub(super) fn restore(&self, map: &mut Arrangement) {
        let rows: BTreeMap<u32, &[String]> =
            self.ids.iter().flatten().map(|(at, it)| (*at, &it[..])).collect();
        let features: Vec<u32> = rows.keys().copied().collect();
        let number = |(feature, _): &(u32, _)| features.partition_point(|it| it < feature) as u32;
        map.features = features.len() as u32;
        let mut covers = vec![0];
        for id in &self.ids {
            map.overlaps.extend((id.len() > 1).then(|| id.iter().map(number).collect()));
            covers.push(if id.len() > 1 {
                map.features + map.overlaps.len() as u32
            } else {
                number(&id[0]) + 1
            });
        }
        map.edges.iter_mut().for_each(|edge| edge.sides = edge.sides.map(|it| covers[it as usize]));
        let column = |name: &str| {
            let at = self.names.iter().position(|it| it == name)?;
            Some(rows.values().map(move |texts| &texts[at]))
        };
        map.source_ids =
            column("source_face").and_then(|ids| ids.map(|id| id.parse().ok()).collect());
        map.labels = column("label").map(|labels| ("label".to_owned(), labels.cloned().collect()));
    }
}
/// Reads the table beside a map in the implicit layout, if there is one.
pub fn id_table(blob: &RawBlob) -> Result<Option<IdTable>> {
    let path = beside(blob.name.as_ref());
    if !Path::new(&blob.name).is_file() || !path.is_file() {
        return Ok(None);
    }
    let fault = |row: usize| {
        let cause = format!("row {row} is not from the table of {}", blob.name);
        Error::input(
            path.display().to_string(),
            Place::Whole,
            cause,
            "build again, or delete this file",
        )
    };
    let checksum = Header::read_from_prefix(blob.bytes()).map_or(0, |it| it.0.checksum.get());
    let file = BufReader::new(File::open(&path).map_err(Error::io(&path, "open"))?);
    let mut rows = CsvRows { file, parser: csv_core::Reader::new() };
    let mut next = || rows.next().map_err(Error::io(&path, "read"));
    let header = next()?.unwrap_or_default();
    let [_, _, names @ .., _] = &header[..] else { return Err(fault(1)) };
    let mut table = IdTable { names: names.to_vec(), ids: Vec::new() };
    let faces = blob.summary()?.faces;
    let mut number = 2;
    while let Some(row) = next()? {
        table.add(&row, checksum, faces).ok_or_else(|| fault(number))?;
        number += 1;
    }
    if table.ids.len() as u64 == faces { Ok(Some(table)) } else { Err(fault(number)) }
}
