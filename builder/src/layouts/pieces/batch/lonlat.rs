//! Batches on a mesh whose x is a longitude. The sweep looks for each point in the mesh's first
//! turn, and the cursor takes those that may be in the faces beyond it.

use tinpack_core::{Cursor, Mesh, Result};

use super::{Answer, locate_part};
use crate::support::geometry::MAX_LONGITUDE;

/// Far more degrees than moving a longitude by whole turns can round it by.
const ROUNDING: f64 = 1e-9;

/// Fills in `answers`.
pub fn locate<A: Answer>(
    mesh: &Mesh<&[u8]>,
    points: &[[f64; 2]],
    threads: usize,
    answers: &mut [Option<A>],
) -> Result<()> {
    let [[west, _], [east, _]] = mesh.bounds()?;
    // The sweep passes over NaN, which stands for an x that floats cannot be trusted to move.
    let in_first_turn = |&[x, y]: &[f64; 2]| {
        let moved = x - 360.0 * ((x - west) / 360.0).floor();
        let trusted =
            x.abs() <= MAX_LONGITUDE && (ROUNDING..360.0 - ROUNDING).contains(&(moved - west));
        [if trusted { moved } else { f64::NAN }, y]
    };
    let moved: Vec<[f64; 2]> = points.iter().map(in_first_turn).collect();
    locate_part(mesh, [points, &moved], threads, answers)?;
    let mut cursor = Cursor::new(*mesh, vec![0; mesh.workspace_words(0)])?;
    for ((answer, &[x, y]), [moved, _]) in answers.iter_mut().zip(points).zip(moved) {
        if answer.is_none() && (moved.is_nan() || moved + 360.0 <= east + ROUNDING) {
            *answer = cursor.locate(mesh.point(x, y))?.map(A::from_location);
        }
    }
    Ok(())
}
