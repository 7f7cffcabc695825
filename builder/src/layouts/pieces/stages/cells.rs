//! The Cells section of a blob that was asked for another index: its grid, its decision tree, or
//! both. They are worked out by reading the sealed blob, which has its split tree by then.

use tinpack_core::raw::{CellsHeader, reader, tables};
use zerocopy::FromZeros;

use super::Job;
use crate::layouts::pieces::for_each_triangle;
use crate::layouts::pieces::index::cells::CellGrid;
use crate::layouts::pieces::index::decisions::{self, Query, Triangle};
use crate::model::blob::RawBlob;
use crate::model::options::QuerySample;
use crate::support::geometry::{bounds_of, counter_clockwise};
use crate::support::spill::ListWriter;
use crate::{Error, Index, Place, Result};

/// The section.
pub struct Cells {
    /// Its header.
    pub header: CellsHeader,
    /// The file of what follows the header.
    pub name: String,
    /// That file's length.
    pub bytes: u64,
}

/// Locates the points of the sample.
fn queries(job: &Job<'_>, sample: &QuerySample, blob: &RawBlob) -> Result<Vec<Query>> {
    let mesh = blob.mesh()?;
    let mut cursor = blob.cursor(0)?;
    let mut resident = blob.resident();
    let [min, max] = blob.check(mesh.bounds())?;
    let mut queries = Vec::with_capacity(sample.points.len());
    let mut meter = job.meter("locating the sample", Some(sample.points.len() as u64));
    let turn = tables(&mesh).turn() as f64;
    for &[x, y] in &sample.points {
        resident.touch();
        let found = blob.check(cursor.locate(mesh.point(x, y)))?;
        let triangle = found.and_then(|_| counter_clockwise(reader(&mut cursor).last_corners()));
        let mut at = [(x - min[0]) / mesh.steps()[0], (y - min[1]) / mesh.steps()[1]];
        if turn > 0.0 {
            // It goes to the turn that its triangle is in, or else to the first.
            let middle =
                triangle.map(bounds_of).map_or(turn, |[min, max]| (min[0] + max[0]) as f64) / 2.0;
            at[0] += turn * ((middle - at[0]) / turn).round();
        }
        queries.push(Query { at, triangle });
        meter.tick()?;
    }
    if queries.iter().any(|query| query.triangle.is_some()) {
        return Ok(queries);
    }
    let cause = format!(
        "none of its points is in the mesh, which has x from {} to {} and y from {} to {}",
        min[0], max[0], min[1], max[1]
    );
    let remedy = "give points where queries will fall, in the mesh's coordinates";
    Err(Error::input(sample.name(), Place::Whole, cause, remedy))
}

/// Builds the section.
pub fn run(job: &Job<'_>, blob: &RawBlob) -> Result<Cells> {
    let mesh = blob.mesh()?;
    let name = job.store.scratch_name();
    let mut header = CellsHeader::new_zeroed();
    let mut file = job.store.create(&name);
    let mut resident = blob.resident();
    if job.recipe.index == Index::Grid {
        let grid = CellGrid::new(tables(&mesh));
        for part in grid.parts() {
            job.report("indexing", 0, None)?;
            resident.touch();
            file.write(&blob.check(part)?)?;
        }
        header = grid.header;
    }
    let complete = job.recipe.index == Index::Comparisons;
    let sample = job.recipe.sample.as_deref();
    if complete || sample.is_some() {
        let mut queries = sample.map_or(Ok(Vec::new()), |sample| queries(job, sample, blob))?;
        let mut triangles = ListWriter::new(Some(job.store));
        let total = Some(mesh.face_count());
        let mut meter = job.meter("listing triangles", total);
        for_each_triangle(blob, |spot, corners, keys| {
            meter.tick()?;
            Triangle::new(spot, corners, keys).map_or(Ok(()), |triangle| triangles.push(triangle))
        })?;
        let tree = decisions::build(
            triangles.finish()?,
            &mut queries,
            complete,
            (size_of::<CellsHeader>() as u64 + file.len(), &mut |bytes| file.write(bytes)),
            &|done| job.report("growing the tree", done.min(mesh.face_count()), total),
        )?;
        (header.root, header.undecided) = (tree.root.into(), tree.undecided.into());
        header.depth = tree.depth as u8;
        header.flags = (u8::from(complete) * CellsHeader::COMPLETE)
            | (u8::from(sample.is_some()) * CellsHeader::SAMPLED);
    }
    let bytes = file.len();
    file.finish().map(|()| Cells { header, name, bytes })
}
