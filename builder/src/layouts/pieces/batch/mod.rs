//! Locating many points at once.
//!
//! The points are sorted into bins. Each piece is then decoded once, and all its triangles are
//! tested against all the points in its box, many at a time in floating point. That resolves a
//! point only when it is further from every edge than rounding could explain; the rest go to the
//! exact cursor. So the answers are those of [`Cursor::locate`], on any processor.

mod bins;
mod lanes;
mod lonlat;
mod pages;
mod sweep;

use tinpack_core::raw::{Holding, Piece, Spot, prefetch_line, tables};
use tinpack_core::{Cursor, FaceId, Location, Mesh, Result};

use bins::Bins;

/// A thread is started for at least this many points.
const PER_THREAD: usize = 1 << 14;
/// Points are numbered in 32 bits, so a longer list is taken in parts.
const MAX_PART: usize = 1 << 30;

/// A triangle that is known to hold a point strictly.
struct Hit<'a> {
    mesh: &'a Mesh<&'a [u8]>,
    piece: &'a Piece<'a>,
    face: Spot,
    vertices: &'a [u16; 3],
    point: &'a [f64; 2],
}

/// What a batch gives for each point.
trait Answer: Copy + Send {
    /// Whether it needs the point itself.
    const WEIGHS: bool;

    fn from_location(location: Location) -> Self;

    /// Fills in the `answers` to the points in `bins`.
    fn fill(
        mesh: &Mesh<&[u8]>,
        points: &[[f64; 2]],
        bins: Bins,
        mut answers: &mut [Option<Self>],
    ) -> Result<()> {
        locate_bins(mesh, points, bins, &mut answers)
    }

    /// `None` if the blob is damaged.
    fn from_hit(hit: Hit<'_>) -> Option<Self>;
}

impl Answer for Location {
    const WEIGHS: bool = true;

    fn from_location(location: Location) -> Self {
        location
    }

    #[inline(always)]
    fn from_hit(Hit { mesh, piece, face, vertices, point }: Hit<'_>) -> Option<Self> {
        let mut probe = tables(mesh).probe(mesh.point(point[0], point[1])).ok()?;
        if mesh.is_lonlat() {
            tables(mesh).wrap(&mut probe.point);
        }
        let mut parts = [0; 3];
        let holding = probe.weigh(&piece.on_grid(*vertices)?, &mut parts);
        piece.location(face, *vertices, parts).filter(|_| holding != Holding::No)
    }
}

impl Answer for FaceId {
    const WEIGHS: bool = false;

    fn from_location(location: Location) -> Self {
        location.face_id()
    }

    fn fill(
        mesh: &Mesh<&[u8]>,
        points: &[[f64; 2]],
        bins: Bins,
        mut answers: &mut [Option<Self>],
    ) -> Result<()> {
        if mesh.face_count() > u32::MAX.into() {
            return locate_bins(mesh, points, bins, &mut answers);
        }
        let mut short = ShortIds(pages::filled(0, points.len()));
        locate_bins(mesh, points, bins, &mut short)?;
        for (answer, id) in answers.iter_mut().zip(short.0) {
            *answer = id.checked_sub(1).map(|id| Self(id.into()));
        }
        Ok(())
    }

    #[inline]
    fn from_hit(hit: Hit<'_>) -> Option<Self> {
        Some(Self(hit.piece.head.first_face().wrapping_add(hit.face.index().into())))
    }
}

/// Takes the answers, by their points' numbers.
trait Answers<A> {
    /// Prefetches the place of a point's answer.
    fn prefetch(&self, _number: u32) {}

    fn put(&mut self, number: u32, answer: A);
}

impl<A> Answers<A> for &mut [Option<A>] {
    #[inline]
    fn prefetch(&self, number: u32) {
        prefetch_line(&self[number as usize]);
    }

    #[inline]
    fn put(&mut self, number: u32, answer: A) {
        self[number as usize] = Some(answer);
    }
}

/// One more than each id, or zero. Answers are written in random order, so a list of a quarter the
/// size avoids most TLB misses.
struct ShortIds(Vec<u32>);

impl Answers<FaceId> for ShortIds {
    #[inline]
    fn prefetch(&self, number: u32) {
        prefetch_line(&self.0[number as usize]);
    }

