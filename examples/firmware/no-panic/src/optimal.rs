//! Every query of the optimal layout.

use core::hint::black_box;

use tinpack_core::Storage;
use tinpack_core::optimal::{Cursor, Surface};

use crate::any;

pub fn api<S: Storage>() {
    let cursor: &mut Cursor<S, &mut [u32]> = any();
    let surface = cursor.surface();
    keep!(Surface::open(any::<S>()), surface.verify_checksums(), surface.class());
    keep!(surface.vertex_count(), surface.face_count(), surface.attributes());
    keep!(surface.workspace_words(any()), Cursor::<S, &mut [u32]>::new(any(), any()));
    keep!(cursor.pieces_decoded(), cursor.face_id(any()), cursor.side(any()));
    keep!(cursor.neighbor(any()), cursor.same_origin(any(), any()));
    keep!(cursor.faces_adjacent(any(), any()));
}
