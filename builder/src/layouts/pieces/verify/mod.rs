//! The structure of a mesh in pieces, read one zone at a time through the decoder that queries use.
//!
//! Threads take runs of zones. The flaw that is reported is the first, whatever their number.

mod cells;
mod columns;
mod header;
mod index;
mod navigation;
mod zone;

use std::ops::Range;

use tinpack_core::raw::{Cells, MeshHeader, Section, Tables, tables, without_cells};
use tinpack_core::{Column, Cursor, Kind, Mesh};

use crate::BlobCursor;
use crate::model::blob::{RawBlob, Resident};
use crate::model::verify::{Checked, Flaw, require};
use crate::support::threads::{cores, try_each};

/// The pieces that are kept decoded: those of a zone and of the zones next to it.
const CACHED_PIECES: usize = 256;
/// A thread takes this many zones at a time, which lie near each other.
const ZONES_A_RUN: u64 = 16;
/// Each thread has its own cursor, so this bounds the memory.
const MAX_THREADS: usize = 16;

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
    /// Has `check` run on each run of zones, and returns the results in order.
    fn in_runs<T: Send>(
        &self,
        check: impl Fn(&mut BlobCursor<'a>, &mut Resident<'a>, Range<u64>) -> Checked<T> + Sync,
    ) -> Checked<Vec<T>> {
        let zones = self.tables.zone_count;
        let start = || {
            let workspace = vec![0; self.mesh.workspace_words(CACHED_PIECES)];
            (Cursor::new(self.mesh, workspace), self.blob.resident())
        };
        let runs = zones.div_ceil(ZONES_A_RUN);
        let threads = if runs > 1 { cores().min(MAX_THREADS) } else { 1 };
        try_each((runs, threads), start, |(cursor, resident), run| {
            let cursor = cursor.as_mut().map_err(|error| *error)?;
            check(cursor, resident, run * ZONES_A_RUN..zones.min((run + 1) * ZONES_A_RUN))
        })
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
    header::check_caps(&subject).map_err(Flaw::within("section", "Caps"))?;
    cells::check_grid(&subject).map_err(Flaw::within("section", "Cells"))?;
    navigation::check_vertices(&subject)
}
