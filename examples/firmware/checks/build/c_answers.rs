//! A blob and the host's answers as C source, for the programs that check the C API.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use tinpack::{Blob, Placement};

use crate::Result;
use crate::answers::DECIMALS;
use crate::sample::Xy;

/// Writes `terrain.h`, and `answers.inc` with one initialiser for each point.
pub fn write(out: &Path, blob: &Blob, points: impl Iterator<Item = Xy>) -> Result<()> {
    blob.emit(out.join("terrain.h"), Placement::new())?;
    let (mesh, mut cursor, mut rows) = (blob.mesh()?, blob.cursor(256)?, String::new());
    let z = mesh.column("z")?.ok_or("the terrain has no heights")?;
    for [x, y] in points {
        write!(rows, "{{.x = {x}, .y = {y}, ")?;
        let Some(location) = cursor.locate(mesh.point_fixed(x.into(), y.into(), DECIMALS))? else {
            writeln!(rows, ".face = -1}},")?;
            continue;
        };
        let corners = cursor.vertices(location.face())?;
        let [a, b, c] = corners.map(|vertex| mesh.vertex_id(vertex).map(|id| id.0));
        let across = cursor.across(location.face(), 0)?.map(|face| mesh.face_id(face));
        let [east, north] = cursor.position(corners[0])?;
        writeln!(
            rows,
            ".face = {}, .millimetres = {}, .metres = {:?}, .vertices = {{{}, {}, {}}}, \
             .across = {}, .corner = {{{east:?}, {north:?}}}}},",
            location.face_id().0,
            mesh.interpolate_fixed(&location, &z, 3)?,
            mesh.interpolate(&location, &z)?,
            a?,
            b?,
            c?,
            across.transpose()?.map_or(-1, |id| id.0 as i64),
        )?;
    }
    let (faces, vertices) = (mesh.face_count(), mesh.vertex_count());
    let counts = format!("#define FACES {faces}\n#define VERTICES {vertices}\n");
    Ok(fs::write(out.join("answers.inc"), counts + &rows)?)
}
