//! Stage 2: split the faces of four or more corners into triangles. That takes their positions, so
//! the corners are joined to the vertices by sorting.

use serde::{Deserialize, Serialize};

use super::Job;
use super::ingest::{Ingested, InputStats, Part};
use super::rounds::Staged;
use crate::layouts::pieces::rows::{VERTEX_FIXED, VERTEX_KEY};
use crate::model::report::ByKind;
use crate::model::source::SourceKey;
use crate::support::polygon;
use crate::support::spill::{RowTable, Sorted, TableWriter};
use crate::{Error, Place, Result};

/// The stage's manifest.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Split {
    /// Face rows for each part, or for none if there are no polygons.
    pub triangles: Vec<RowTable>,
    /// The faces whose edges cross.
    pub crossed: ByKind,
}

/// The error for a face that names a vertex which its source does not have.
pub fn missing_vertex(job: &Job<'_>, face: u64, vertex: u64) -> Error {
    let cause = format!("the face names vertex {}, which does not exist", SourceKey(vertex).id());
    job.fault(face, Place::Face, cause, "add the vertex or correct the face")
}

/// The corners in their own order: each one's place, its vertex's id, and x, y and z.
fn place_corners<'a>(job: &Job<'a>, about: &InputStats, input: &Part) -> Result<Sorted<'a>> {
    let mut meter =
        job.meter("splitting polygons", Some(input.vertices.rows + 2 * input.corners.rows));
    let mut vertices = job.sorter(4);
    let mut corners = job.sorter(3);
    let mut placed = job.sorter(5);
    input.vertices.for_each(job.store, |row| {
        let z = if about.in_space() { row[VERTEX_FIXED] } else { 0 };
        meter.tick().and_then(|()| vertices.push(&[row[VERTEX_KEY], row[0], row[1], z]))
    })?;
    let mut vertices = vertices.finish()?;
    input.corners.for_each(job.store, |row| meter.tick().and_then(|()| corners.push(row)))?;
    let mut corners = corners.finish()?;
    let mut vertex = None::<[u64; 4]>;
    while let Some(&[key, place, face]) = corners.next()? {
        while vertex.is_none_or(|found| found[0] < key)
            && let Some(&[key, x, y, z]) = vertices.next()?
        {
            vertex = Some([key, x, y, z]);
        }
        let [_, x, y, z] =
            vertex.filter(|found| found[0] == key).ok_or_else(|| missing_vertex(job, face, key))?;
        placed.push(&[place, SourceKey(key).id(), x, y, z])?;
        meter.tick()?;
    }
    placed.finish()
}

fn split_part(job: &Job<'_>, about: &InputStats, input: &Part) -> Result<(RowTable, ByKind)> {
    let name = format!("split.{}", input.first_input);
    let mut triangles = TableWriter::new(job.store, &name, input.triangles.width);
    let mut crossed = ByKind::default();
    if input.polygons.rows > 0 {
        let mut placed = place_corners(job, about, input)?;
        let mut ids = Vec::new();
        let mut points = Vec::new();
        let mut row = Vec::new();
        let mut meter = job.meter("splitting polygons", Some(input.polygons.rows));
        input.polygons.for_each(job.store, |face| {
            ids.clear();
            points.clear();
            while ids.len() < face[0] as usize
                && let Some(&[_, id, x, y, z]) = placed.next()?
            {
                ids.push(id);
                points.push(
                    [x, y, z].map(f64::from_bits).map(|at| if at.is_nan() { 0.0 } else { at }),
                );
            }
            if job.recipe.lonlat {
                super::lonlat::unwrap_polygon(&mut points);
            }
            let split = polygon::split(&ids, &points);
            for (count, crosses) in [
                (&mut crossed.in_plan, split.crossed_in_plan),
                (&mut crossed.in_space, split.crossed_in_space),
            ] {
                crosses.then(|| count.add(face[1]));
            }
            for triangle in split.triangles {
                row.clear();
                row.extend(triangle.map(|corner| ids[corner]));
                row.extend(&face[1..]);
                triangles.push(&row)?;
            }
            meter.tick()
        })?;
    }
    Ok((triangles.finish()?, crossed))
}

/// Runs the stage.
pub fn run(job: &Job<'_>, Ingested { parts, about }: &Ingested) -> Staged<Split> {
    let count = if parts.iter().any(|part| part.polygons.rows > 0) { parts.len() } else { 0 };
    let mut all = Split { triangles: Vec::new(), crossed: ByKind::default() };
    for (triangles, crossed) in
        job.round("split", count, |at| split_part(job, about, &parts[at]))?
    {
        all.triangles.push(triangles);
        all.crossed.merge(&crossed);
    }
    Ok(all)
}
