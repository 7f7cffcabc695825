//! Going through a piece's triangles, or through just those that come near a box.
//!
//! Each vertex gets a *tag*: its number, and above that one bit for each side of the box that it
//! lies beyond (a Cohen-Sutherland outcode). A triangle whose three tags share such a bit is passed
//! over with no arithmetic.

use super::piece::Piece;
use crate::Result;
use crate::geometry::arithmetic::THUMB_2;
use crate::geometry::predicates::Xy;
use crate::mesh::Tables;
use crate::mesh::decoders::{SHAPES, linked};
use crate::mesh::format::catalog::{Moves, Shape, ShapeTable};
use crate::mesh::format::peel::Loop;
use crate::mesh::format::zone::Zone;
use crate::mesh::format::{COARSE_BITS, DAMAGED, INDEX_BITS};
use crate::wire::storage::Window;

/// A slot has room for a multiple of this many vertices, so that hosts can tag them in whole
/// vectors.
pub(crate) const LANES: usize = 4;
const AT_ONCE: usize = if cfg!(target_pointer_width = "64") { LANES } else { 1 };
const BEYOND: u16 = 0xf << INDEX_BITS;

/// Which of a piece's triangles are wanted. Points are [coarse](Piece::coarse_point).
#[derive(Clone, Copy)]
pub enum Near {
    /// All.
    Anywhere,
    /// Those whose boxes hold a point.
    Point([i32; 2]),
    /// Those whose boxes meet the box between two corners.
    Box([[i32; 2]; 2]),
    /// Those that are not wholly on one side of a line. A point is to its left if
    /// `offset + slope[0] * y + slope[1] * x` is above `margin`, and likewise to its right.
    Line {
        /// The change in the sum along y and along x.
        slope: [i32; 2],
        /// The low bits of x and y that the sum leaves out, so that it fits a word.
        dropped: u32,
        /// The sum at the piece's origin.
        offset: i32,
        /// How far the sum may be off.
        margin: i32,
        /// An axis. Those wholly before or after `range` along it are left out too.
        axis: usize,
        /// The least and the greatest coordinate.
        range: [i32; 2],
    },
}

/// Tags each of `points` with its number and the four bits that `sides` gives.
#[cfg_attr(target_pointer_width = "64", inline(always))]
#[cfg_attr(not(target_pointer_width = "64"), inline(never))]
fn tag(tags: &mut [u16], points: &[[u32; 2]], sides: impl Fn(i32, i32) -> u16) {
    let mut numbers: [u16; AT_ONCE] = core::array::from_fn(|lane| lane as u16);
    for (tags, points) in
        tags.as_chunks_mut::<AT_ONCE>().0.iter_mut().zip(points.as_chunks::<AT_ONCE>().0)
    {
        for lane in 0..AT_ONCE {
            tags[lane] =
                numbers[lane] | sides(points[lane][0] as i32, points[lane][1] as i32) << INDEX_BITS;
            numbers[lane] = numbers[lane].wrapping_add(AT_ONCE as u16);
        }
    }
}

/// Some of a piece's triangles, in order.
pub struct Triangles<'a, S> {
    faces: u16,
    source: Source<'a, S>,
}

