//! Stage 7: link the zones. Every fan that ends at an unlinked edge is sorted to its vertex, where
//! edges find their other halves and copies their original. The links are then sorted back to their
//! zones and written as F, beside the directory of zones.

mod shape;
mod vertex;

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{GridBox, Spot, Table as LinkTable, ZoneEntry};
use zerocopy::IntoBytes;

use super::Job;
use super::encode::{Encoded, Files};
use super::join::Joined;
use super::plan::Plan;
use super::rows::{Fan, VERTEX_KEY};
use crate::encode::links::ZoneLinks;
use crate::report::Tally;
use crate::spill::{FlatReader, FlatWriter, Sorted, Table, TableWriter};
use crate::{Dirt, Place, Result};
use vertex::Linker;

/// The words of a [`ZoneEntry`].
const ENTRY_WORDS: usize = size_of::<ZoneEntry>() / 8;

/// The stage's manifest.
#[derive(Debug, Serialize, Deserialize)]
pub struct Linked {
    /// The file of the Links section, and its length.
    pub links: (String, u64),
    /// Each zone's [`ZoneEntry`], in a flat table.
    pub directory: Table,
    /// The most comparisons and pieces that a point costs in each zone, and whether the zone is
    /// thin, in a flat table.
    pub costs: Table,
    /// The `Spot` of each boundary edge of the mesh.
    pub borders: Table,
    /// The number of triangles.
    pub faces: u64,
    /// The number of vertices.
    pub vertices: u64,
    /// Some vertex has several fans.
    pub pinched: bool,
    /// Some neighbours wind opposite ways.
    pub twisted: bool,
    /// The dirt.
    pub tally: Tally,
}

/// One link, in the order that F stores them: zone, table and key, then the target and its twist.
fn link_row(table: LinkTable, from: Spot, to: Spot, twisted: bool) -> [u64; 2] {
    [
        from.zone() << 18 | (table as u64) << 16 | u64::from(from.key()),
        to.0 << 1 | u64::from(twisted),
    ]
}

/// The fans of all chunks by vertex, with zones and parts counted through the whole mesh.
fn sort_fans<'a>(job: &Job<'a>, chunks: u64) -> Result<(Sorted<'a>, u64)> {
    let (mut sorter, mut zones, mut parts, mut count) = (job.sorter(Fan::WIDTH), 0, 0, 0);
    for number in 0..chunks {
        job.report("sorting seams", number, Some(chunks))?;
        let files = Files::of(job.store, number)?;
        files.fans.for_each(job.store, |row| {
            let fan = Fan::read(row);
            sorter.push(
                Fan { vertex: fan.vertex + Spot::new(zones, 0).0, part: fan.part + parts, ..fan }
                    .row(),
            )
        })?;
        (zones, parts, count) =
            (zones + files.zones.len() as u64, parts + files.parts.rows, count + files.fans.rows);
    }
    Ok((sorter.finish()?, count))
}

fn link_vertices(job: &Job<'_>, joined: &Joined, linker: &mut Linker<'_>) -> Result<()> {
    let (mut fans, count) = sort_fans(job, joined.chunks)?;
    let (mut meter, mut group) = (job.meter("linking", Some(count)), Vec::<Fan>::new());
    let most = (job.builder.memory / 1024) as usize;
    while let Some(fan) = fans.next()?.map(Fan::read) {
        if group.first().is_some_and(|first| first.rank != fan.rank) {
            linker.link(&group)?;
            group.clear();
        } else if group.len() >= most {
            let key = FlatReader::new(job.store, &joined.vertices)?.get(fan.rank)?[VERTEX_KEY];
            let cause = format!("more than {most} separate fans of triangles meet at this vertex");
            return Err(job.fault(
                key,
                Place::Vertex,
                cause,
                "raise the memory budget to 1 KiB for each (--memory)",
            ));
        }
        group.push(fan);
        meter.tick()?;
    }
    linker.link(&group)
}

/// Writes F and the directory, and fills in their part of the manifest.
fn write_zones(
    job: &Job<'_>,
    chunks: u64,
    mut links: Sorted<'_>,
    borders: Table,
) -> Result<Linked> {
    const TABLES: [LinkTable; 4] =
        [LinkTable::Edges, LinkTable::Copies, LinkTable::FirstFan, LinkTable::NextFan];
    let (mut directory, mut costs) = (
        FlatWriter::new(job.store, "directory", ENTRY_WORDS),
        FlatWriter::new(job.store, "costs", 3),
    );
    let (mut file, mut records) = (job.store.create("links"), Vec::new());
    let mut next_link = || Ok::<_, crate::Error>(links.next()?.map(|row| [row[0], row[1]]));
    let (mut link, mut offset, mut faces, mut vertices) = (next_link()?, 0, 0, 0);
    for number in 0..chunks {
        job.report("writing links", number, Some(chunks))?;
        for summary in Files::of(job.store, number)?.zones {
            let (zone, mut record) = (directory.rows(), ZoneLinks::default());
            while let Some([from, to]) = link.filter(|[from, _]| from >> 18 == zone) {
                let (before, table) = (link, TABLES[(from >> 16 & 3) as usize]);
                record.add(table, from as u16, Spot(to >> 1), to & 1 == 1);
                // A vertex with two fans in a zone has said twice that it is a copy.
                while link == before {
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
            directory
                .push(&bytemuck::pod_read_unaligned::<[u64; ENTRY_WORDS]>(entry.as_bytes()))?;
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
    let links = ("links".to_owned(), file.len());
    file.finish()?;
    let (directory, costs, tally) = (directory.finish()?, costs.finish()?, Tally::default());
    Ok(Linked {
        links,
        directory,
        costs,
        borders,
        faces,
        vertices,
        pinched: false,
        twisted: false,
        tally,
    })
}

/// Runs the stage.
pub fn run(job: &Job<'_>, plan: &Plan, joined: &Joined, encoded: &Encoded) -> Result<Linked> {
    let mut linker =
        Linker::new(job.sorter(2), TableWriter::new(job.store, "borders", 1), plan.surface);
    link_vertices(job, joined, &mut linker)?;
    let Linker { links, borders, mut found, loops, parts, pinched, twisted, .. } = linker;
    let mut linked = write_zones(job, joined.chunks, links.finish()?, borders.finish()?)?;
    (linked.pinched, linked.twisted) = (pinched, twisted || encoded.twisted);

    found.of(Dirt::Hole).merge(&loops.holes);
    let mut vertices = FlatReader::new(job.store, &joined.vertices)?;
    for dirt in [Dirt::NonManifoldEdge, Dirt::PinchedVertex, Dirt::Hole] {
        *linked.tally.of(dirt) =
            found.of(dirt).clone().renamed(|rank| vertices.get(rank).map(|row| row[VERTEX_KEY]))?;
    }
    let (islands, mut part) = (linked.tally.of(Dirt::Island), 0);
    islands.approximate = parts.gave_up;
    for number in 0..joined.chunks {
        Files::of(job.store, number)?.parts.for_each(job.store, |row| {
            (part > 0 && parts.is_first(part)).then(|| islands.add(row[0]));
            part += 1;
            Ok(())
        })?;
    }
    Ok(linked)
}
