//! The structure of a mesh in pieces, read one zone at a time through the decoder that queries use.

mod cells;
mod columns;
mod header;
mod index;
mod navigation;
mod zone;

use tinpack_core::raw::{Cells, MeshHeader, Section, Tables, tables, without_cells};
use tinpack_core::{Column, Cursor, Kind, Mesh};

use crate::BlobCursor;
use crate::model::blob::RawBlob;
use crate::model::verify::{Checked, Flaw, require};

/// The pieces that are kept decoded: those of a zone and of the zones next to it.
const CACHED_PIECES: usize = 256;

/// The blob that is being checked.
struct Subject<'a> {
    blob: &'a RawBlob,
    /// The mesh as a microcontroller reads it, without its Cells section.
    mesh: Mesh<&'a [u8]>,
    cells: Cells<&'a [u8]>,
    cells_bytes: usize,
    tables: Tables<&'a [u8]>,
    header: MeshHeader,
    vertex_columns: Vec<Column>,
}

impl<'a> Subject<'a> {
    fn cursor(&self) -> Checked<BlobCursor<'a>> {
        Ok(Cursor::new(self.mesh, vec![0; self.mesh.workspace_words(CACHED_PIECES)])?)
    }

    fn section(&self, section: Section) -> Checked<&'a [u8]> {
        let (bytes, len) = self.tables.container.section(section)?;
        bytes.get(..len as usize).ok_or_else(|| Flaw(format!("section {section:?} is cut short")))
    }
}

pub(crate) fn check(blob: &RawBlob) -> Checked {
    let mesh = without_cells(Mesh::open(blob.bytes())?);
    let tables = *tables(&mesh);
    let mut subject = Subject {
        blob,
        mesh,
        cells: Cells(&[]),
        cells_bytes: 0,
        tables,
        header: tables.header(),
        vertex_columns: vec![],
    };
    header::check(&subject).map_err(Flaw::within("section", "Mesh"))?;
    subject.vertex_columns =
        header::columns(&subject).map_err(Flaw::within("section", "Columns"))?;
    (subject.cells, subject.cells_bytes) =
        cells::section(&subject).map_err(Flaw::within("section", "Cells"))?;
    cells::check_tree(&subject).map_err(Flaw::within("section", "Cells"))?;
    if mesh.kind() == Kind::HeightField {
        let bytes = subject.section(Section::Tree)?.len() as u64;
        index::check_tree(&subject, &tables.split_tree(), bytes, tables.zone_count)
            .map_err(Flaw::within("section", "Tree"))?;
    }
    let totals = zone::check_all(&subject)?;
    header::check_totals(&subject, &totals).map_err(Flaw::within("section", "Mesh"))?;
    index::check_hierarchy(&subject).map_err(Flaw::within("section", "Boxes"))?;
    cells::check_grid(&subject).map_err(Flaw::within("section", "Cells"))?;
    navigation::check_vertices(&subject)
}
