//! The pass over the zones: decodes each piece, checks it and its triangles, and measures its bits.

use tinpack_core::raw::{
    LEAN_BITS, LISTED_BYTES, Listing, Near, ORDER_BITS, Piece, Section, SplitTree, Spot, Xy, Zone,
    flag, key, minus, reader, unkey,
};

use super::{Checked, Flaw, Subject, cells, columns, index, navigation, require};
use crate::BlobCursor;
use crate::support::geometry::{Bounds, bounds_of};

/// No sound blob has this many triangles or vertices, and counting on from here cannot overflow.
const MAX_IDS: u64 = 1 << 62;

/// What the zones so far hold.
#[derive(Default)]
pub(super) struct Totals {
    pub faces: u64,
    pub vertices: u64,
    pub pieces: u64,
    pub coordinate_bits: u64,
    pub box_bits: u64,
    pub tree_bits: u64,
    pub column_bits: u64,
}

/// A triangle as point location sees it: from its own zone's bytes alone.
pub(super) struct Stored {
    pub spot: Spot,
    pub corners: [Xy; 3],
    pub keys: [u16; 3],
    /// The numbers of its corners in its piece.
    pub vertices: [u16; 3],
}

struct Pass<'a, 's> {
    subject: &'s Subject<'a>,
    cursor: &'s mut BlobCursor<'a>,
    /// The counts of triangles and vertices include those of all earlier zones.
    totals: Totals,
    triangles: Vec<Stored>,
    walked: navigation::Walked,
}

pub(super) fn holds([min, max]: Bounds, point: Xy) -> bool {
    (0..2).all(|axis| (min[axis]..=max[axis]).contains(&point[axis]))
}

/// Checks every zone, and sums up what they hold.
pub(super) fn check_all(subject: &Subject<'_>) -> Checked<Totals> {
    let runs = subject.in_runs(|cursor, resident, zones| {
        // The run before this one checks that these are right.
        let entry = subject.tables.entry(zones.start);
        let ids = [entry.first_face.get(), entry.first_vertex.get()];
        let [faces, vertices] = if zones.start == 0 { [0; 2] } else { ids.map(|id| id % MAX_IDS) };
        let totals = Totals { faces, vertices, ..Totals::default() };
        let (triangles, walked) = Default::default();
        let mut pass = Pass { subject, cursor, totals, triangles, walked };
        for number in zones.clone() {
            resident.touch();
            pass.zone(number).map_err(Flaw::within("zone", number))?;
        }
        if zones.end < subject.tables.zone_count {
            pass.entry(zones.end).map_err(Flaw::within("zone", zones.end))?;
        }
        Ok(pass.totals)
    })?;
    Ok(runs.into_iter().fold(Totals::default(), |before, run| Totals {
        pieces: before.pieces + run.pieces,
        coordinate_bits: before.coordinate_bits + run.coordinate_bits,
        box_bits: before.box_bits + run.box_bits,
        tree_bits: before.tree_bits + run.tree_bits,
        column_bits: before.column_bits + run.column_bits,
        ..run
    }))
}

