//! Checks through [`Navigate`] alone, in constant memory, that a blob is an oriented manifold.
//!
//! Every side of every face must agree with its neighbours, and the walks round the vertices must
//! pass as many half-edges as the faces have.

use tinpack_core::navigation::Navigate;

use crate::VertexId;
use crate::model::verify::{Checked, Flaw, require};

/// The number of a face's sides.
fn check_face<N: Navigate>(mesh: &mut N, face: N::HalfEdge) -> Checked<u64> {
    let mut sides = Vec::new();
    mesh.for_each_side(face, |_, side| {
        sides.push(side);
        Ok(())
    })?;
    require(sides.iter().min() == Some(&face), "it is not named by its least side")?;
    let mut corners = sides.iter().map(|&side| mesh.origin(side)).collect::<Result<Vec<_>, _>>()?;
    for (at, &side) in sides.iter().enumerate() {
        let following = (at + 1) % sides.len();
        require(mesh.previous(sides[following])? == side, "its sides do not lead back")?;
        require(mesh.destination(side)? == corners[following], "its sides do not meet")?;
        if let Some(back) = mesh.opposite(side)? {
            let agrees =
                mesh.opposite(back)? == Some(side) && mesh.origin(back)? == corners[following];
            require(agrees, "a neighbour does not agree with it")?;
        }
    }
    corners.sort_unstable();
    corners.dedup();
    require(corners.len() == sides.len().max(3), "it has a corner twice, or too few")?;
    Ok(sides.len() as u64)
}

/// The number of half-edges that leave a vertex.
fn check_vertex<N: Navigate>(mesh: &mut N, id: VertexId) -> Checked<u64> {
    let vertex = mesh.vertex_by_id(id)?;
    let mut spokes = Vec::new();
    require(mesh.id_of(vertex)? == id, "it has another id")?;
    mesh.for_each_spoke(vertex, |_, end, half| {
        spokes.push((end, half));
        Ok(())
    })?;
    require(mesh.degree(vertex)? == spokes.len() as u64, "its degree is wrong")?;
    let leaving = Some(mesh.leaving(vertex)?);
    let mut halves = 0;
    require(spokes.iter().any(|spoke| spoke.1 == leaving), "its own edge is not in its ring")?;
    for (at, &(end, half)) in spokes.iter().enumerate() {
        let Some(half) = half else { continue };
        let arriving = mesh.previous(half)?;
        let (beside, turned) = spokes[(at + 1) % spokes.len()];
        let agrees = (mesh.origin(half)?, mesh.destination(half)?) == (vertex, end)
            && (mesh.origin(arriving)?, mesh.opposite(arriving)?) == (beside, turned);
        require(agrees, "its ring does not agree with its faces")?;
        halves += 1;
    }
    spokes.sort_unstable();
    require(spokes.windows(2).all(|pair| pair[0].0 != pair[1].0), "it has a neighbour twice")?;
    Ok(halves)
}

pub fn check(mesh: &mut impl Navigate, most_corners: u64) -> Checked {
    let mut faces = 0;
    let mut sides = 0;
    let mut most = 0;
    let mut checked = Ok(());
    let walked = mesh.for_each_face(|mesh, face| {
        let found = check_face(mesh, face).map_err(Flaw::within("face", faces));
        checked =
            found.map(|size| (faces, sides, most) = (faces + 1, sides + size, most.max(size)));
        // Any error ends the walk, and `checked` has the real one.
        checked.as_ref().map(drop).map_err(|_| tinpack_core::Error::Read)
    });
    checked?;
    walked?;
    require(faces == mesh.face_count(), "the number of faces is wrong")?;
    require(most == most_corners, "the size of the largest face is wrong")?;
    let mut halves = 0;
    for id in 0..mesh.vertex_count() {
        halves += check_vertex(mesh, VertexId(id)).map_err(Flaw::within("vertex", id))?;
    }
    require(halves == sides, "the vertices and the faces have different edges")
}
