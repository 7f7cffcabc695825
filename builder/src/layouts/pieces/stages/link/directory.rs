//! Writing the Links section and the directory of zones, from the links in order.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{GridBox, Spot, Table as LinkTable, ZoneEntry};
use zerocopy::{FromBytes, IntoBytes};

use super::{ChunkTotals, ZONE_SHIFT};
use crate::Result;
use crate::layouts::pieces::encode::links::ZoneLinks;
use crate::layouts::pieces::stages::Job;
use crate::layouts::pieces::stages::encode::Files;
use crate::layouts::pieces::stages::rounds::Staged;
use crate::support::spill::{Buckets, FlatReader, FlatWriter, RowTable, Sorted};

/// The words of a [`ZoneEntry`].
const ENTRY_WORDS: usize = size_of::<ZoneEntry>() / 8;

/// The tables of some zones, as in [`Linked`](super::Linked).
#[derive(Serialize, Deserialize)]
pub struct ZoneTables {
    pub links: (String, u64),
    pub directory: RowTable,
    pub costs: RowTable,
    pub vertices: u64,
}

fn row_of(entry: &ZoneEntry) -> [u64; ENTRY_WORDS] {
    bytemuck::pod_read_unaligned(entry.as_bytes())
}

/// Writes the zones of some chunks. Their vertices and their offsets in the Links section count
/// from 0.
fn write_zones(
    job: &Job<'_>,
    chunks: Range<u64>,
    before: ChunkTotals,
    mut links: Sorted<'_>,
) -> Result<ZoneTables> {
    let name = |table: &str| format!("{table}.{}", chunks.start);
    const TABLES: [LinkTable; 4] =
        [LinkTable::Edges, LinkTable::Copies, LinkTable::FirstFan, LinkTable::NextFan];
    let mut directory = FlatWriter::new(job.store, &name("directory"), ENTRY_WORDS);
    let mut costs = FlatWriter::new(job.store, &name("costs"), 3);
    let mut file = job.store.create(&name("links"));
    let mut records = Vec::new();
    let mut next_link = || Ok::<_, crate::Error>(links.next()?.map(|row| [row[0], row[1]]));
    let mut link = next_link()?;
    let mut offset = before.bytes;
    let mut faces = before.faces;
    let mut vertices = 0;
    for number in chunks.clone() {
        job.report("writing links", number, Some(chunks.end))?;
        for summary in Files::of(job.store, number)?.zones {
            let zone = before.zones + directory.rows();
            let mut record = ZoneLinks::default();
            while let Some([from, to]) = link.filter(|[from, _]| from >> ZONE_SHIFT == zone) {
                let last = link;
                let table = TABLES[(from >> 16 & 3) as usize];
                record.add(table, from as u16, Spot(to >> 1), to & 1 == 1);
                // A vertex with two fans in a zone is listed twice as a copy.
                while link == last {
                    link = next_link()?;
                }
            }
            let entry = ZoneEntry {
                bounds: GridBox::new(summary.bounds),
                offset: offset.into(),
                first_face: faces.into(),
                first_vertex: vertices.into(),
                links: (file.len() + records.len() as u64).into(),
            };
            directory.push(&row_of(&entry))?;
            costs.push(
                &[summary.cost.comparisons, summary.cost.pieces, summary.thin.into()]
                    .map(u64::from),
            )?;
            record.write(zone, &mut records);
            (offset, faces) = (offset + summary.bytes, faces + summary.faces);
            vertices += summary.vertices - u64::from(record.copies);
        }
        file.write(&std::mem::take(&mut records))?;
    }
    let links = (name("links"), file.len());
    file.finish()?;
    Ok(ZoneTables { links, directory: directory.finish()?, costs: costs.finish()?, vertices })
}

/// The directory of the last of `parts`, with the vertices and link bytes of the others added to
/// its offsets.
fn offset_directory(job: &Job<'_>, parts: &[ZoneTables]) -> Result<RowTable> {
    let earlier = &parts[..parts.len() - 1];
    let table = &parts[parts.len() - 1].directory;
    let (vertices, links) =
        earlier.iter().fold((0, 0), |sum, it| (sum.0 + it.vertices, sum.1 + it.links.1));
    let mut moved = FlatWriter::new(job.store, &format!("{}.moved", table.name), ENTRY_WORDS);
    let mut rows = FlatReader::new(job.store, table)?;
    for row in 0..table.rows {
        let mut entry =
            ZoneEntry::read_from_bytes(rows.get(row)?.as_bytes()).expect("a row is an entry");
        entry.first_vertex += vertices;
        entry.links += links;
        moved.push(&row_of(&entry))?;
    }
    moved.finish()
}

/// `shares` are the chunks of each bucket of `links`, and `before` what precedes them.
pub fn write(
    job: &Job<'_>,
    shares: &[Range<u64>],
    before: &[ChunkTotals],
    mut links: Buckets<'_>,
) -> Staged<ZoneTables> {
    let parts = job.round("zones", shares.len(), |at| {
        write_zones(job, shares[at].clone(), before[at], links.take(at)?)
    })?;
    let mut directories =
        job.round("directory", parts.len() - 1, |at| offset_directory(job, &parts[..at + 2]))?;
    directories.insert(0, parts[0].directory.clone());
    let (files, costs): (Vec<_>, Vec<_>) =
        parts.iter().map(|it| (it.links.clone(), it.costs.clone())).unzip();
    let bytes = files.iter().map(|file| file.1).sum();
    Ok(ZoneTables {
        links: (job.store.concatenate("links", files)?, bytes),
        directory: RowTable::concatenate(job.store, "directory", &directories)?,
        costs: RowTable::concatenate(job.store, "costs", &costs)?,
        vertices: parts.iter().map(|part| part.vertices).sum(),
    })
}
