//! The catalog: what pieces share instead of repeating.
//!
//! *Shapes* are explicit corner tables, used as they lie. A piece whose shape is not among them
//! stores its peeling moves as a list of *phrases*, which are common runs of moves.
//!
//! ```text
//! phrase   3 bytes: the moves from bit 0 up, two bits each, and in the top 4 bits their number
//! shapes   u32 offset * shapes, then for each shape and each corner: vertex u8, across u8
//! ```
//!
//! `across` is the opposite corner, or 3 * triangles plus the number of a boundary edge.

use super::peel::BOUNDARY;
use super::{MAX_PHRASE_MOVES, MAX_PIECE_MOVES, Parameters};
use crate::mesh::decoders::{SHAPES, linked};
use crate::wire::bits::{Bits, mask};
use crate::wire::storage::Window;

/// The size of a phrase. With it, a thousand phrases and the header share one page.
pub const PHRASE_BYTES: u32 = 3;
/// Where a phrase keeps its number of moves.
pub const PHRASE_LENGTH_SHIFT: u32 = 2 * MAX_PHRASE_MOVES;

/// The two catalog sections.
#[derive(Clone, Copy)]
pub struct Catalog<S> {
    pub(crate) phrases: S,
    pub(crate) shapes: S,
}

/// A piece's shape.
#[derive(Clone, Copy)]
pub enum Shape<S> {
    /// A table in the catalog.
    Table(ShapeTable<S>),
    /// Moves still to be peeled.
    Coded(Moves<S>),
}

/// The peeling moves of a piece, decoded from its phrases on demand.
#[derive(Clone, Copy)]
pub struct Moves<S> {
    /// Decoded moves, two bits each, with the next one lowest. A single 1 bit above them marks
    /// their end.
    pub(crate) ready: usize,
    pub(crate) numbers: Bits<S>,
    phrases: S,
    pub(crate) number_bits: u8,
    /// How many phrases are still to be decoded.
    pub(crate) left: u32,
}

impl<S: Window> Moves<S> {
    #[inline(always)]
    pub(crate) fn phrase(&self, number: u32) -> u32 {
        u32::from_le(
            self.phrases.load((number & mask(self.number_bits.into())).wrapping_mul(PHRASE_BYTES)),
        )
    }

    /// If no moves are ready, decodes some. Returns whether any moves are then ready.
    #[inline(always)]
    pub(crate) fn refill(&mut self) -> bool {
        if self.ready <= 1 {
            self.ready = self.decode();
        }
        self.ready > 1
    }

    /// The next few moves, in the form of [`ready`](Self::ready).
    #[inline(always)]
    pub(crate) fn decode(&mut self) -> usize {
        match self.left {
            0 => 1,
            _ if cfg!(target_pointer_width = "64") => self.decode_three(),
            _ => self.decode_one(),
        }
    }

    /// Three phrases are sure to fit 64 bits, and a fixed number needs no branch.
    #[inline(always)]
    fn decode_three(&mut self) -> usize {
        let width = u32::from(self.number_bits);
        let numbers = self.numbers.peek_wide();
        let mut ready = 1usize;
        for nth in [2, 1, 0] {
            let phrase = self.phrase(numbers.wrapping_shr(width * nth) as u32);
            let (moves, bits) = parts(core::hint::select_unpredictable(nth < self.left, phrase, 0));
            ready = ready.wrapping_shl(bits) | moves as usize;
        }
        self.numbers.skip(3 * width);
        self.left = self.left.saturating_sub(3);
        ready
    }

    #[inline(never)]
    fn decode_one(&mut self) -> usize {
        let (moves, bits) = parts(self.phrase(self.numbers.peek()));
        self.numbers.skip(self.number_bits.into());
        self.left = self.left.wrapping_sub(1);
        (moves | 1 << bits) as usize
    }
}

/// A phrase's moves, and how many bits they take.
#[inline(always)]
pub(crate) fn parts(phrase: u32) -> (u32, u32) {
    (phrase & mask(PHRASE_LENGTH_SHIFT), 2 * (phrase >> PHRASE_LENGTH_SHIFT & 15))
}

impl<S: Window> Iterator for Moves<S> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        if !self.refill() {
            return None;
        }
        let action = self.ready as u32 & 3;
        self.ready >>= 2;
        Some(action)
    }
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
    /// The shape whose field is at `bits`.
    #[inline(always)]
    pub fn shape(&self, parameters: &Parameters, mut bits: Bits<S>, count_bits: u8) -> Shape<S> {
        match bits.take(count_bits.into()) {
            0 if linked::<S>(SHAPES) => {
                let number = bits.take(parameters.shape_bits.into());
                let offset = u32::from_le(self.shapes.load(number.wrapping_mul(4)));
                Shape::Table(ShapeTable(self.shapes.tail(offset.into())))
            }
            count => Shape::Coded(Moves {
                ready: 1,
                numbers: bits,
                phrases: self.phrases,
                number_bits: parameters.phrase_bits,
                left: count.min(MAX_PIECE_MOVES as u32),
            }),
        }
    }

    /// Moves `bits` past a shape field.
    pub fn skip_shape(parameters: &Parameters, bits: &mut Bits<S>, count_bits: u8) {
        match bits.take(count_bits.into()) {
            0 => bits.skip(parameters.shape_bits.into()),
            phrases => bits.skip(phrases.wrapping_mul(parameters.phrase_bits.into())),
        }
    }
}
