//! Packing a triangulation, in bounded memory.
//!
//! A draft in the default layout checks the mesh, splits its faces and chooses its grids. From
//! there on a vertex is known by its position, and its values join it just before it is written.

use std::cell::RefCell;
use std::path::Path;

use tempfile::TempPath;
use tinpack_core::implicit::raw::FEW;
use tinpack_core::raw::reader;

use super::file::{self, Contents, RecordWriter};
use super::items::{Item, Items, ItemsWriter};
use super::tee::{KeptVertices, Tee};
use super::{DEFAULT_LAYOUT, Order, OrderJob, count_records, share};
use crate::model::blob::RawBlob;
use crate::model::remote::AnyStorage;
use crate::model::source::SourceKey;
use crate::model::target::Target;
use crate::support::geometry::counter_clockwise;
use crate::support::scale::{Quantiser, Spread, Step};
use crate::support::spill::{RowTable, Sorter, Store, TableReader, TableWriter};
use crate::{Builder, Dirt, Error, Kind, Layout, Place, Report, Result, Rounding, Source};

/// Builds the draft, and keeps the vertices.
fn draft(
    builder: &Builder,
    kept: &RefCell<KeptVertices<'_>>,
    sources: &mut [&mut dyn Source],
    path: Option<&Path>,
) -> Result<(RawBlob, Report)> {
    let mut tees: Vec<_> = sources
        .iter_mut()
        .zip(0..)
        .map(|(it, input)| Tee { source: &mut **it, input, kept })
        .collect();
    let mut tees: Vec<&mut dyn Source> = tees.iter_mut().map(|tee| tee as _).collect();
    let plain = builder.clone().layout(Layout::Pieces).memory(builder.memory - builder.memory / 8);
    let (bytes, report) = crate::layouts::pieces::stages::run(&plain, &mut tees, path)?;
    let choose = |bytes: AnyStorage<'_>| crate::layouts::pieces::CODEC.opening(bytes);
    let blob = match path {
        Some(path) => RawBlob::open(path, choose)?,
        None => RawBlob::from_bytes(bytes, choose)?,
    };
    Ok((blob, report))
}

/// Refuses a mesh that records of points cannot hold.
fn check(name: &str, draft: &RawBlob) -> Result<Option<String>> {
    let about = draft.summary()?;
    let named = |on_faces: bool| -> Vec<&str> {
        about.columns.iter().filter(|it| it.on_faces == on_faces).map(|it| &*it.name).collect()
    };
    let (cause, remedy) = match (named(true), named(false)) {
        _ if about.kind == Kind::Surface => (
            "the implicit layout needs a mesh of the plane, and this is a surface".to_owned(),
            DEFAULT_LAYOUT.to_owned(),
        ),
        (_, kept) if kept.len() > u8::MAX.into() => (
            "a record holds at most 255 columns".to_owned(),
            "choose among them with --columns".to_owned(),
        ),
        (on_faces, kept) if !on_faces.is_empty() => (
            format!("an array of points has no room for values on faces ({})", on_faces.join(", ")),
            match kept.join(",") {
                none if none.is_empty() => "leave them out with --no-columns".to_owned(),
                kept => format!("leave them out with --columns {kept}"),
            },
        ),
        _ => return Ok(about.crs),
    };
    Err(Error::input(name, Place::Whole, cause, remedy))
}

fn triangles<'s>(builder: &Builder, store: &'s Store, draft: &RawBlob) -> Result<Items<'s>> {
    let mesh = draft.mesh()?;
    let mut cursor = draft.cursor(64)?;
    let mut resident = draft.resident();
    let mut items = ItemsWriter::new(store, mesh.face_count(), share(builder));
    for (face, done) in mesh.faces().zip(0u64..) {
        if done % 4096 == 0 {
            resident.touch();
            builder.report("listing triangles", done, Some(mesh.face_count()))?;
        }
        let mut corners = [[0; 2]; 3];
        for (xy, vertex) in
            corners.iter_mut().zip(draft.check(face.and_then(|it| cursor.vertices(it)))?)
        {
            *xy = draft.check(reader(&mut cursor).grid_position(vertex))?.map(|steps| steps as i64);
        }
        let corners = counter_clockwise(corners).unwrap_or(corners);
        items.push(Item { corners, sides: [0; 2], home: true })?;
    }
    items.finish()
}

fn quantisers<const N: usize>(spreads: [Spread; N], rounding: &Rounding) -> [Quantiser; N] {
    Quantiser::for_each(&spreads, Step::new(rounding.step).expect("the draft has this step"))
}

/// The records, sorted: x, y and values, in steps. Fails if two that were not welded share a
/// position.
fn records(
    job: &OrderJob<'_>,
    inputs: &[String],
    vertices: &RowTable,
    grids: &[Quantiser],
) -> Result<RowTable> {
    let mut sorter = Sorter::new(job.store, vertices.width, job.share);
    let mut row = Vec::new();
    let mut done = 0u64;
    let mut tick = || {
        done += 1;
        if done.is_multiple_of(1 << 15) {
            job.builder.report("sorting points", done, Some(2 * vertices.rows))
        } else {
            Ok(())
        }
    };
    vertices.for_each(job.store, |given| {
        row.clear();
        row.extend(given[1..].iter().zip(grids).map(|(&it, grid)| grid.snap(f64::from_bits(it))));
        row.insert(2, given[0]);
        tick().and_then(|()| sorter.push(&row))
    })?;
    job.store.remove(&vertices.name);
    let mut sorted = sorter.finish()?;
    let mut table = TableWriter::scratch(job.store, vertices.width - 1);
    let mut last = None;
    let mut twin = None;
    while let Some(found) = sorted.next()? {
        if last.replace([found[0], found[1]]) == last {
            twin = twin.or(Some(SourceKey(found[2])));
        } else {
            table.push(&[&found[..2], &found[3..]].concat())?;
        }
        tick()?;
    }
    match (u64::from(job.records) - table.rows(), twin) {
        (twins @ 1.., Some(twin)) => {
            let cause = format!(
                "this is a duplicate of another point on the grid ({twins} in all), and no order \
                 can tell which of two equal points a triangle means: at least {twins} {} missing",
                if twins == 1 { "bit is" } else { "bits are" }
            );
            let remedy =
                format!("weld equal points, or give a finer --precision, or {DEFAULT_LAYOUT}");
            Err(Error::input(&inputs[twin.input()], Place::Vertex(twin.id()), cause, remedy))
        }
        _ => table.finish(),
    }
}

