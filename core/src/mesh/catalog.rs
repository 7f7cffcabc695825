//! The catalog: what pieces share instead of repeating.
//!
//! *Shapes* are explicit corner tables, used as they lie. A piece whose shape is not among them
//! spells out its peeling moves as a list of *phrases*, which are common runs of moves.
//!
//! ```text
//! phrase   u32: the number of moves in the top 4 bits, the moves from bit 0 up
//! shapes   u32 offset * shapes, then for each shape and each corner: vertex u8, across u8
//! ```
//!
//! `across` is the opposite corner, or 3 * triangles plus the number of a boundary edge.

use super::format::Parameters;
use super::peel::{BOUNDARY, Moves};
use crate::bits::{Bits, mask};
use crate::storage::Window;

/// Where a phrase keeps its number of moves.
pub const PHRASE_COUNT_SHIFT: u32 = 28;

/// The two catalog sections.
#[derive(Clone, Copy)]
pub struct Catalog<S> {
    pub(super) phrases: S,
    pub(super) shapes: S,
}

/// A piece's shape.
#[derive(Clone, Copy)]
pub enum Shape<'a, S> {
    /// A table in the catalog.
    Table(ShapeTable<S>),
    /// Moves still to be peeled.
    Coded(Moves<'a>),
}

/// One shape in the catalog.
#[derive(Clone, Copy)]
pub struct ShapeTable<S>(S);

impl<S: Window> ShapeTable<S> {
    /// The vertices of a triangle.
    #[inline(always)]
    pub fn triangle(self, face: u32) -> [u8; 3] {
        let [a, _, b, _, c, _]: [u8; 6] = self.0.load(face.wrapping_mul(6));
        [a, b, c]
    }

    /// Copies the table into the form that [`expand`](super::peel::expand) gives.
    pub fn copy_to(self, corners: &mut [u32]) {
        let count = corners.len() as u32;
        for (word, corner) in corners.iter_mut().zip(0..count) {
            let [vertex, across] = self.0.load::<[u8; 2]>(corner.wrapping_mul(2)).map(u32::from);
            *word = vertex | across.checked_sub(count).map_or(across, |edge| edge | BOUNDARY) << 16;
        }
    }
}

impl<S: Window> Catalog<S> {
    /// Reads a piece's shape field at `bits`, spelling any phrases out into `words`.
    #[inline]
    pub fn shape<'a>(
        &self,
        parameters: &Parameters,
        bits: &mut Bits<S>,
        count_bits: u8,
        words: &'a mut [u32],
    ) -> Option<Shape<'a, S>> {
        let phrases = bits.take(count_bits.into());
        if phrases == 0 {
            let number = bits.take(parameters.shape_bits.into());
            let offset = u32::from_le(self.shapes.load(number.wrapping_mul(4)));
            return Some(Shape::Table(ShapeTable(self.shapes.tail(offset.into()))));
        }
        if phrases > parameters.limits.moves.get().into() {
            return None;
        }
        let (mut partial, mut filled) = (0u32, 0u32);
        for _ in 0..phrases {
            let number = bits.take(parameters.phrase_bits.into());
            let phrase = u32::from_le(self.phrases.load(number.wrapping_mul(4)));
            let spelled = u64::from(phrase & mask(PHRASE_COUNT_SHIFT));
            let joined = u64::from(partial) | spelled << (filled & 31);
            *words.get_mut((filled >> 5) as usize)? = joined as u32;
            let before = filled;
            filled = filled.wrapping_add(2 * (phrase >> PHRASE_COUNT_SHIFT));
            partial = (joined >> ((before ^ filled) & 32)) as u32;
        }
        let words = words.get_mut(..=(filled >> 5) as usize)?;
        *words.last_mut()? = partial;
        Some(Shape::Coded(Moves { words, count: filled / 2 }))
    }

    /// Moves `bits` past a shape field.
    pub fn skip_shape(parameters: &Parameters, bits: &mut Bits<S>, count_bits: u8) {
        match bits.take(count_bits.into()) {
            0 => bits.skip(parameters.shape_bits.into()),
            phrases => bits.skip(phrases.wrapping_mul(parameters.phrase_bits.into())),
        }
    }
}
