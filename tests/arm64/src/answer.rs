//! One case, as both the host and the emulated program work it out.

use tinpack_core::raw::{Vectors, narrowed};
use tinpack_core::{Cursor, Mesh, Result};

/// A triangle's id, its three weights and the bits of its height. It is all ones for a miss.
pub type Answer = [u64; 5];

/// Fills in the `answers` for `points`, up to the first error. `cache` is in words.
pub fn answer(
    (blob, points): (&[u8], &[[f64; 2]]),
    (widest, cache): (Vectors, usize),
    workspace: &mut [u32],
    answers: &mut [Answer],
) -> Result<()> {
    let mesh = narrowed(Mesh::open(blob)?, widest);
    let words = (mesh.workspace_words(0) + cache).min(workspace.len());
    let (mut cursor, z) = (Cursor::with_cache(mesh, &mut workspace[..words])?, mesh.column("z")?);
    for (answer, &[x, y]) in answers.iter_mut().zip(points) {
        *answer = [u64::MAX; 5];
        if let Some(at) = cursor.locate(mesh.point(x, y))? {
            let height = z.as_ref().map_or(Ok(0.0), |z| mesh.interpolate(&at, z))?;
            let [a, b, c] = at.weights_fixed();
            *answer = [at.face_id().0, a, b, c, height.to_bits()];
        }
    }
    Ok(())
}
