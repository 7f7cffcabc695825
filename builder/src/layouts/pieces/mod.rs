//! The pieces layout of a mesh, as the commands that serve every layout see it.

pub mod batch;
mod caps;
mod chunk;
mod encode;
mod index;
mod rows;
mod seam;
pub mod stages;
mod verify;
pub mod window;

use tinpack_core::raw::{
    Cells, CellsHeader, Near, Section, Spot, TAG_COLUMN, TAG_CRS, TAG_DEPTH, TAG_MAX_ERROR, Xy,
    flag, key, reader, tables,
};
use tinpack_core::{Column, Error, Kind, Mesh, Part, Storage};

use crate::model::blob::RawBlob;
use crate::model::codec::{Codec, Outline, Unpacked};
use crate::model::remote::AnyStorage;
use crate::{ColumnSummary, Index, Layout, Result, Summary};

pub(crate) const CODEC: Codec = Codec {
    build: crate::layouts::pieces::stages::run,
    open: |bytes| Mesh::open(bytes).map(drop),
    summary: |blob| blob.check(summary(blob)),
    checksums: RawBlob::verify_sections,
    verify: crate::layouts::pieces::verify::check,
    unpack,
};

/// The pieces that are kept decoded while unpacking.
const CACHED_PIECES: usize = 64;

/// The named columns of `mesh`, which is that of `blob`.
fn named_columns<S: Storage>(
    blob: &RawBlob,
    mesh: &Mesh<S>,
) -> tinpack_core::Result<Vec<(String, Column)>> {
    let name = |number| blob.text(TAG_COLUMN, number)?.ok_or(Error::Corrupt(Part::Metadata));
    mesh.columns().enumerate().map(|(number, column)| Ok((name(number)?, column?))).collect()
}

/// Passes each triangle to `each` in id order, with its corners and their keys as its zone has them.
pub(crate) fn for_each_triangle(
    blob: &RawBlob,
    mut each: impl FnMut(Spot, [Xy; 3], [u16; 3]) -> Result<()>,
) -> Result<()> {
    let mut cursor = blob.cursor(0)?;
    let mut resident = blob.resident();
    let mut reader = reader(&mut cursor);
    let tables = reader.tables;
    for number in 0..tables.zone_count {
        resident.touch();
        let zone = blob.check(tables.zone(number))?;
        for piece in 0..zone.pieces() {
            let slot = blob.check(reader.piece(&zone, piece))?;
            let mut triangles = slot.piece.triangles(tables, &zone, slot.queue, Near::Anywhere);
            while let Some((face, vertices)) = blob.check(triangles.next())? {
                let stored = slot.piece.on_grid(vertices).zip(slot.piece.keys(vertices));
                let (corners, keys) = blob.check(stored.ok_or(Error::Corrupt(Part::Zone)))?;
                each(Spot::new(number, key(piece, face)), corners, keys)?;
            }
        }
    }
    Ok(())
}

/// Adds what the blob says about its index.
fn describe_index(mesh: &Mesh<AnyStorage<'_>>, summary: &mut Summary) -> tinpack_core::Result<()> {
    let tables = tables(mesh);
    let bytes = if tables.has(flag::CELLS) {
        tables.container.section(Section::Cells)?.0
    } else {
        AnyStorage::Local(&[])
    };
    let header = Cells(bytes).header();
    let cells = header.size.iter().map(|count| u64::from(count.get())).product();
    let index = match cells {
        _ if header.flags & CellsHeader::COMPLETE != 0 => Index::Comparisons,
        0 => Index::Default,
        _ => Index::Grid,
    };
    let sampled = if header.flags & CellsHeader::SAMPLED != 0 { "yes" } else { "no" };
    summary.settings.extend([("index", index.name()), ("query_sample", sampled)]);
    summary.counts.extend((cells > 0).then_some(("grid_cells", cells)));
    if header.root != 0 {
        summary.counts.push(("decision_depth", header.depth.into()));
        summary.counts.push(("undecided", header.undecided.get()));
    }
    Ok(())
}

