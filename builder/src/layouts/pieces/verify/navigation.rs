//! Checks that navigation is consistent: dense ids, mutual neighbours, one position and one set of
//! values for each vertex, and rings that take in every corner.

use tinpack_core::raw::{minus, reader};
use tinpack_core::{Face, Vertex, VertexId};

use super::header::TOO_MANY_STEPS;
use super::zone::Stored;
use super::{Checked, Flaw, Subject, require};
use crate::BlobCursor;

/// About as many spokes as a zone has.
const SPOKES_A_TOUCH: u64 = 4096;

/// The ends of the edge opposite a corner, in no direction.
fn edge(vertices: [Vertex; 3], corner: usize) -> [Vertex; 2] {
    let (a, b) = (vertices[(corner + 1) % 3], vertices[(corner + 2) % 3]);
    [a.min(b), a.max(b)]
}

/// Checks the triangle that should have `id` against its vertices and its neighbours.
pub(super) fn check_triangle(
    subject: &Subject<'_>,
    cursor: &mut BlobCursor<'_>,
    face: Face,
    id: u64,
    stored: &Stored,
) -> Checked {
    let mesh = &subject.mesh;
    require(mesh.face_id(face)?.0 == id, "its id is out of sequence")?;
    let vertices = cursor.vertices(face)?;
    for (corner, vertex) in vertices.into_iter().enumerate() {
        let position = reader(cursor).grid_position(vertex)?.map(|steps| steps as i64);
        let [east, north] = minus(position, stored.corners[corner]);
        let same = north == 0 && (east == 0 || east.unsigned_abs() == subject.tables.turn());
        require(same, "a corner is not where its vertex is")?;
        if let Some(copy) = &stored.copies[corner] {
            let original = mesh.vertex(mesh.vertex_id(vertex)?)?;
            require(original == vertex, "a corner is the copy of a copy")?;
            for column in &subject.vertex_columns {
                let same = mesh.interpolate(copy, column)? == mesh.vertex_value(vertex, column)?;
                require(same, "a corner does not have the values of its vertex")?;
            }
        }
        let Some(other) = cursor.across(face, corner)? else { continue };
        let theirs = cursor.vertices(other)?;
        let shared = (0..3).find(|&at| edge(theirs, at) == edge(vertices, corner));
        let back = shared.ok_or_else(|| Flaw("a neighbour shares no edge with it".to_owned()))?;
        let mutual = other != face && cursor.across(other, back)? == Some(face);
        require(mutual, "a neighbour does not lead back to it")?;
    }
    Ok(())
}

/// Checks each vertex's id, values and ring.
pub(super) fn check_vertices(subject: &Subject<'_>) -> Checked {
    let mesh = &subject.mesh;
    let mut resident = subject.blob.resident();
    let mut cursor = subject.cursor()?;
    let mut count = 0;
    let mut corners = 0u64;
    let all_corners = 3 * mesh.face_count();
    for vertex in mesh.vertices() {
        let mut check = || {
            let vertex = vertex?;
            require(mesh.vertex_id(vertex)?.0 == count, "its id is out of sequence")?;
            require(mesh.vertex(VertexId(count))? == vertex, "its id leads to another vertex")?;
            for column in &subject.vertex_columns {
                let steps = subject.tables.vertex_steps(vertex, column)?;
                let sound = steps < TOO_MANY_STEPS || steps == tinpack_core::raw::NO_VALUE;
                require(sound, "a value is beyond the range of its column")?;
            }
            let home = cursor.triangle(vertex)?;
            require(cursor.index(home, vertex)?.is_some(), "it is no corner of its triangle")?;
            let mut met_home = false;
            for spoke in cursor.ring(vertex) {
                let Some(face) = spoke?.face else { continue };
                (corners, met_home) = (corners + 1, met_home || face == home);
                require(corners <= all_corners, "its ring goes round in circles")?;
                if corners.is_multiple_of(SPOKES_A_TOUCH) {
                    resident.touch();
                }
            }
            require(met_home, "its ring misses its triangle")
        };
        check().map_err(Flaw::within("vertex", count))?;
        count += 1;
    }
    let complete = count == mesh.vertex_count() && corners == all_corners;
    require(complete, "section Links: the rings round the vertices miss some triangles")
}
