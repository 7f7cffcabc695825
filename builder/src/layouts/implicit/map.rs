//! Packing polygons or lines, which are in memory.

use std::collections::HashMap;
use std::path::Path;

use tinpack_core::implicit::raw::{FEW, Key};
use tinpack_core::raw::Xy;

use super::file::{self, Contents, RecordWriter};
use super::items::{Item, Items};
use super::{Order, OrderJob, count_records, table};
use crate::layouts::map::arrange;
use crate::model::arrangement::{Arrangement, Edge};
use crate::model::target::Target;
use crate::support::atomic_file::Output;
use crate::support::bits::BitWriter;
use crate::support::geometry::bounds_of;
use crate::support::spill::{Store, TableWriter};
use crate::{Builder, Kind, Report, Result, Source};

/// The corners of a map that is one small ring, counter-clockwise from the greatest, and its cover.
fn ring(map: &Arrangement, points: usize) -> Option<(Vec<Xy>, u32)> {
    let [left, right] =
        map.edges.first().filter(|_| points <= FEW as usize && points == map.edges.len())?.sides;
    let cover = left.max(right);
    let directed = |&Edge { ends: [a, b], sides }: &Edge| match sides {
        [left, 0] if left == cover => Some((a, b)),
        [0, right] if right == cover => Some((b, a)),
        _ => None,
    };
    let next: HashMap<Xy, Xy> = map.edges.iter().map(directed).collect::<Option<_>>()?;
    let start = *next.keys().max()?;
    let onwards = |at: &Xy| next.get(at).copied().filter(|&next| next != start);
    let corners: Vec<Xy> = std::iter::successors(Some(start), onwards).take(points + 1).collect();
    (corners.len() == points).then_some((corners, cover))
}

/// An order that needs no code. Its first `pairs` pairs have the lesser record first.
fn plain(store: &Store, keys: &[Key], pairs: usize, regions: Vec<u32>) -> Result<Order> {
    let mut placed = TableWriter::scratch(store, 4);
    for &[[ax, ay], [bx, by]] in keys {
        placed.push(&[ax, ay, bx, by].map(|at| at as u64))?;
    }
    let singles = Vec::new();
    let swaps = BitWriter::default();
    Ok(Order { placed: placed.finish()?, singles, pairs: pairs as u64, swaps, regions })
}

pub fn build(
    builder: &Builder,
    store: &Store,
    sources: &mut [&mut dyn Source],
    output: Option<&Path>,
) -> Result<(Vec<u8>, Report)> {
    let mut target = Target::new(output)?;
    let table_path = builder.ids_out.clone().or(output.map(table::beside));
    if let Some(path) = table_path.as_deref().filter(|_| builder.ids_out.is_none()) {
        table::check_replaceable(path)?;
    }
    let table_file = table_path.as_deref().map(Output::create).transpose()?;
    let name = sources[0].name();
    let mut arranged = arrange(builder, sources)?;
    let map = &arranged.map;
    let lines = arranged.map.kind == Kind::Lines;
    let mut items: Vec<Item> =
        map.edges.iter().map(|it| Item::segment(it.ends, it.sides)).collect();
    // A segment that is drawn twice is two records, of which the leaves need one.
    items.dedup_by_key(|item| item.ends());
    let mut keys: Vec<Key> = items.iter().flat_map(|item| item.records(map.kind)).collect();
    keys.sort_unstable();
    keys.dedup();
    let records = count_records(&name, if lines { map.edges.len() } else { keys.len() } as u64)?;
    let contents = Contents {
        kind: map.kind,
        records,
        faces: records.into(),
        grid: map.grid,
        bounds: bounds_of(keys.as_flattened().iter().copied().chain([[0; 2]])),
        turn: map.turn,
        rim: if lines { 0 } else { file::rim(&mut arranged.rounding) },
        columns: Vec::new(),
        crs: map.crs.clone(),
    };
    let job = OrderJob::new(builder, store, &name, &contents, keys.len() as u32);
    let order = if records <= FEW && (lines || records == 0) {
        let all: Vec<Key> = map.edges.iter().map(|edge| edge.ends).collect();
        plain(store, &all, if all.len() == keys.len() { all.len() / 2 } else { 0 }, Vec::new())?
    } else if let Some((corners, cover)) = ring(map, keys.len()).filter(|_| !lines) {
        plain(store, &corners.into_iter().map(|xy| [xy; 2]).collect::<Vec<_>>(), 0, vec![cover])?
    } else {
        job.order(&Items::new(items), &[], &contents)?
    };

    let unkept = order.findings(&job, &contents)?;
    let mut covers = order.regions.clone();
    let mut array = vec![None; records as usize];
    let description = order.for_each(&job, &contents, |index, key| {
        array[index as usize] = Some(key);
        Ok(())
    })?;
    let mut writer = RecordWriter::new(&mut target, &contents, description)?;
    let mut repeats =
        map.edges.windows(2).filter(|two| two[0].ends == two[1].ends).map(|two| two[1]);
    let mut last = None;
    for key in array {
        // A repeated segment is either missing from the order or, in an order without a code, comes
        // just after its first copy.
        let fresh = key.filter(|_| std::mem::replace(&mut last, key) != key);
        let first = |key: Key| map.edges[map.edges.partition_point(|edge| edge.ends < key)];
        match fresh {
            Some([xy, _]) if !lines => writer.push(&[xy], &[])?,
            _ => {
                let edge =
                    fresh.map(first).or_else(|| repeats.next()).expect("each index has a record");
                covers.push(edge.sides[0]);
                writer.push(&edge.ends, &[])?;
            }
        }
    }
    let (checksum, sizes) = writer.finish()?;
    let table_file =
        table_file.map(|file| table::write(file, map, &covers, checksum)).transpose()?;
    builder.report("finishing", 0, None)?;
    let bytes = target.commit()?;
    table_file.map(Output::commit).transpose()?;
    let report = Report {
        kind: map.kind,
        profile: builder.recipe.profile,
        least_error: None,
        faces: covers.len() as u64,
        vertices: u64::from(records) << u8::from(lines),
        welded: 0,
        sizes,
        grid: arranged.rounding,
        columns: Vec::new(),
        findings: [arranged.findings, unkept].concat(),
        notes: arranged.notes,
        resumed: 0,
        suggests_lonlat: arranged.suggests_lonlat,
    };
    Ok((bytes, report))
}
