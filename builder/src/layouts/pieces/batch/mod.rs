//! Locating many points at once, and interpolating there.
//!
//! The points are sorted into bins. Each piece is then decoded once, and all its triangles are
//! tested against all the points in its box, many at a time in floating point. That resolves a
//! point only when it is further from every edge than rounding could explain; the rest go to the
//! exact cursor. Weights are worked out in integers, as the cursor's are. So the answers are those
//! of [`Cursor::locate`] and [`Mesh::interpolate`], bit for bit, on any processor.
//!
//! `bins` sorts the points, `sweep` goes through the pieces, `gather` takes the points in a box,
//! `lanes` tests the triangles, `hits` weighs the corners, `blend` interpolates, and `outputs` fills
//! in what the caller wants.

mod bins;
mod blend;
mod gather;
mod hits;
mod lanes;
mod outputs;
mod sweep;
mod units;
mod vectors;

use std::sync::Mutex;

use tinpack_core::raw::tables;
use tinpack_core::{Column, Cursor, FaceId, Location, Mesh, Result};

use self::bins::{Bins, MAX_POINTS};
pub use self::outputs::Corners;
use self::outputs::Writer;
pub(crate) use self::outputs::{Numbering, Outputs, Request};
use self::units::Units;
use crate::support::pages;
use crate::support::threads::{cores, on_threads};

/// A thread is started for at least this many points.
const PER_THREAD: usize = 1 << 14;

/// With so many points left to the cursor, it may get a cache of so many words.
const MANY_DOUBTFUL: usize = 1 << 10;
const CACHE_WORDS: usize = 1 << 20;

/// The hits that a sweep left to the cursor, each with its point's number.
type Leftovers = Vec<(usize, Location)>;

/// Sweeps up to [`MAX_POINTS`] points, the first of which has the number `first`.
fn sweep_part(
    mesh: &Mesh<&[u8]>,
    (first, points): (usize, &[[f64; 2]]),
    request: &Request<'_>,
    outputs: &Mutex<Outputs<'_>>,
) -> Result<Leftovers> {
    let most = points.len() / PER_THREAD;
    let threads = if most > 1 && request.threads == 0 { cores() } else { request.threads };
    // Each thread takes a band of the plane, so that no two decode the same pieces.
    let units = Units::new(mesh);
    let bands = units.bands(points, threads.min(most).max(1));
    let band = |nth: usize| {
        let mut bins = Bins::new(&units, points, bands[nth]);
        let mut cursor = Cursor::new(*mesh, vec![0; mesh.workspace_words(0)])?;
        let mut writer = Writer::new(*mesh, request, first, outputs)?;
        let mut leftovers = Vec::new();
        let doubtful = sweep::run(&mut cursor, &mut bins, &mut writer)?;
        let are_dense = doubtful.len() < bins.len() || bins.len() as u64 > mesh.face_count() / 16;
        if doubtful.len() >= MANY_DOUBTFUL && are_dense {
            // They come in spatial order, several to a piece, as when points lie on a grid's lines.
            cursor = Cursor::with_cache(*mesh, vec![0; mesh.workspace_words(0) + CACHE_WORDS])?;
        }
        for number in doubtful {
            let [x, y] = points[number as usize];
            let found = cursor.locate(mesh.point(x, y))?;
            leftovers.extend(found.map(|location| (first + number as usize, location)));
        }
        Ok(leftovers)
    };
    Ok(on_threads(bands.len(), band).into_iter().collect::<Result<Vec<_>>>()?.concat())
}

/// Locates the points at the latitudes of a polar cap, which no sweep takes.
fn near_the_poles(mesh: &Mesh<&[u8]>, points: &[[f64; 2]]) -> Result<Leftovers> {
    let units = Units::new(mesh);
    let swept = units.spans[1][0]..=units.spans[1][1];
    let mut cursor = Cursor::new(*mesh, vec![0; mesh.workspace_words(0)])?;
    let mut found = Vec::new();
    for (number, &[x, y]) in points.iter().enumerate() {
        if !swept.contains(&units.of(&[x, y], 1)) {
            found.extend(cursor.locate(mesh.point(x, y))?.map(|location| (number, location)));
        }
    }
    Ok(found)
}

