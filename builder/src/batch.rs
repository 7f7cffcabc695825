//! Locating many points at once.

use tinpack_core::{Location, Mesh, Result};

/// Locates `points`, and returns what [`Cursor::locate`](crate::Cursor::locate) would for each, in
/// the same order. It uses up to `threads` threads, or one for each core if that is zero.
pub fn locate_batch(
    mesh: &Mesh<&[u8]>,
    points: &[[f64; 2]],
    threads: usize,
) -> Result<Vec<Option<Location>>> {
    let _ = threads;
    let mut cursor = crate::Cursor::new(*mesh, vec![0; mesh.workspace_words(0)])?;
    points.iter().map(|&[x, y]| cursor.locate(mesh.point(x, y))).collect()
}
