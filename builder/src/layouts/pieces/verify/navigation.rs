//! Checks that navigation is consistent: dense ids, mutual neighbours, one position and one set of
//! values for each vertex, and rings that take in every corner.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tinpack_core::raw::{NO_VALUE, Spot, Table, Zone, minus, reader};
use tinpack_core::{Face, Vertex, VertexId};

use super::header::TOO_MANY_STEPS;
use super::zone::Stored;
use super::{Checked, Flaw, Subject, require};
use crate::BlobCursor;
use crate::layouts::pieces::caps::Poles;
use crate::model::blob::Resident;

/// About as many spokes as a zone has.
const SPOKES_A_TOUCH: u64 = 4096;

/// The ends of the edge opposite a corner, in no direction.
fn edge(vertices: [Vertex; 3], corner: usize) -> [Vertex; 2] {
    let (a, b) = (vertices[(corner + 1) % 3], vertices[(corner + 2) % 3]);
    [a.min(b), a.max(b)]
}

/// What a cursor says of the piece that is being checked. Each thing is asked once.
#[derive(Default)]
pub(super) struct Walked {
    /// The keys of the zone's copies of other zones' vertices, in order.
    copies: Vec<Range<u32>>,
    /// Each triangle's vertices, and the triangles across from them.
    faces: Vec<([Vertex; 3], [Option<Face>; 3])>,
    /// For each of the piece's own numbers, the vertex that was found to agree with it.
    agreeing: Vec<Option<Vertex>>,
}

impl Walked {
    /// Reads a zone's table of copies, which binary searches need to be in order.
    pub(super) fn start_zone(&mut self, subject: &Subject<'_>, zone: &Zone<&[u8]>) -> Checked {
        let spans = subject.tables.spans(zone.number, Table::Copies);
        self.copies.clear();
        for keys in (0..).map_while(|span| spans.keys(span)) {
            let follows = self.copies.last().is_none_or(|last| last.end <= keys.start);
            require(follows && !keys.is_empty(), "its copies are out of order")?;
            self.copies.push(keys);
        }
        Ok(())
    }

    pub(super) fn is_copy(&self, key: u16) -> bool {
        let nth = self.copies.partition_point(|keys| keys.end <= key.into());
        self.copies.get(nth).is_some_and(|keys| keys.start <= key.into())
    }

    /// Walks the `triangles` of a piece, whose ids should start at `first`.
    pub(super) fn start_piece(
        &mut self,
        subject: &Subject<'_>,
        cursor: &mut BlobCursor<'_>,
        first: u64,
        triangles: &[Stored],
    ) -> Checked {
        self.faces.clear();
        self.agreeing.clear();
        for (id, stored) in (first..).zip(triangles) {
            let face = stored.spot.face();
            let mut walk = || {
                // The ids within a piece are consecutive, so its ends speak for all.
                if id == first || id + 1 == first + triangles.len() as u64 {
                    require(subject.mesh.face_id(face)?.0 == id, "its id is out of sequence")?;
                }
                let across =
                    [cursor.across(face, 0)?, cursor.across(face, 1)?, cursor.across(face, 2)?];
                Ok((cursor.vertices(face)?, across))
            };
            self.faces.push(walk().map_err(Flaw::within("triangle", id))?);
        }
        Ok(())
    }

    /// Checks that a corner has the position and the values of its `vertex`.
    fn check_corner(
        &self,
        subject: &Subject<'_>,
        cursor: &mut BlobCursor<'_>,
        (stored, corner): (&Stored, usize),
        vertex: Vertex,
    ) -> Checked {
        let (mesh, tables) = (&subject.mesh, &subject.tables);
        let position = reader(cursor).grid_position(vertex)?.map(|steps| steps as i64);
        let [east, north] = minus(position, stored.corners[corner]);
        let on_a_pole = || mesh.is_lonlat() && Poles::of(&tables.grid[1]).at(position[1]).is_some();
        let same = north == 0 && (east == 0 || east.unsigned_abs() == tables.turn() || on_a_pole());
        require(same, "a corner is not where its vertex is")?;
        let here = Spot::new(stored.spot.zone(), stored.keys[corner]).vertex();
        if here != vertex || self.is_copy(stored.keys[corner]) {
            let original = mesh.vertex(mesh.vertex_id(vertex)?)?;
            require(original == vertex, "a corner is the copy of a copy")?;
            for column in &subject.vertex_columns {
                let same =
                    tables.vertex_steps(here, column)? == tables.vertex_steps(vertex, column)?;
                require(same, "a corner does not have the values of its vertex")?;
            }
        }
        Ok(())
    }