/// Fills in `outputs` for the points that lie clearly inside a triangle. Returns the other hits,
/// which the caller fills in. Misses are left as they are.
pub(crate) fn sweep(
    mesh: &Mesh<&[u8]>,
    points: &[[f64; 2]],
    request: &Request<'_>,
    outputs: Outputs<'_>,
) -> Result<Leftovers> {
    tables(mesh).probe(mesh.point(0.0, 0.0))?;
    let outputs = Mutex::new(outputs);
    let mut leftovers = Vec::new();
    for part in (0..).step_by(MAX_POINTS).zip(points.chunks(MAX_POINTS)) {
        leftovers.append(&mut sweep_part(mesh, part, request, &outputs)?);
    }
    if tables(mesh).caps().is_some() {
        leftovers.append(&mut near_the_poles(mesh, points)?);
    }
    Ok(leftovers)
}

/// The value of `column` at each of `points`, in the same order. A point that is outside, or that
/// has no value, gets NaN.
///
/// The values are those that [`Cursor::locate`] and [`Mesh::interpolate`] give. As with
/// [`locate_batch`], it uses up to `threads` threads, or one for each core if that is zero.
/// [`Locator`](crate::Locator) does the same for several columns, and for the caller's own arrays.
///
/// ```
/// use tinpack::{Arrays, Blob, Builder, interpolate_batch};
///
/// let slope = Arrays::new(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]], &[[0u32, 1, 2]])
///     .vertex_column("z", &[10.0, 18.0, 10.0]);
/// let blob = Blob::from_bytes(Builder::new().build_to_vec([slope])?.0)?;
/// let mesh = blob.mesh()?;
/// let z = mesh.column("z")?.expect("it has heights");
/// let heights = interpolate_batch(&mesh, &[[1.0, 1.0], [3.0, 3.0]], &z, 0)?;
/// assert!(heights[0] == 12.0 && heights[1].is_nan());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn interpolate_batch(
    mesh: &Mesh<&[u8]>,
    points: &[[f64; 2]],
    column: &Column,
    threads: usize,
) -> Result<Vec<f64>> {
    let mut values = pages::filled(f64::NAN, points.len());
    let request = Request { threads, columns: &[*column], ..Request::default() };
    let outputs = Outputs { values: &mut values, ..Outputs::default() };
    for (number, location) in sweep(mesh, points, &request, outputs)? {
        values[number] = mesh.interpolate(&location, column)?;
    }
    Ok(values)
}

/// Locates `points`, and returns what [`Cursor::locate`] would for each, in the same order.
///
/// It is many times quicker than a cursor once there is a point for every few dozen triangles in
/// the area that they cover. It uses up to `threads` threads, or one for each core if that is zero.
///
/// ```
/// use tinpack::{Arrays, Blob, Builder, locate_batch};
///
/// let triangle = Arrays::new(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]], &[[0u32, 1, 2]]);
/// let blob = Blob::from_bytes(Builder::new().build_to_vec([triangle])?.0)?;
/// let found = locate_batch(&blob.mesh()?, &[[1.0, 1.0], [3.0, 3.0]], 0)?;
/// assert!(found[0].is_some() && found[1].is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn locate_batch(
    mesh: &Mesh<&[u8]>,
    points: &[[f64; 2]],
    threads: usize,
) -> Result<Vec<Option<Location>>> {
    let mut locations = pages::filled(None, points.len());
    let request = Request { threads, ..Request::default() };
    let outputs = Outputs { locations: &mut locations, ..Outputs::default() };
    for (number, location) in sweep(mesh, points, &request, outputs)? {
        locations[number] = Some(location);
    }
    Ok(locations)
}

/// As [`locate_batch`], but gives only each triangle's id, which saves working out the weights.
pub fn locate_batch_ids(
    mesh: &Mesh<&[u8]>,
    points: &[[f64; 2]],
    threads: usize,
) -> Result<Vec<Option<FaceId>>> {
    let mut faces = pages::filled(None, points.len());
    let request = Request { threads, ..Request::default() };
    let outputs = Outputs { faces: &mut faces, ..Outputs::default() };
    for (number, location) in sweep(mesh, points, &request, outputs)? {
        faces[number] = Some(location.face_id());
    }
    Ok(faces)
}
