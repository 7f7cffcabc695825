//! The CSV file beside a map, which says what its ids stand for.
//!
//! ```text
//! face or segment, feature, [source_face], [label], checksum
//! ```
//!
//! It has a row for each feature of each id, in order. The checksum is that of the blob, so a table
//! that was left over from another is never believed.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use csv_core::ReadFieldResult;
use tinpack_core::implicit::raw::Header;
use zerocopy::FromBytes;

use crate::map::Arrangement;
use crate::output::Output;
use crate::{Blob, Error, Kind, Place, Result};

/// Where the table of the blob at `path` goes.
pub fn beside(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".csv");
    name.into()
}

/// Whether a spreadsheet might run `text`, once any apostrophes before it are taken off.
fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches('\'').trim();
    bare.starts_with(['=', '@', '+', '-']) && !bare.parse::<f64>().is_ok_and(f64::is_finite)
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

fn parse(mut bytes: &[u8]) -> Vec<Vec<String>> {
    let (mut reader, mut buffer) = (csv_core::Reader::new(), [0; 1024]);
    let (mut rows, mut row, mut field) = (Vec::new(), Vec::new(), Vec::new());
    loop {
        let (result, read, written) = reader.read_field(bytes, &mut buffer);
        bytes = &bytes[read..];
        field.extend(&buffer[..written]);
        match result {
            ReadFieldResult::Field { record_end } => {
                row.push(String::from_utf8_lossy(&std::mem::take(&mut field)).into_owned());
                rows.extend(record_end.then(|| std::mem::take(&mut row)));
            }
            ReadFieldResult::End => return rows,
            _ => {}
        }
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

impl Blob {
    /// The table beside a map in the implicit layout, if there is one. This is for the command, and
    /// no part of the public API.
    #[doc(hidden)]
    pub fn id_table(&self) -> Result<Option<IdTable>> {
        let path = beside(self.name.as_ref());
        if !Path::new(&self.name).is_file() || !path.is_file() {
            return Ok(None);
        }
        let fault = |row: usize| {
            let cause = format!("row {row} is not from the table of {}", self.name);
            Error::input(
                path.display().to_string(),
                Place::Whole,
                cause,
                "build again, or delete this file",
            )
        };
        let checksum = Header::read_from_prefix(self.bytes()).map_or(0, |it| it.0.checksum.get());
        let rows = parse(&std::fs::read(&path).map_err(Error::io(&path, "read"))?);
        let Some([_, _, names @ .., _]) = rows.first().map(Vec::as_slice) else {
            return Err(fault(1));
        };
        let mut table = IdTable { names: names.to_vec(), ids: Vec::new() };
        for (row, number) in rows[1..].iter().zip(2..) {
            let mut add =
                || {
                    let [id, feature, texts @ .., sum] = &row[..] else { return None };
                    let id = id
                        .parse::<usize>()
                        .ok()
                        .filter(|_| texts.len() == names.len() && sum.parse() == Ok(checksum))?;
                    table.ids.extend((id == table.ids.len()).then(Vec::new));
                    table.ids.get_mut(id).zip(feature.parse().ok()).map(|(it, at)| {
                        it.push((at, texts.iter().map(|it| unguarded(it)).collect()))
                    })
                };
            add().ok_or_else(|| fault(number))?;
        }
        let whole = table.ids.len() as u64 == self.summary()?.faces;
        if whole { Ok(Some(table)) } else { Err(fault(rows.len() + 1)) }
    }
}

impl IdTable {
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