impl<'a> Pass<'a, '_> {
    /// Checks a zone's record in the directory, and returns the zone's length.
    fn entry(&self, number: u64) -> Checked<u64> {
        let subject = self.subject;
        let tables = &self.subject.tables;
        let entry = tables.entry(number);
        let [zones, links] = [subject.section(Section::Zones)?, subject.section(Section::Links)?];
        let (end, links_end) = if number + 1 < tables.zone_count {
            (tables.entry(number + 1).offset.get(), tables.entry(number + 1).links.get())
        } else {
            (zones.len() as u64, links.len() as u64)
        };
        require(entry.offset.get() < end && end <= zones.len() as u64, "its offset is wrong")?;
        require(
            entry.links.get() <= links_end && links_end <= links.len() as u64,
            "the offset of its links is wrong",
        )?;
        require(
            (entry.first_face.get(), entry.first_vertex.get())
                == (self.totals.faces, self.totals.vertices),
            "its ids do not follow those of the zone before",
        )?;
        let grid = [[0; 2], subject.header.extent.map(|steps| steps.get() as i64)];
        let on_grid = entry.bounds.corners().into_iter().all(|corner| holds(grid, corner));
        require(on_grid, "its box is beyond the bounds of the mesh")?;
        Ok(end - entry.offset.get())
    }

    fn zone(&mut self, number: u64) -> Checked {
        let len = self.entry(number)?;
        let zone = self.subject.tables.zone(number)?;
        let most = self.subject.header.parameters.limits.pieces.get();
        require(zone.pieces() <= most.into(), "it has more pieces than the header allows")?;
        let in_order = (0..zone.pieces()).map(|piece| zone.piece_box(piece)[0]).is_sorted();
        require(in_order, "its pieces are out of order")?;
        let listed = if self.subject.tables.has(flag::LISTED) { LISTED_BYTES } else { 0 };
        let tree = zone.records_end() + listed * u64::from(zone.entry(zone.pieces()).first_face);
        let root = u64::from(zone.header.tree);
        let columns = u64::from(zone.header.columns);
        let tree_fits = if root == 0 { tree == columns } else { (tree..columns).contains(&root) };
        require(tree_fits && columns <= len, "its parts overlap or leave a gap")?;
        if root != 0 {
            let coordinate_bits = self.subject.tables.parameters.coordinate_bits;
            let label_bits = zone.piece_bits;
            let split = SplitTree { bytes: zone.bytes, root, coordinate_bits, label_bits };
            index::check_tree(self.subject, &split, columns - tree, zone.pieces().into())?;
        }
        columns::check_zone(self.subject, &zone, len)?;
        self.totals.tree_bits += 8 * (columns - zone.records_end());
        self.totals.column_bits += 8 * (len - columns);
        self.walked.start_zone(self.subject, &zone)?;
        for piece in 0..zone.pieces() {
            self.piece(&zone, piece).map_err(Flaw::within("piece", piece))?;
            self.walked.start_piece(
                self.subject,
                self.cursor,
                self.totals.faces,
                &self.triangles,
            )?;
            for stored in &self.triangles {
                let id = self.totals.faces;
                self.walked
                    .check_triangle(self.subject, self.cursor, stored)
                    .and_then(|()| index::check_triangle(self.subject, self.cursor, &zone, stored))
                    .and_then(|()| cells::check_triangle(self.subject, stored))
                    .map_err(Flaw::within("triangle", id))?;
                self.totals.faces += 1;
            }
        }
        Ok(())
    }

    /// Checks a piece by itself, and leaves its triangles in `self.triangles`.
    fn piece(&mut self, zone: &Zone<&'a [u8]>, number: u32) -> Checked {
        let subject = self.subject;
        let tables = &self.subject.tables;
        let mut reader = reader(self.cursor);
        let slot = reader.piece(zone, number)?;
        let piece = slot.piece;
        check_vertices(subject, zone, number, &piece)?;

        self.triangles.clear();
        let mut all = piece.triangles(tables, zone, slot.queue, Near::Anywhere);
        while let Ok(Some((face, vertices))) = all.next() {
            let spot = Spot::new(zone.number, key(number, face));
            let Some((corners, keys)) = piece.on_grid(vertices).zip(piece.keys(vertices)) else {
                break;
            };
            if tables.has(flag::LISTED) {
                check_listed(zone, number, face, keys, corners)?;
            }
            self.triangles.push(Stored { spot, corners, keys, vertices });
        }
        let whole = all.next() == Ok(None) && self.triangles.len() == usize::from(piece.head.faces);
        require(whole, "its shape does not decode")?;

        let head = &piece.head;
        let copied = (0..head.owned_boundary)
            .filter(|&at| self.walked.is_copy(key(number, at.into())))
            .count();
        let owned = head.owned_boundary + (head.vertices - head.boundary);
        self.totals.vertices += u64::from(owned) - copied as u64;
        self.totals.pieces += 1;
        self.totals.box_bits += 8 * size_of_val(&zone.piece_box(number)) as u64;
        self.totals.coordinate_bits += coordinate_bits(subject, zone, number, &piece);
        Ok(())
    }
}

/// Checks that a piece has the counts of a disk, and that its vertices exist and are in its boxes.
fn check_vertices(
    subject: &Subject<'_>,
    zone: &Zone<&[u8]>,
    number: u32,
    piece: &Piece<'_>,
) -> Checked {
    let head = &piece.head;
    let limits = subject.header.parameters.limits;
    require(
        head.vertices <= limits.vertices.get().min(limits.queue.get())
            && head.boundary <= limits.boundary.get(),
        "it is larger than the header allows",
    )?;
    require(
        head.faces + head.boundary + 2 == 2 * head.vertices && head.faces > 0,
        "its counts are not those of a disk",
    )?;
    let zone_box = subject.tables.entry(zone.number).bounds.corners();
    let back = head.origin().map(i64::wrapping_neg);
    for vertex in 0..head.vertices {
        let within = |bounds| piece.point(vertex).is_some_and(|at| holds(bounds, minus(at, back)));
        require(within(zone.piece_bounds(number)), "a vertex is outside the box of its piece")?;
        require(within(zone_box), "a vertex is outside the box of its zone")?;
    }
    let exists = |(owner, index): (u32, u32)| {
        let [first, next] = [owner, owner + 1].map(|piece| zone.entry(piece).first_vertex);
        owner < zone.pieces() && index < next.saturating_sub(first)
    };
    let all_exist =
        (0..head.boundary).all(|vertex| piece.key(vertex).map(unkey).is_some_and(exists));
    require(all_exist, "it borrows a vertex that does not exist")
}

/// Checks that the listing says of a triangle what its piece's record does.
fn check_listed(
    zone: &Zone<&[u8]>,
    number: u32,
    face: u32,
    keys: [u16; 3],
    corners: [Xy; 3],
) -> Checked {
    let listing = Listing::new(zone, number);
    let origin = zone.piece_bounds(number)[0];
    let bounds = bounds_of(corners).map(|at| zone.frame(number).top_bits(minus(at, origin)));
    let same = listing.keys(face) == keys && listing.bounds(face) == bounds.as_flattened();
    require(same, "its listing differs from its record")
}

/// The bits that a piece spends on x and y.
fn coordinate_bits(
    subject: &Subject<'_>,
    zone: &Zone<&[u8]>,
    number: u32,
    piece: &Piece<'_>,
) -> u64 {
    let head = &piece.head;
    let stride = u64::from(zone.frame(number).stride());
    let interior = head.vertices - head.boundary;
    if !subject.tables.has(flag::PREDICTED) || interior == 0 {
        return u64::from(head.owned_boundary + interior) * stride;
    }
    let last_edge = head.boundary.saturating_sub(1).into();
    let (_, mut bits) = piece.side_of(&subject.tables, zone, last_edge);
    let start = bits.at;
    bits.skip(LEAN_BITS);
    let order = bits.take(ORDER_BITS);
    for _ in 0..2 * interior {
        bits.take_golomb(order);
    }
    u64::from(head.owned_boundary) * stride + u64::from(bits.at.wrapping_sub(start))
}
