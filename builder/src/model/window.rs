//! A box that a user picks out of a blob, to export or to draw.

use crate::{Error, Result};

/// The least x and y, and the greatest.
pub type Window = [[f64; 2]; 2];

/// Refuses a window with no area. If x is a longitude and the window crosses the seam, its east
/// side comes back a turn further on.
pub fn checked([min, mut max]: Window, lonlat: bool) -> Result<Window> {
    if lonlat && max[0] < min[0] {
        max[0] += 360.0;
    }
    if [0, 1].map(|axis| max[axis] - min[axis]).iter().all(|side| side.is_normal() && *side > 0.0) {
        return Ok([min, max]);
    }
    let problem = "the window has no area; give its least x and y, then its greatest";
    Err(Error::Options(problem.to_owned()))
}

/// One turn of longitude with the latitudes of `bounds`, if those go round the world once they are
/// widened by a `factor`. It starts at 0 if the blob's longitudes do, and otherwise at -180.
pub fn one_world([min, max]: Window, factor: f64) -> Option<Window> {
    let west = if min[0].abs() < 10.0 { 0.0 } else { -180.0 };
    ((max[0] - min[0]) * factor >= 360.0).then_some([[west, min[1]], [west + 360.0, max[1]]])
}
