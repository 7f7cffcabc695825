//! The pieces layout of a mesh, as the commands that serve every layout see it.

use tinpack_core::raw::{reader, tables};
use tinpack_core::{Column, Kind, Mesh};

use crate::export::{Outline, Unpacked};
use crate::layout::Codec;
use crate::{Blob, ColumnSummary, Layout, Result, Summary};

pub(crate) const CODEC: Codec = Codec {
    build: crate::pipeline::run,
    open: |bytes| Mesh::open(bytes).map(drop),
    summary: |blob| blob.check(summary(&blob.mesh()?)),
    checksums: Blob::verify_sections,
    verify: crate::verify::pieces::check,
    unpack,
};

/// The pieces that are kept decoded while unpacking.
const CACHED_PIECES: usize = 64;

fn named_columns(mesh: &Mesh<&[u8]>) -> tinpack_core::Result<Vec<(String, Column)>> {
    mesh.columns().map(|column| Ok((mesh.column_name(&column?)?.to_owned(), column?))).collect()
}

fn summary(mesh: &Mesh<&[u8]>) -> tinpack_core::Result<Summary> {
    let (tables, header) = (tables(mesh), tables(mesh).header());
    let describe = |(name, column): (String, Column)| ColumnSummary {
        name,
        on_faces: column.on_faces(),
        step: column.step(),
    };
    Ok(Summary {
        kind: mesh.kind(),
        layout: Layout::Pieces,
        faces: mesh.face_count(),
        vertices: mesh.vertex_count(),
        sizes: mesh.sizes()?,
        bounds: mesh.bounds()?,
        step: mesh.step(),
        crs: mesh.crs()?.map(str::to_owned),
        lonlat: false,
        columns: named_columns(mesh)?.into_iter().map(describe).collect(),
        label: None,
        source_ids: tables.source_column()?.is_some(),
        workspace_words: [0, 1].map(|pieces| mesh.workspace_words(pieces)),
        worst_case: Some(mesh.worst_case()?).filter(|_| mesh.kind() != Kind::Surface),
        counts: vec![
            ("pieces", header.pieces.get()),
            ("zones", tables.zone_count),
            ("catalog_shapes", header.shapes.get().into()),
        ],
        settings: Vec::new(),
    })
}

fn unpack(blob: &Blob, out: &mut dyn Unpacked) -> Result<()> {
    let (mesh, mut cursor) = (blob.mesh()?, blob.cursor(CACHED_PIECES)?);
    let (tables, mut columns) = (tables(&mesh), blob.check(named_columns(&mesh))?);
    columns.extend(blob.check(tables.source_column())?.map(|ids| ("source_face".to_owned(), ids)));
    let (on_faces, on_vertices): (Vec<_>, Vec<_>) =
        columns.into_iter().partition(|(_, column)| column.on_faces());
    let scales = |columns: &[(String, Column)]| {
        columns.iter().map(|(name, column)| (name.clone(), tables.scale(column))).collect()
    };
    out.begin(&Outline {
        grid: tables.grid,
        crs: blob.check(mesh.crs())?.map(str::to_owned),
        vertices: mesh.vertex_count(),
        faces: mesh.face_count(),
        most_corners: 3,
        vertex_columns: scales(&on_vertices),
        face_columns: scales(&on_faces),
    })?;
    let mut values = Vec::new();
    for vertex in mesh.vertices() {
        let vertex = blob.check(vertex)?;
        values.clear();
        for (_, column) in &on_vertices {
            values.push(blob.check(tables.vertex_steps(vertex, column))?);
        }
        let position = blob.check(reader(&mut cursor).grid_position(vertex))?;
        out.vertex(position.map(|steps| steps as i64), &values)?;
    }
    for face in mesh.faces() {
        let face = blob.check(face)?;
        values.clear();
        for (_, column) in &on_faces {
            values.push(blob.check(tables.face_steps(face, column))?);
        }
        let mut corners = [0; 3];
        for (id, vertex) in corners.iter_mut().zip(blob.check(cursor.vertices(face))?) {
            *id = blob.check(mesh.vertex_id(vertex))?.0;
        }
        out.face(&corners, &values)?;
    }
    Ok(())
}
