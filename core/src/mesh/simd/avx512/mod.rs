//! Decoding and searching a piece with AVX-512, on hosts that have its byte permutes.
//!
//! Nothing here loops over single vertices or moves, so there is little to mispredict. It meets the
//! triangles in peeling order and ends in the usual exact test, so the answers are the same. It
//! declines a piece that is in the catalog, too large for its vectors, or damaged.
//!
//! It uses no gather, which the microcode of many such processors makes very slow.

mod bytes;
mod shape;
mod vertices;

use core::arch::x86_64::*;

use zerocopy::{FromZeros, transmute, transmute_mut};

use crate::geometry::predicates::{Probe, Xy, may_hold, minus};
use crate::mesh::Tables;
use crate::mesh::decode::location::LastTriangle;
use crate::mesh::decode::piece::{Head, Piece};
use crate::mesh::format::catalog::Shape;
use crate::mesh::format::handle::Spot;
use crate::mesh::format::zone::Zone;
use crate::mesh::format::{COARSE_BITS, key};
use crate::mesh::vectors::Vectors;
use crate::wire::bits::Bits;
use crate::wire::storage::Window;
use bytes::{bytes, splat};
use shape::{DecodedMoves, VectorLoop};
use vertices::{SLOTS, Vertices};

/// The buffers for a piece that is [unpacked](Kernel::unpack).
#[derive(FromZeros)]
pub(crate) struct Buffers {
    vertices: Vertices,
    decoded: DecodedMoves,
    keys: [u16; SLOTS],
    head: Head,
}

/// A mesh that was opened on a processor with these instructions. Holding one makes them safe to
/// use.
#[derive(Clone, Copy)]
pub(crate) struct Kernel<'a, S>(&'a Tables<S>);

#[allow(unsafe_code)]
impl<'a, S: Window> Kernel<'a, S> {
    #[inline(always)]
    pub(crate) fn new(tables: &'a Tables<S>) -> Option<Self> {
        (super::kernels::widest(tables) == Vectors::Avx512).then_some(Self(tables))
    }

    /// Looks in piece `number` for the first triangle that holds the point, and puts it in `last`.
    /// Returns whether there is one, or `None` if it declines the piece.
    #[inline(always)]
    pub(crate) fn search(
        self,
        zone: &Zone<S>,
        number: u32,
        probe: &Probe,
        last: &mut LastTriangle,
    ) -> Option<bool> {
        // SAFETY: `new` has checked that the features were found when the mesh was opened.
        unsafe { search(self.0, zone, number, probe, last) }
    }

    /// Decodes piece `number`, or returns `None` if it declines the piece. The triangles name their
    /// vertices by slot.
    #[inline(always)]
    pub(crate) fn unpack<'r>(
        self,
        zone: &Zone<S>,
        number: u32,
        buffers: &'r mut Buffers,
        triangles: &mut [[u16; 3]],
    ) -> Option<Piece<'r>> {
        // SAFETY: `new` has checked that the features were found when the mesh was opened.
        unsafe { unpack(self.0, zone, number, buffers, triangles) }
    }
}

/// Reads a piece's vertices, in steps from `origin`, and its moves. Returns its loop.
#[inline]
#[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,bmi1,bmi2,popcnt")]
fn open<S: Window>(
    tables: &Tables<S>,
    (zone, number): (&Zone<S>, u32),
    [x, y]: Xy,
    (vertices, decoded): (&mut Vertices, &mut DecodedMoves),
) -> Option<VectorLoop> {
    let entry = zone.entry(number);
    let next = zone.entry(number.wrapping_add(1));
    let owned = next.first_vertex.wrapping_sub(entry.first_vertex);
    let outline = vertices.read(zone, number, [entry.offset, owned], [x as u32, y as u32])?;
    let shape = Bits::new(zone.bytes, outline.shape_at);
    let Shape::Coded(moves) =
        tables.catalog.shape(&tables.parameters, shape, zone.header.count_bits)
    else {
        return None;
    };
    decoded.read(&moves)?;
    let faces = next.first_face.wrapping_sub(entry.first_face);
    Some(VectorLoop::new(outline.slots, outline.count, outline.owned, faces))
}

