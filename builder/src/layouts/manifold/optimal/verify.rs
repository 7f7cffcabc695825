//! Checks a blob in the optimal layout: that its records fill their sections and agree with the
//! header, and that what they decode to is a sphere on which every query gives the same answers.

use tinpack_core::navigation::Navigate;
use tinpack_core::optimal::Class;
use tinpack_core::optimal::raw::{Entry, OptimalHeader, ZONE_PIECES, decoded, tables};
use tinpack_core::raw::Section;

use super::{OptimalCursor, open_whole};
use crate::FaceId;
use crate::layouts::manifold::surface::Stored;
use crate::model::blob::RawBlob;
use crate::model::verify::{Checked, Flaw, require};

pub(super) fn check(blob: &RawBlob) -> Checked {
    let (stored, mut cursor) = open_whole(blob)?;
    check_records(&stored, &mut cursor)?;
    stored.verify(&mut cursor)?;
    let mut sides = 0;
    for id in 0..cursor.face_count() {
        sides += check_face(&mut cursor, FaceId(id)).map_err(Flaw::within("face", id))?;
    }
    let (vertices, faces) = (cursor.vertex_count(), cursor.face_count());
    require(sides == 2 * (vertices + faces - 2), "the surface is no sphere")?;
    let triangles = cursor.surface().class() == Class::Triangulation;
    require(triangles == (sides == 3 * faces), "the class is not that of the faces")
}

fn check_records(stored: &Stored, cursor: &mut OptimalCursor) -> Checked {
    let tables = *tables(cursor.surface());
    let header = tables.header;
    let mut last = Entry::default();
    let mut first = [1, 0];
    let mut most = [0; 4];
    let mut shape_bits = 0;
    let end = |entry: Entry| u64::from(entry.zone) + u64::from(entry.end.div_ceil(8));
    for number in 0..header.pieces.get() {
        let mut check = || {
            let head = decoded(cursor, number)?;
            let entry = head.entry;
            let opens_zone = number % ZONE_PIECES == 0;
            require(!opens_zone || u64::from(entry.zone) == end(last), "its zone is misplaced")?;
            require(entry.first.map(u64::from) == first, "its ids do not follow on")?;
            let (_, _, sides_end) = tables.across(&entry, head.sides, head.ports.wrapping_sub(1));
            require(sides_end == entry.end, "its sides do not end with its record")?;
            let counts = [head.steps.into(), head.ports.into(), entry.owned[0], entry.owned[1]];
            most = std::array::from_fn(|at| counts[at].max(most[at]));
            first = [0, 1].map(|kind| first[kind] + u64::from(entry.owned[kind]));
            (last, shape_bits) =
                (entry, shape_bits + u64::from(head.sides.wrapping_sub(head.shape)));
            Ok(())
        };
        check().map_err(Flaw::within("piece", number))?;
    }
    let stated = [header.most.steps, header.most.ports, header.most.vertices, header.most.faces];
    require(stated.map(|count| u32::from(count.get())) == most, "the largest piece is misstated")?;
    require(
        first == [cursor.vertex_count(), cursor.face_count()],
        "the pieces own too few or many",
    )?;
    require(shape_bits == header.shape_bits.get(), "the size of the shapes is misstated")?;
    let lengths = (stored.bytes_in(Section::Zones)?, stored.bytes_in(Section::Mesh)?);
    require(lengths == (end(last), size_of::<OptimalHeader>() as u64), "a section is too long")
}

/// The number of a face's sides.
fn check_face(cursor: &mut OptimalCursor, face: FaceId) -> Checked<u64> {
    let first = cursor.side(face)?;
    let mut sides = 0;
    let mut named = true;
    let mut adjacent = true;
    cursor.for_each_side(first, |cursor, side| {
        let (from, to) = (cursor.origin(side)?, cursor.destination(side)?);
        named &= cursor.face_id(side)? == face;
        adjacent &= from > to || cursor.adjacent(from, to)?;
        sides += 1;
        Ok(())
    })?;
    require(named, "a side has another face's id")?;
    require(adjacent, "the ends of a side are not adjacent")?;
    Ok(sides)
}