/// Joins the order to the sorted records, and writes them.
fn write(
    job: &OrderJob<'_>,
    order: Order,
    records: &RowTable,
    contents: &Contents,
    target: &mut Target,
) -> Result<crate::Sizes> {
    let mut by_position = Sorter::new(job.store, 3, job.share);
    let mut unused = order.placed.rows;
    let description = order.for_each(job, contents, |index, [[x, y], _]| {
        by_position.push(&[x as u64, y as u64, index])
    })?;
    let mut placed = by_position.finish()?;
    let mut by_index = Sorter::new(job.store, records.width + 1, job.share);
    let mut next = || Ok::<_, Error>(placed.next()?.map(|row| ([row[0], row[1]], row[2])));
    let mut reader = TableReader::new(job.store, records)?;
    let mut waiting = next()?;
    let mut row = Vec::new();
    for done in 0..records.rows {
        let Some(record) = reader.next()? else { break };
        let found = waiting.filter(|(xy, _)| *xy == record[..2]);
        let index = found.map_or(unused, |(_, index)| index);
        match found {
            Some(_) => waiting = next()?,
            None => unused += 1,
        }
        row.clear();
        row.extend([index].iter().chain(record));
        by_index.push(&row)?;
        if done % (1 << 15) == 0 {
            job.builder.report("writing", done, Some(2 * records.rows))?;
        }
    }
    assert!(waiting.is_none(), "the draft has a vertex that the input lacks");
    let mut sorted = by_index.finish()?;
    let mut writer = RecordWriter::new(target, contents, description)?;
    while let Some(row) = sorted.next()? {
        writer.push(&[[row[1] as i64, row[2] as i64]], &row[3..])?;
        if row[0] % (1 << 15) == 0 {
            job.builder.report("writing", records.rows + row[0], Some(2 * records.rows))?;
        }
    }
    Ok(writer.finish()?.1)
}

pub fn build(
    builder: &Builder,
    store: &Store,
    sources: &mut [&mut dyn Source],
    output: Option<&Path>,
) -> Result<(Vec<u8>, Report)> {
    let mut target = Target::new(output)?;
    let inputs: Vec<String> = sources.iter().map(|source| source.name()).collect();
    let wanted = builder.recipe.columns.as_deref();
    let spreads = vec![Spread::default(); 2];
    let kept = RefCell::new(KeptVertices {
        store,
        wanted,
        nodata: &builder.recipe.nodata,
        table: None,
        names: Vec::new(),
        spreads,
    });
    let path = output.map(|_| TempPath::try_from_path(store.folder().with_extension("draft")));
    let path = path.transpose().map_err(Error::io(store.folder(), "use this work folder"))?;
    let (draft, mut report) = draft(builder, &kept, sources, path.as_deref())?;
    let name = &inputs[0];
    let KeptVertices { table, names, spreads, .. } = kept.into_inner();
    let crs = check(name, &draft)?;
    let vertices = table.unwrap_or_else(|| TableWriter::scratch(store, 3)).finish()?;

    let mut grids = quantisers([spreads[0], spreads[1]], &report.grid).to_vec();
    grids.extend(
        spreads[2..]
            .iter()
            .zip(&report.columns)
            .flat_map(|(&it, (_, grid))| quantisers([it], grid)),
    );
    let most = |at: usize| if vertices.rows == 0 { 0 } else { grids[at].snap(spreads[at].max) };
    let contents = Contents {
        kind: Kind::HeightField,
        records: count_records(name, vertices.rows - report.welded)?,
        faces: report.faces,
        grid: [grids[0].fine, grids[1].fine],
        bounds: [[0; 2], [most(0) as i64, most(1) as i64]],
        turn: 0,
        rim: file::rim(&mut report.grid),
        columns: names.into_iter().zip(2..).map(|(it, at)| (it, grids[at], most(at))).collect(),
        crs,
    };
    let job = OrderJob::new(builder, store, name, &contents, report.vertices as u32);
    let records = records(&job, &inputs, &vertices, &grids)?;
    let items = triangles(builder, store, &draft)?;
    drop((draft, path));
    let mut spare = Vec::new();
    if contents.records <= FEW {
        records.for_each(store, |row| {
            spare.push([[row[0] as i64, row[1] as i64]; 2]);
            Ok(())
        })?;
    }
    let order = job.order(&items, &spare, &contents)?;
    drop(items);
    report.findings.extend(order.findings(&job, &contents)?);
    report.sizes = write(&job, order, &records, &contents, &mut target)?;
    (report.vertices, report.suggests_lonlat) = (records.rows, false);
    report.findings.retain(|finding| finding.dirt != Dirt::UnusedVertex);
    builder.report("finishing", 0, None)?;
    Ok((target.commit()?, report))
}