#[inline(never)]
#[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,bmi1,bmi2,popcnt")]
fn search<S: Window>(
    tables: &Tables<S>,
    zone: &Zone<S>,
    number: u32,
    probe: &Probe,
    last: &mut LastTriangle,
) -> Option<bool> {
    let entry = zone.entry(number);
    zone.prefetch_record(entry.offset);
    super::boxes::prefetch_neighbours(tables, zone, number);
    let mut vertices = Vertices::new(splat(number));
    let mut decoded = DecodedMoves::new_zeroed();
    let origin = minus(probe.point.cell, zone.corner);
    let mut peeling = open(tables, (zone, number), origin, (&mut vertices, &mut decoded))?;
    let faces = peeling.faces;
    let tags = vertices.tags();
    let [x_bits, y_bits] = zone.frame(number).bits;
    let margin = (1i64 << x_bits.min(COARSE_BITS)) + (1 << y_bits.min(COARSE_BITS));
    for moves in decoded.blocks() {
        let before = faces.wrapping_sub(peeling.faces);
        let block = peeling.peel(moves)?;
        let tag = |corner: usize| _mm512_permutex2var_epi8(tags[0], block.corners[corner], tags[1]);
        let mut near =
            _mm512_mask_testn_epi8_mask(block.triangles, _mm512_and_si512(tag(0), tag(1)), tag(2));
        let corners: [[u8; 64]; 3] = transmute!(block.corners);
        while near != 0 {
            let lane = near.trailing_zeros() % 64;
            near &= near.wrapping_sub(1);
            let slot = |corner: usize| corners[corner][lane as usize];
            let point = |corner: usize| vertices.point(slot(corner));
            if !may_hold([point(0), point(1), point(2)], margin) {
                continue;
            }
            if last.test_near([point(0), point(1), point(2)], probe) {
                let face = before.wrapping_add(_bzhi_u64(block.triangles, lane).count_ones());
                let first_face = zone.first_face.wrapping_add(entry.first_face.into());
                let stored = |corner: usize| vertices.key(number, slot(corner));
                let keys = [stored(0), stored(1), stored(2)];
                last.name(Spot::new(zone.number, key(number, face)), first_face, keys);
                return Some(true);
            }
        }
        if peeling.faces == 0 {
            return Some(false);
        }
    }
    None
}

/// The byte permutations that interleave three vectors of corners into 64 triangles of `[u16; 3]`.
/// Each gives 32 corners.
const INTERLEAVED: [__m512i; 6] = {
    const fn part<const PART: usize>() -> __m512i {
        bytes!(|lane| (32 * PART + lane / 2) / 3 + (32 * PART + lane / 2) % 3 * 64)
    }
    [part::<0>(), part::<1>(), part::<2>(), part::<3>(), part::<4>(), part::<5>()]
};

#[inline(never)]
#[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,bmi1,bmi2,popcnt")]
fn unpack<'r, S: Window>(
    tables: &Tables<S>,
    zone: &Zone<S>,
    number: u32,
    Buffers { vertices, decoded, keys, head }: &'r mut Buffers,
    triangles: &mut [[u16; 3]],
) -> Option<Piece<'r>> {
    const LOW_BYTES: u64 = 0x5555_5555_5555_5555;
    let origin = zone.frame(number).origin(zone.header.shift);
    let mut peeling = open(tables, (zone, number), origin, (vertices, decoded))?;
    let faces = peeling.faces;
    let mut blocks = decoded.blocks().iter();
    while peeling.faces > 0 {
        let out = triangles
            .get_mut(faces.wrapping_sub(peeling.faces) as usize..)?
            .first_chunk_mut::<64>()?;
        let (out, block): (&mut [[u16; 32]; 6], _) =
            (transmute_mut!(out), peeling.peel(blocks.next()?)?);
        let packed =
            |corner: usize| _mm512_maskz_compress_epi8(block.triangles, block.corners[corner]);
        let (a, b, c) = (packed(0), packed(1), packed(2));
        for (out, places) in out.iter_mut().zip(INTERLEAVED) {
            let two = _mm512_maskz_permutex2var_epi8(LOW_BYTES, a, places, b);
            let third = _mm512_movepi8_mask(places) & LOW_BYTES;
            *out = transmute!(_mm512_mask_permutexvar_epi8(two, third, places, c));
        }
    }
    vertices.keys(number, keys);
    let mut piece = Piece { head, coarse: vertices.points(), fine: &mut [], keys };
    piece.place(zone, number, zone.entry(number).first_face);
    piece.head.faces = faces as u16;
    Some(piece)
}
