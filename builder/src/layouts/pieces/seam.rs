//! The corners that lie a turn of longitude away from their vertex. A plain list of vertices has to
//! repeat those, or the faces that cross the seam would stretch across the whole world.

use std::collections::HashMap;

use tinpack_core::raw::{Xy, reader, tables};
use tinpack_core::{FaceId, Vertex};

use super::{CACHED_PIECES, for_each_triangle};
use crate::Result;
use crate::model::blob::RawBlob;

/// The repeats of a blob's vertices.
#[derive(Default)]
pub struct Repeats {
    /// Each one's vertex and position. They are numbered on from the blob's last vertex.
    pub vertices: Vec<(Vertex, Xy)>,
    /// The number of the repeat, by the id of a triangle and one of its corners.
    pub corners: HashMap<(u64, usize), u64>,
}

impl Repeats {
    /// Finds them all.
    pub fn of(blob: &RawBlob) -> Result<Self> {
        let mesh = blob.mesh()?;
        let mut cursor = blob.cursor(CACHED_PIECES)?;
        let mut repeats = Self::default();
        let turn = tables(&mesh).turn() as i64;
        let beyond = (tables(&mesh).header().extent[0].get() as i64).wrapping_sub(turn);
        if turn == 0 || beyond < 0 {
            return Ok(repeats);
        }
        let mut numbers = HashMap::new();
        let mut id = 0;
        for_each_triangle(blob, |_, corners, _| {
            for (corner, at) in
                corners.into_iter().enumerate().filter(|(_, [x, _])| *x <= beyond || *x >= turn)
            {
                let vertex =
                    blob.check(mesh.face(FaceId(id)).and_then(|face| cursor.vertex(face, corner)))?;
                if blob.check(reader(&mut cursor).grid_position(vertex))?[0] as i64 != at[0] {
                    let number = *numbers.entry((vertex, at)).or_insert_with(|| {
                        repeats.vertices.push((vertex, at));
                        mesh.vertex_count() + repeats.vertices.len() as u64 - 1
                    });
                    repeats.corners.insert((id, corner), number);
                }
            }
            id += 1;
            Ok(())
        })?;
        Ok(repeats)
    }
}