    #[inline]
    fn put(&mut self, number: u32, id: FaceId) {
        self.0[number as usize] = (id.0 as u32).wrapping_add(1);
    }
}

impl<A> Answers<A> for Vec<(u32, A)> {
    #[inline]
    fn put(&mut self, number: u32, answer: A) {
        self.push((number, answer));
    }
}

/// Locates the points in `bins`, and passes each hit to `found` with its point's number.
fn locate_bins<A: Answer>(
    mesh: &Mesh<&[u8]>,
    points: &[[f64; 2]],
    mut bins: Bins,
    found: &mut impl Answers<A>,
) -> Result<()> {
    let mut cursor = Cursor::new(*mesh, vec![0; mesh.workspace_words(0)])?;
    for number in sweep::run(&mut cursor, points, &mut bins, found)? {
        let [x, y] = points[number as usize];
        if let Some(location) = cursor.locate(mesh.point(x, y))? {
            found.put(number, A::from_location(location));
        }
    }
    Ok(())
}

/// Locates up to [`MAX_PART`] points. `placed` has each of `points` where the sweep is to look for
/// it.
fn locate_part<A: Answer>(
    mesh: &Mesh<&[u8]>,
    [points, placed]: [&[[f64; 2]]; 2],
    threads: usize,
    mut answers: &mut [Option<A>],
) -> Result<()> {
    let most = points.len() / PER_THREAD;
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = if most > 1 && threads == 0 { cores() } else { threads }.min(most);
    if threads <= 1 {
        let bins = Bins::new(mesh, placed, f64::NEG_INFINITY..f64::INFINITY)?;
        return A::fill(mesh, points, bins, answers);
    }
    // Each thread takes a band of the plane, so that no two decode the same pieces.
    let mut sample: Vec<f64> =
        points.iter().step_by(points.len() / 1024).map(|point| point[1]).collect();
    sample.retain(|y| y.is_finite());
    sample.sort_unstable_by(f64::total_cmp);
    let edge = |band: usize| match band {
        0 => f64::NEG_INFINITY,
        _ => sample.get(band * sample.len() / threads).copied().unwrap_or(f64::INFINITY),
    };
    let band = |band: usize| {
        let bins = Bins::new(mesh, placed, edge(band)..edge(band + 1))?;
        let mut hits = Vec::new();
        locate_bins(mesh, points, bins, &mut hits).map(|()| hits)
    };
    std::thread::scope(|scope| {
        let start = |number: usize| {
            std::thread::Builder::new().spawn_scoped(scope, move || band(number)).ok()
        };
        let started: Vec<_> =
            (0..threads).map(|number| (number > 0).then(|| start(number)).flatten()).collect();
        for (number, thread) in started.into_iter().enumerate() {
            let join = |thread: std::thread::ScopedJoinHandle<'_, _>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            thread
                .map_or_else(|| band(number), join)?
                .into_iter()
                .for_each(|(number, answer)| answers.put(number, answer));
        }
        Ok(())
    })
}

fn locate_all<A: Answer>(
    mesh: &Mesh<&[u8]>,
    points: &[[f64; 2]],
    threads: usize,
) -> Result<Vec<Option<A>>> {
    tables(mesh).probe(mesh.point(0.0, 0.0))?;
    let mut answers = pages::filled(None, points.len());
    for (points, answers) in points.chunks(MAX_PART).zip(answers.chunks_mut(MAX_PART)) {
        if mesh.is_lonlat() {
            lonlat::locate(mesh, points, threads, answers)?;
        } else {
            locate_part(mesh, [points; 2], threads, answers)?;
        }
    }
    Ok(answers)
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
    locate_all(mesh, points, threads)
}

/// As [`locate_batch`], but gives only each triangle's id, which saves working out the weights.
pub fn locate_batch_ids(
    mesh: &Mesh<&[u8]>,
    points: &[[f64; 2]],
    threads: usize,
) -> Result<Vec<Option<FaceId>>> {
    locate_all(mesh, points, threads)
}
