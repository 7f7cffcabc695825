//! The CSV file that gives the source id behind each id of the blob.

use std::io::Write;

use tinpack_core::raw::{Spans, Spot, Table, ZoneEntry};

use super::Job;
use super::assemble::Parts;
use super::encode::Files;
use crate::Result;
use crate::model::source::SourceKey;
use crate::support::atomic_file::Output;
use crate::support::spill::FlatReader;

/// Reads zones' records in the Links section.
struct Records {
    directory: FlatReader,
    file: crate::support::spill::Reader,
    zones: u64,
    bytes: u64,
}

impl Records {
    fn offset(&mut self, zone: u64) -> Result<u64> {
        if zone == self.zones {
            return Ok(self.bytes);
        }
        Ok(u64::from_le(self.directory.get(zone)?[std::mem::offset_of!(ZoneEntry, links) / 8]))
    }

    /// A zone's record, with the spare bytes that reading it needs.
    fn get(&mut self, zone: u64) -> Result<Vec<u8>> {
        let (start, end) = (self.offset(zone)?, self.offset(zone + 1)?);
        let mut record = vec![0; (end - start) as usize];
        self.file.read_at(start, &mut record)?;
        record.extend([0; 8]);
        Ok(record)
    }
}

/// Writes the file, and syncs it so that only its renaming is left.
pub fn write(
    job: &Job<'_>,
    Parts { encoded, linked, .. }: &Parts<'_>,
    mut output: Output,
) -> Result<Output> {
    let mut meter = job.meter("writing ids", Some(linked.faces + linked.vertices));
    writeln!(output.file, "{}", SourceKey::HEADING).map_err(|error| output.failed(error))?;
    let mut line = |kind: &str, id: &mut u64, key: u64| {
        SourceKey(key)
            .write_line(&mut output.file, kind, *id)
            .map_err(|error| output.failed(error))?;
        *id += 1;
        meter.tick()
    };
    let mut face = 0;
    let mut vertex = 0;
    let mut first_zone = 0;
    for number in 0..encoded.chunks {
        Files::of(job.store, number)?
            .face_keys
            .for_each(job.store, |row| line("face", &mut face, row[0]))?;
    }
    let directory = FlatReader::new(job.store, &linked.directory)?;
    let file = job.store.read(&linked.links.0)?;
    let mut records =
        Records { directory, file, zones: linked.directory.rows, bytes: linked.links.1 };
    let mut record = (u64::MAX, Vec::new());
    for number in 0..encoded.chunks {
        let files = Files::of(job.store, number)?;
        files.vertex_keys.for_each(job.store, |row| {
            let zone = first_zone + Spot(row[0]).zone();
            if record.0 != zone {
                record = (zone, records.get(zone)?);
            }
            let is_copy =
                Spans::new(&record.1[..], zone, Table::Copies).find(Spot(row[0]).key()).is_some();
            if is_copy { Ok(()) } else { line("vertex", &mut vertex, row[1]) }
        })?;
        first_zone += files.zones.len() as u64;
    }
    output.sync().map(|()| output)
}
