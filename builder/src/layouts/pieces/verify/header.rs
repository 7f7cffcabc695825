//! Checks on what a blob says about itself: its grid, columns, counts and sizes.

use tinpack_core::raw::{
    ColumnEntry, GridBox, MAX_STEPS, MeshHeader, Section, ZoneEntry, feature, flag, width,
};
use tinpack_core::{Column, Kind};
use zerocopy::FromBytes;

use super::zone::Totals;
use super::{Checked, Flaw, Subject, require};
use crate::layouts::pieces::caps;
use crate::model::source::MAX_COLUMNS;
use crate::support::lattice;
use crate::support::rim;
use crate::support::scale::is_sound;

/// No coordinate or value is this many steps from its origin, even after rounding.
pub(super) const TOO_MANY_STEPS: u64 = 2 * MAX_STEPS;

/// Checks the parts of the Mesh section that do not depend on the zones.
pub(super) fn check(subject: &Subject<'_>) -> Checked {
    let MeshHeader { grid: [x, y], extent, parameters, shapes, .. } = subject.header;
    require(subject.section(Section::Mesh)?.len() >= size_of::<MeshHeader>(), "it is too short")?;
    let of_cells = subject.tables.container.needs(feature::CELLS);
    if of_cells {
        require(lattice::is_sound(&[x, y]), "the grid has no sensible cells")?;
    } else {
        require(is_sound(&x) && is_sound(&y), "the grid has no sensible step")?;
        let alike = (x.per_step, x.exponent) == (y.per_step, y.exponent);
        require(alike, "x and y differ in their step")?;
    }
    require(extent.iter().all(|steps| steps.get() < TOO_MANY_STEPS), "the grid is too large")?;
    require(rim::is_sound(subject.tables.container, &x, 1), "its rim is wider than a step")?;
    if subject.mesh.is_lonlat() {
        let turn = subject.tables.turn();
        let len = subject.section(Section::Mesh)?.len();
        let units = match of_cells {
            true => Some(360.0 * x.power.get()).filter(|it| it.fract() == 0.0).map(|it| it as u64),
            false => u32::try_from(-x.exponent.get())
                .ok()
                .and_then(|digits| 10u64.checked_pow(digits)?.checked_mul(360)),
        };
        let whole = len >= size_of::<MeshHeader>() + 8
            && units.is_some()
            && turn.checked_mul(x.per_step.get().into()) == units;
        require(whole, "its turn is not 360 degrees")?;
        require(extent[0].get() < 2 * turn, "it goes round more than twice")?;
    }
    let catalog = subject.section(Section::Shapes)?;
    require(
        (shapes.get() == 0) == catalog.is_empty()
            && shapes.get() as usize <= catalog.len()
            && width(shapes.get().saturating_sub(1).into()) == u32::from(parameters.shape_bits),
        "the number of shapes is not that of the catalog",
    )?;
    let directory = subject.section(Section::Directory)?;
    require(directory.len() % size_of::<ZoneEntry>() == 0, "the directory ends inside a record")
}

/// Checks the polar caps, by making them again.
pub(super) fn check_caps(subject: &Subject<'_>) -> Checked {
    if !subject.tables.container.needs(feature::POLES) {
        return Ok(());
    }
    require(subject.mesh.is_lonlat(), "x is no longitude")?;
    let made = caps::section(subject.blob).map_err(|error| Flaw(error.to_string()))?;
    require(subject.section(Section::Caps)? == made, "it is not what the triangles give")
}

/// Checks the columns' records and names, and returns the columns that are on vertices.
pub(super) fn columns(subject: &Subject<'_>) -> Checked<Vec<Column>> {
    let mesh = &subject.mesh;
    let records = subject.section(Section::Columns)?;
    let count = records.len() / size_of::<ColumnEntry>();
    let entries = records
        .chunks(size_of::<ColumnEntry>())
        .map(|record| ColumnEntry::read_from_bytes(record).ok());
    require(count <= 2 * MAX_COLUMNS + 2, "there are too many columns")?;
    let has_ids = subject.tables.has(flag::SOURCE_IDS);
    require(count >= usize::from(has_ids), "the source ids are missing")?;
    let mut named = mesh.columns();
    let mut on_vertices = Vec::new();
    for (number, entry) in entries.enumerate() {
        let mut check = || {
            let entry = entry.ok_or_else(|| Flaw("its record is cut short".to_owned()))?;
            require(is_sound(&entry.scale), "it has no sensible step")?;
            let allowed = subject.tables.container.header().features.get() & feature::MISSING;
            require(u16::from(entry.coding) & !allowed == 0, "the header lacks its coding")?;
            if has_ids && number + 1 == count {
                let as_ids = entry.on_faces == 1 && entry.name_bytes.get() == 0;
                return require(as_ids, "it should hold the source ids");
            }
            if let Some(ids) = subject.tables.source_vertex_column()?
                && number + 1 + usize::from(has_ids) == count
            {
                on_vertices.push(ids);
                return require(!ids.on_faces(), "it should hold the source ids");
            }
            let column = named.next().ok_or_else(|| Flaw("it has no name".to_owned()))??;
            let found = mesh.column(mesh.column_name(&column)?)?;
            require(found == Some(column), "its name does not lead to it")?;
            on_vertices.extend((!column.on_faces()).then_some(column));
            Ok(())
        };
        check().map_err(Flaw::within("column", number))?;
    }
    let has_z = mesh.column("z")?.is_some_and(|z| !z.on_faces());
    require(has_z || mesh.kind() != Kind::Surface, "a surface has no column z")?;
    mesh.crs()?;
    Ok(on_vertices)
}

/// Compares the header's counts and its bits by purpose with what the zones turned out to hold.
pub(super) fn check_totals(subject: &Subject<'_>, totals: &Totals) -> Checked {
    let bits_in = |sections: &[Section]| -> Checked<u64> {
        sections.iter().map(|&id| Ok(8 * subject.section(id)?.len() as u64)).sum()
    };
    let boxes = totals.box_bits + 8 * size_of::<GridBox>() as u64 * subject.tables.zone_count;
    // A surface has no index, and its boxes serve only as frames.
    let (coordinates, index) = match subject.mesh.kind() {
        Kind::Surface => (totals.coordinate_bits + boxes, totals.tree_bits),
        _ => (totals.coordinate_bits, totals.tree_bits + boxes),
    };
    let structure = {
        use Section::*;
        bits_in(&[Phrases, Shapes, Zones, Links, Directory])?
    };
    let connectivity = structure.saturating_sub(coordinates + index + totals.column_bits);
    let index = index + bits_in(&[Section::Boxes, Section::Tree])? + 8 * subject.cells_bytes as u64;
    let header = &subject.header;
    let figures = [
        ("triangles", header.faces, totals.faces),
        ("vertices", header.vertices, totals.vertices),
        ("pieces", header.pieces, totals.pieces),
        ("bits of connectivity", header.bits[0], connectivity),
        ("bits of coordinates", header.bits[1], coordinates),
        ("bits of index", header.bits[2], index),
        ("bits of columns", header.bits[3], totals.column_bits),
    ];
    match figures.into_iter().find(|(_, said, found)| said.get() != *found) {
        Some((what, said, found)) => Err(Flaw(format!("it says {said} {what}, not {found}"))),
        None => Ok(()),
    }
}