fn summary(blob: &RawBlob) -> tinpack_core::Result<Summary> {
    let mesh = &Mesh::open(blob.storage())?;
    let tables = tables(mesh);
    let header = tables.header();
    let describe = |(name, column): (String, Column)| ColumnSummary {
        name,
        on_faces: column.on_faces(),
        step: column.step(),
        has_missing: column.has_missing(),
    };
    let mut summary = Summary {
        kind: mesh.kind(),
        layout: Layout::Pieces,
        faces: mesh.face_count(),
        vertices: mesh.vertex_count(),
        sizes: mesh.sizes()?,
        bounds: mesh.bounds()?,
        step: mesh.step(),
        cell: tables.grid[0].phase().map(|_| mesh.steps()),
        crs: blob.text(TAG_CRS, 0)?,
        lonlat: mesh.is_lonlat(),
        columns: named_columns(blob, mesh)?.into_iter().map(describe).collect(),
        max_error: blob.text(TAG_MAX_ERROR, 0)?.and_then(|text| text.parse().ok()),
        depth: blob.text(TAG_DEPTH, 0)?.is_some(),
        label: None,
        source_ids: tables.source_column()?.is_some(),
        decoders: Some(mesh.decoders()?),
        workspace_words: [0, 1].map(|pieces| mesh.workspace_words(pieces)),
        worst_case: (mesh.kind() != Kind::Surface).then_some(mesh.worst_case()?),
        counts: vec![
            ("pieces", header.pieces.get()),
            ("zones", tables.zone_count),
            ("catalog_shapes", header.shapes.get().into()),
        ],
        settings: Vec::new(),
    };
    if mesh.kind() != Kind::Surface {
        describe_index(mesh, &mut summary)?;
    }
    Ok(summary)
}

/// The columns that an export has, with their names: the blob's own, and the source's ids.
struct ExportedColumns {
    on_vertices: Vec<(String, Column)>,
    on_faces: Vec<(String, Column)>,
}

impl ExportedColumns {
    fn of<S: Storage>(blob: &RawBlob, mesh: &Mesh<S>) -> Result<Self> {
        let tables = tables(mesh);
        let mut columns = blob.check(named_columns(blob, mesh))?;
        let face_ids = blob.check(tables.source_column())?;
        columns.extend(face_ids.map(|ids| ("source_face".to_owned(), ids)));
        let vertex_ids = blob.check(tables.source_vertex_column())?;
        columns.extend(vertex_ids.map(|ids| ("source_vertex".to_owned(), ids)));
        let (on_faces, on_vertices) = columns.into_iter().partition(|(_, it)| it.on_faces());
        Ok(Self { on_vertices, on_faces })
    }

    fn outline<S: Storage>(
        &self,
        blob: &RawBlob,
        mesh: &Mesh<S>,
        vertices: u64,
        faces: u64,
    ) -> Result<Outline> {
        let tables = tables(mesh);
        let scales = |columns: &[(String, Column)]| {
            columns.iter().map(|(name, column)| (name.clone(), tables.scale(column))).collect()
        };
        Ok(Outline {
            grid: tables.grid,
            crs: blob.check(blob.text(TAG_CRS, 0))?,
            vertices,
            faces,
            most_corners: 3,
            vertex_columns: scales(&self.on_vertices),
            face_columns: scales(&self.on_faces),
        })
    }
}

fn unpack(blob: &RawBlob, out: &mut dyn Unpacked) -> Result<()> {
    let mesh = blob.mesh()?;
    let mut cursor = blob.cursor(CACHED_PIECES)?;
    let tables = tables(&mesh);
    let exported = ExportedColumns::of(blob, &mesh)?;
    let repeats = seam::Repeats::of(blob)?;
    let vertices = mesh.vertex_count() + repeats.vertices.len() as u64;
    out.begin(&exported.outline(blob, &mesh, vertices, mesh.face_count())?)?;
    let ExportedColumns { on_vertices, on_faces } = exported;
    let mut values = Vec::new();
    let placed = mesh.vertices().map(|vertex| {
        let position = reader(&mut cursor).grid_position(vertex?)?;
        Ok((vertex?, position.map(|steps| steps as i64)))
    });
    for placed in placed.chain(repeats.vertices.iter().copied().map(Ok)) {
        let (vertex, position) = blob.check(placed)?;
        values.clear();
        for (_, column) in &on_vertices {
            values.push(blob.check(tables.vertex_steps(vertex, column))?);
        }
        out.vertex(position, &values)?;
    }
    for (face, number) in mesh.faces().zip(0..) {
        let face = blob.check(face)?;
        values.clear();
        for (_, column) in &on_faces {
            values.push(blob.check(tables.face_steps(face, column))?);
        }
        let mut corners = [0; 3];
        for (corner, vertex) in blob.check(cursor.vertices(face))?.into_iter().enumerate() {
            let id = blob.check(mesh.vertex_id(vertex))?.0;
            corners[corner] = repeats.corners.get(&(number, corner)).copied().unwrap_or(id);
        }
        out.face(&corners, &values)?;
    }
    Ok(())
}
