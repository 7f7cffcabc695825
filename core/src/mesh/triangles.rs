//! Going through a piece's triangles, or through just those that come near a box.
//!
//! Each vertex gets a *tag*: its number, and above that one bit for each side of the box that it
//! lies beyond. A triangle whose three tags share such a bit is passed over with no arithmetic.

use super::Tables;
use super::catalog::{Moves, Shape, ShapeTable};
use super::format::{COARSE_BITS, INDEX_BITS};
use super::locate::DAMAGED;
use super::peel::{Loop, moves};
use super::piece::Piece;
use super::zone::Zone;
use crate::Result;
use crate::predicates::Xy;
use crate::storage::Window;

/// A slot has room for a multiple of this many vertices, so that hosts can tag them in whole vectors.
pub(super) const LANES: usize = 8;
const AT_ONCE: usize = if cfg!(target_pointer_width = "64") { LANES } else { 1 };
const BEYOND: u16 = 0xf << INDEX_BITS;

/// Some of a piece's triangles, in order.
pub struct Triangles<'a, S> {
    faces: u16,
    source: Source<'a, S>,
}

enum Source<'a, S> {
    Table { table: ShapeTable<S>, tags: &'a [u16], next: u16 },
    Coded { actions: Moves<S>, rim: Loop<'a> },
}

impl Piece<'_> {
    /// The triangles whose boxes may meet `window`, which is given by its corners in steps from the
    /// piece's origin; or all of them.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    pub fn triangles<'a, S: Window>(
        &self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        queue: &'a mut [u16],
        window: Option<&[Xy; 2]>,
    ) -> Result<Triangles<'a, S>> {
        let vertices = usize::from(self.head.vertices);
        let padded = vertices.next_multiple_of(AT_ONCE);
        let first = queue.len().checked_sub(padded).ok_or(DAMAGED)?;
        let coarse = |steps: i64| {
            steps.wrapping_shr(self.head.fine_bits.into()).clamp(-1, 1 << COARSE_BITS) as i32
        };
        // Any word, taken as signed, lies within the window of all.
        let [left, bottom, right, top] = match window {
            Some([min, max]) => [coarse(min[0]), coarse(min[1]), coarse(max[0]), coarse(max[1])],
            None => [i32::MIN, i32::MIN, i32::MAX, i32::MAX],
        };
        let tags = queue.get_mut(first..).ok_or(DAMAGED)?.as_chunks_mut::<AT_ONCE>().0;
        let mut numbers: [u16; AT_ONCE] = core::array::from_fn(|lane| lane as u16);
        for (tags, points) in tags.iter_mut().zip(self.coarse.as_chunks::<AT_ONCE>().0) {
            for lane in 0..AT_ONCE {
                let (x, y) = (points[lane][0] as i32, points[lane][1] as i32);
                let bit = |beyond: bool, side: u32| u16::from(beyond) << (INDEX_BITS + side);
                tags[lane] = numbers[lane]
                    | bit(x < left, 0)
                    | bit(x > right, 1)
                    | bit(y < bottom, 2)
                    | bit(y > top, 3);
                numbers[lane] = numbers[lane].wrapping_add(AT_ONCE as u16);
            }
        }
        let queue = queue.get_mut(..first.wrapping_add(vertices)).ok_or(DAMAGED)?;
        let source = match self.shape(tables, zone) {
            Shape::Table(table) => {
                Source::Table { table, tags: queue.get(first..).ok_or(DAMAGED)?, next: 0 }
            }
            Shape::Coded(actions) => Source::Coded {
                actions,
                rim: Loop::new(queue, vertices, self.head.boundary.into()).ok_or(DAMAGED)?,
            },
        };
        Ok(Triangles { faces: self.head.faces, source })
    }
}

impl<S: Window> Triangles<'_, S> {
    /// Puts all the triangles in `out`, which has room for one more. It pays no heed to a window.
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
            Source::Coded { actions, mut rim } => {
                for action in actions {
                    *out.get_mut(filled).ok_or(DAMAGED)? = rim.step(action).ok_or(DAMAGED)?;
                    filled = filled.wrapping_add(usize::from(action != moves::TURN));
                }
            }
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
            Source::Coded { actions, rim } => {
                for action in actions {
                    let [a, b, c] = rim.step(action).ok_or(DAMAGED)?;
                    if a & b & c & BEYOND == 0 && action != moves::TURN {
                        let done = usize::from(self.faces).checked_sub(rim.faces_left());
                        let face = done.and_then(|done| done.checked_sub(1)).ok_or(DAMAGED)?;
                        return Ok(Some((face as u32, [a & !BEYOND, b & !BEYOND, c & !BEYOND])));
                    }
                }
                if rim.faces_left() == 0 { Ok(None) } else { Err(DAMAGED) }
            }
        }
    }
}