    /// Checks a triangle of the piece against its vertices and its neighbours.
    pub(super) fn check_triangle(
        &mut self,
        subject: &Subject<'_>,
        cursor: &mut BlobCursor<'_>,
        stored: &Stored,
    ) -> Checked {
        let face = stored.spot.face();
        let (vertices, across) = self.faces[stored.spot.index() as usize];
        for (corner, vertex) in vertices.into_iter().enumerate() {
            let number = usize::from(stored.vertices[corner]);
            self.agreeing.resize(self.agreeing.len().max(number + 1), None);
            if self.agreeing[number].replace(vertex) != Some(vertex) {
                self.check_corner(subject, cursor, (stored, corner), vertex)?;
            }
            let Some(other) = across[corner] else { continue };
            let spot = Spot::of(other);
            let in_piece = spot.with_index(0) == stored.spot.with_index(0);
            let known = self.faces.get(spot.index() as usize).filter(|_| in_piece);
            let theirs = known.map_or_else(|| cursor.vertices(other), |known| Ok(known.0))?;
            let shared = (0..3).find(|&at| edge(theirs, at) == edge(vertices, corner));
            let at = shared.ok_or_else(|| Flaw("a neighbour shares no edge with it".to_owned()))?;
            let back = known.map_or_else(|| cursor.across(other, at), |known| Ok(known.1[at]))?;
            require(other != face && back == Some(face), "a neighbour does not lead back to it")?;
        }
        Ok(())
    }
}

/// Checks that a vertex has the id `id`, and that the id leads back to it.
fn check_id(subject: &Subject<'_>, vertex: Vertex, id: u64) -> Checked {
    require(subject.mesh.vertex_id(vertex)?.0 == id, "its id is out of sequence")?;
    require(subject.mesh.vertex(VertexId(id))? == vertex, "its id leads to another vertex")
}

/// Checks the vertices of some zones, and returns their number. `corners` counts the corners that
/// the rings of all the zones have met.
fn check_run(
    subject: &Subject<'_>,
    (cursor, resident): (&mut BlobCursor<'_>, &mut Resident<'_>),
    zones: Range<u64>,
    corners: &AtomicU64,
) -> Checked<u64> {
    let tables = &subject.tables;
    let first = tables.entry(zones.start).first_vertex.get();
    let spots = tables.vertices_from(zones.start);
    let mut spots =
        spots.take_while(|spot| !spot.is_ok_and(|it| it.zone() >= zones.end)).peekable();
    let (mut id, mut met, mut before) = (first, 0, None);
    while let Some(spot) = spots.next() {
        let mut check = || {
            let spot = spot?;
            let vertex = spot.vertex();
            // Ids follow the keys between one copy or piece and the next, so the ends speak for all.
            let follows = before.replace(spot.0 + 1) == Some(spot.0);
            if !follows || spots.peek() != Some(&Ok(Spot(spot.0 + 1))) {
                check_id(subject, vertex, id)?;
            }
            for column in &subject.vertex_columns {
                let steps = tables.vertex_steps(vertex, column)?;
                let sound = steps < TOO_MANY_STEPS || steps == NO_VALUE;
                require(sound, "a value is beyond the range of its column")?;
            }
            let home = cursor.triangle(vertex)?;
            require(cursor.index(home, vertex)?.is_some(), "it is no corner of its triangle")?;
            let mut met_home = false;
            for spoke in cursor.ring(vertex) {
                let Some(face) = spoke?.face else { continue };
                (met, met_home) = (met + 1, met_home || face == home);
                if met == SPOKES_A_TOUCH {
                    resident.touch();
                    let all = corners.fetch_add(std::mem::take(&mut met), Relaxed);
                    require(
                        all <= 3 * subject.mesh.face_count(),
                        "its ring goes round in circles",
                    )?;
                }
            }
            require(met_home, "its ring misses its triangle")
        };
        check().map_err(Flaw::within("vertex", id))?;
        id += 1;
    }
    corners.fetch_add(met, Relaxed);
    Ok(id - first)
}

/// Checks each vertex's id, values and ring.
pub(super) fn check_vertices(subject: &Subject<'_>) -> Checked {
    let corners = AtomicU64::new(0);
    let counts = subject.in_runs(|cursor, resident, zones| {
        check_run(subject, (cursor, resident), zones, &corners)
    })?;
    let complete = counts.iter().sum::<u64>() == subject.mesh.vertex_count()
        && corners.into_inner() == 3 * subject.mesh.face_count();
    require(complete, "section Links: the rings round the vertices miss some triangles")
}