enum Source<'a, S> {
    Table { table: ShapeTable<S>, tags: &'a [u16], next: u16 },
    Coded { actions: Moves<S>, peeling: Loop<'a> },
    Damaged,
}

impl Piece<'_> {
    /// Converts a point from steps, relative to the piece's origin, to the piece's coarse
    /// coordinates. A distant point is clamped to just outside the largest frame.
    #[inline(always)]
    pub fn coarse_point(&self, [x, y]: Xy) -> [i32; 2] {
        let coarse =
            |steps: i64| (steps >> (self.head.fine_bits & 15)).clamp(-1, 1 << COARSE_BITS) as i32;
        [coarse(x), coarse(y)]
    }

    /// The triangles that are `near`, and perhaps a few more.
    #[inline(always)]
    pub fn triangles<'a, S: Window>(
        &self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        queue: &'a mut [u16],
        near: Near,
    ) -> Triangles<'a, S> {
        let first =
            queue.len().saturating_sub(usize::from(self.head.vertices).next_multiple_of(AT_ONCE));
        let tags = queue.get_mut(first..).unwrap_or_default();
        match near {
            Near::Anywhere => tag(tags, self.coarse, |_, _| 0),
            Near::Point([at_x, at_y]) => tag(tags, self.coarse, move |x, y| {
                // In both arms, a difference gives 0b10 if it is negative and 0b01 if positive.
                let side = |from: i32, at: i32| match from.wrapping_sub(at) {
                    apart if THUMB_2 => (apart << 1).clamp(-2, 1) as u16 & 3,
                    apart => (apart as u32 >> 31 << 1 | apart.wrapping_neg() as u32 >> 31) as u16,
                };
                side(x, at_x) | side(y, at_y) << 2
            }),
            Near::Box([[left, bottom], [right, top]]) => tag(tags, self.coarse, move |x, y| {
                u16::from(x < left)
                    | u16::from(x > right) << 1
                    | u16::from(y < bottom) << 2
                    | u16::from(y > top) << 3
            }),
            Near::Line { slope, dropped, offset, margin, axis, range: [low, high] } => {
                tag(tags, self.coarse, move |x, y| {
                    let term = |slope: i32, at: i32| slope.wrapping_mul(at.wrapping_shr(dropped));
                    let side =
                        offset.wrapping_add(term(slope[0], y)).wrapping_add(term(slope[1], x));
                    let along = if axis == 0 { x } else { y };
                    let sign = |difference: i32| difference as u32 >> 31;
                    (sign(margin.wrapping_sub(side))
                        | sign(margin.wrapping_add(side)) << 1
                        | sign(along.wrapping_sub(low)) << 2
                        | sign(high.wrapping_sub(along)) << 3) as u16
                })
            }
        }
        self.tagged(tables, zone, queue, first)
    }

    /// The triangles, once the tags are in `queue` from `first` on.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    fn tagged<'a, S: Window>(
        &self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        queue: &'a mut [u16],
        first: usize,
    ) -> Triangles<'a, S> {
        let vertices = usize::from(self.head.vertices);
        let queue = queue.get_mut(..first.wrapping_add(vertices)).unwrap_or_default();
        let source = match self.shape(tables, zone) {
            Shape::Table(table) => {
                Source::Table { table, tags: queue.get(first..).unwrap_or_default(), next: 0 }
            }
            Shape::Coded(actions) => match Loop::new(queue, vertices, self.head.boundary.into()) {
                Some(peeling) => Source::Coded { actions, peeling },
                None => Source::Damaged,
            },
        };
        Triangles { faces: self.head.faces, source }
    }
}

impl<S: Window> Triangles<'_, S> {
    /// Puts all the triangles in `out`, which has room for one more. It ignores the [`Near`]
    /// filter.
    #[inline(never)]
    pub fn fill(self, out: &mut [[u16; 3]]) -> Result<()> {
        let mut filled = 0;
        match self.source {
            Source::Table { table, .. } => {
                for (triangle, face) in out.iter_mut().zip(0..self.faces) {
                    (*triangle, filled) =
                        (table.triangle(face.into()).map(u16::from), usize::from(face) + 1);
                }
            }
            Source::Coded { mut actions, mut peeling } => {
                while actions.refill() {
                    filled = peeling
                        .record(core::mem::take(&mut actions.ready), out, filled)
                        .ok_or(DAMAGED)?;
                }
            }
            Source::Damaged => return Err(DAMAGED),
        }
        if filled == self.faces.into() { Ok(()) } else { Err(DAMAGED) }
    }

    /// The next triangle's number and vertices.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    #[expect(
        clippy::should_implement_trait,
        reason = "an iterator would have to go on after an error"
    )]
    pub fn next(&mut self) -> Result<Option<(u32, [u16; 3])>> {
        match &mut self.source {
            Source::Table { .. } if !linked::<S>(SHAPES) => Err(DAMAGED),
            Source::Table { table, tags, next } => {
                for face in *next..self.faces {
                    let [a, b, c] = table.triangle(face.into());
                    let tag = |vertex: u8| tags.get(usize::from(vertex)).ok_or(DAMAGED);
                    if tag(a)? & tag(b)? & tag(c)? & BEYOND == 0 {
                        *next = face + 1;
                        return Ok(Some((face.into(), [a.into(), b.into(), c.into()])));
                    }
                }
                Ok(None)
            }
            Source::Coded { actions, peeling } => {
                let (mut ready, mut found) = (actions.ready, [0; 3]);
                if peeling.advance(&mut ready, || actions.decode(), &mut found).ok_or(DAMAGED)? {
                    actions.ready = ready;
                    let [a, b, c] = found;
                    let done = usize::from(self.faces).checked_sub(peeling.faces_left());
                    let face = done.and_then(|done| done.checked_sub(1)).ok_or(DAMAGED)?;
                    return Ok(Some((face as u32, [a & !BEYOND, b & !BEYOND, c & !BEYOND])));
                }
                actions.ready = 1;
                if peeling.faces_left() == 0 { Ok(None) } else { Err(DAMAGED) }
            }
            Source::Damaged => Err(DAMAGED),
        }
    }
}
