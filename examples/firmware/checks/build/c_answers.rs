//! Blobs and the host's answers as C source, for the programs that check the C API.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Iterators, Placement};

use crate::Result;
use crate::answers::DECIMALS;
use crate::sample::Xy;

/// Writes `squares.h` and `pyramid.h`, whose answers the C programs know.
pub fn write_plain_shapes(out: &Path) -> Result<()> {
    let squares = "../../../bindings/c/check/squares.geojson";
    println!("cargo::rerun-if-changed={squares}");
    let builder = Builder::new().lonlat(true).label("name").columns(["ceiling"]).keep_ids(true);
    let (bytes, _) = builder.build_to_vec([InputFile::new(squares)])?;
    Blob::from_bytes(bytes)?.emit(out.join("squares.h"), Placement::new())?;

    let square = |x: f64, z: f64| [[x, 0.0, z], [x + 4.0, 0.0, z], [x + 4.0, 4.0, z], [x, 4.0, z]];
    let vertices =
        square(0.0, 0.0).into_iter().chain([[2.0, 2.0, 10.0]]).chain(square(6.0, f64::NAN));
    let triangles = [[0u64, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4], [5, 6, 7], [5, 7, 8]];
    let (bytes, _) =
        Builder::new().lonlat(true).build_to_vec([Iterators::new(vertices, triangles)])?;
    Ok(Blob::from_bytes(bytes)?.emit(out.join("pyramid.h"), Placement::new())?)
}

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
