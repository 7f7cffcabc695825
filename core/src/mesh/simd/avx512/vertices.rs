//! A piece's vertices, eight to a vector. Each has a *slot*: first those that the piece owns, as it
//! stores them, and from [`OWNED`] on those that it borrows, along its boundary.

use core::arch::x86_64::*;

use zerocopy::{FromZeros, transmute, transmute_mut, transmute_ref};

use super::bytes::{LANES, bytes, load, splat};
use crate::mesh::format::zone::{Frame, Runs, Zone};
use crate::mesh::format::{COARSE_BITS, key};
use crate::wire::bits::{Bits, WIDE};
use crate::wire::storage::Window;

/// The slots for the piece's own vertices, and for those that it borrows.
const OWNED: usize = 88;
const BORROWED: usize = 40;
/// All the slots.
pub(super) const SLOTS: usize = OWNED + BORROWED;

/// A piece's boundary.
pub(super) struct Outline {
    /// The slots of its vertices.
    pub(super) slots: __m512i,
    /// How many there are, and how many of them the piece owns.
    pub(super) count: u32,
    pub(super) owned: u32,
    /// The bit at which the piece's shape starts.
    pub(super) shape_at: u32,
}

/// Two values, repeated across a vector.
#[inline]
#[target_feature(enable = "avx512bw")]
fn pairs([x, y]: [u32; 2]) -> __m512i {
    _mm512_set1_epi64((u64::from(x) | u64::from(y) << 32) as i64)
}

/// Extracts eight bit-packed vertices at once. Eight vertices take a whole number of bytes, so the
/// same shuffles serve the next eight.
struct Extractor {
    places: __m512i,
    cuts: __m512i,
    beyond: __m512i,
    moved: __m512i,
}

impl Extractor {
    /// `order` has each vertex's place among the eight, and the first of those starts at bit `at`.
    /// `zone` has the zone's shifts, and the origin in steps from its corner.
    #[inline]
    #[target_feature(enable = "avx512bw")]
    fn new(frame: Frame, order: __m512i, at: u32, [shift, origin]: [__m512i; 2]) -> Option<Self> {
        if frame.bits[0].max(frame.bits[1]) > COARSE_BITS || frame.stride() > WIDE {
            return None;
        }
        let bits = _mm512_mullo_epi16(order, _mm512_set1_epi16(frame.stride() as i16));
        let bits = _mm512_add_epi16(bits, _mm512_set1_epi16(at as i16 & 7));
        let places = _mm512_shuffle_epi8(_mm512_srli_epi16::<3>(bits), bytes!(|lane| lane & 8));
        let widths = pairs(frame.bits);
        let cuts =
            _mm512_add_epi32(_mm512_and_si512(bits, splat(7)), _mm512_slli_epi64::<32>(widths));
        let cuts = _mm512_shuffle_epi8(cuts, bytes!(|lane| lane & 12));
        let corner = _mm512_cvtepu8_epi32(_mm_set1_epi16(i16::from_le_bytes(frame.corner)));
        Some(Self {
            places: _mm512_add_epi8(places, bytes!(|lane| lane % 8)),
            cuts: _mm512_add_epi8(cuts, bytes!(|lane| lane % 4 * 8)),
            beyond: _mm512_sllv_epi32(splat(0xff), widths),
            moved: _mm512_sub_epi32(_mm512_sllv_epi32(corner, shift), origin),
        })
    }

    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi")]
    fn cut(&self, bytes: &[u8], at: usize) -> Option<[[i32; 2]; 8]> {
        let words = _mm512_permutexvar_epi8(self.places, load(bytes, at)?);
        let fields =
            _mm512_andnot_si512(self.beyond, _mm512_multishift_epi64_epi8(self.cuts, words));
        Some(transmute!(_mm512_add_epi32(fields, self.moved)))
    }
}

/// The vertex in each slot.
#[derive(FromZeros)]
#[repr(C, align(64))]
pub(super) struct Vertices {
    /// x and y. A run may write seven past its end.
    points: [[i32; 2]; SLOTS + 8],
    /// The keys of the borrowed ones.
    keys: [u16; BORROWED + 8],
}

impl Vertices {
    /// Starts with arbitrary contents, copied from `any`. Zeroing would call `memset`, which is
    /// slower.
    #[inline(always)]
    pub(super) fn new(any: __m512i) -> Self {
        Self { points: transmute!([any; 17]), keys: [0; _] }
    }

    #[inline(always)]
    pub(super) fn point(&self, slot: u8) -> [i32; 2] {
        self.points[usize::from(slot) % SLOTS]
    }

    /// Where the zone stores the vertex in `slot` of `piece`.
    #[inline(always)]
    pub(super) fn key(&self, piece: u32, slot: u8) -> u16 {
        let borrowed = self.keys[usize::from(slot).wrapping_sub(OWNED).min(BORROWED)];
        core::hint::select_unpredictable(
            usize::from(slot) < OWNED,
            key(piece, slot.into()),
            borrowed,
        )
    }

    /// Writes the [`key`](Self::key) of every slot.
    #[inline(always)]
    pub(super) fn keys(&self, piece: u32, keys: &mut [u16; SLOTS]) {
        keys.iter_mut().zip(0..OWNED as u32).for_each(|(own, slot)| *own = key(piece, slot));
        keys[OWNED..].copy_from_slice(&self.keys[..BORROWED]);
    }

    /// The points in all the slots.
    #[inline(always)]
    pub(super) fn points(&mut self) -> &mut [[u32; 2]; SLOTS + 8] {
        transmute_mut!(&mut self.points)
    }

    /// Decodes `piece`, whose record is at `offset` and which owns `owned` vertices. They come out
    /// in steps from `origin`, which is in steps from the zone's corner, wrapping.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,bmi2")]
    pub(super) fn read<S: Window>(
        &mut self,
        zone: &Zone<S>,
        piece: u32,
        [offset, owned]: [u32; 2],
        origin: [u32; 2],
    ) -> Option<Outline> {
        let [x_shift, y_shift] = zone.header.shift;
        let bytes = zone.bytes.mapped()?;
        let place = [pairs([x_shift.into(), y_shift.into()]), pairs(origin)];
        let mut runs = Runs::new(Bits::new(zone.bytes, offset), piece, owned);
        let mut count = 0u32;
        let mut borrowed = 0u64;
        let mut filled = 0usize;
        while runs.on_boundary() {
            let run = runs.next(zone)?;
            if run.direction != 1 {
                let frame = zone.frame(run.piece);
                let before = run.start.wrapping_add(1).wrapping_mul(frame.stride());
                let at = zone.offset(run.piece).wrapping_sub(before);
                let extractor = Extractor::new(
                    frame,
                    bytes!(|lane| if lane % 4 == 0 { lane / 8 } else { 0 }),
                    at,
                    place,
                )?;
                let mut keys = _mm_sub_epi16(
                    _mm_set1_epi16(run.key() as i16),
                    _mm_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7),
                );
                let mut at = at as usize >> 3;
                let mut slot = filled;
                filled = filled.wrapping_add(run.len as usize);
                while slot < filled && filled <= BORROWED {
                    *self.points.get_mut(OWNED + slot..)?.first_chunk_mut()? =
                        extractor.cut(bytes, at)?;
                    *self.keys.get_mut(slot..)?.first_chunk_mut::<8>()? = transmute!(keys);
                    keys = _mm_sub_epi16(keys, _mm_set1_epi16(8));
                    (at, slot) = (at + frame.stride() as usize, slot + 8);
                }
                borrowed |= _bzhi_u64(u64::MAX, run.len) << count;
            }
            count = count.saturating_add(run.len);
            if count >= 64 || filled > BORROWED {
                return None;
            }
        }

        // The piece's own vertices are stored backwards from the offset. Most pieces have under 56.
        let frame = zone.frame(piece);
        let extractor = Extractor::new(
            frame,
            bytes!(|lane| if lane % 4 == 0 { 7 - lane / 8 } else { 0 }),
            offset,
            place,
        )?;
        let mut at = offset as usize >> 3;
        for eight in
            self.points[..OWNED].as_chunks_mut().0.get_mut(..owned.div_ceil(8).max(7) as usize)?
        {
            at = at.wrapping_sub(frame.stride() as usize);
            *eight = extractor.cut(bytes, at)?;
        }
        let own = _mm512_maskz_expand_epi8(!borrowed, LANES);
        let slots = _mm512_mask_expand_epi8(own, borrowed, bytes!(|lane| OWNED + lane));
        Some(Outline { slots, count, owned: runs.listed, shape_at: runs.bits.at })
    }

    /// For each slot, one bit for each side of the origin that its vertex lies beyond.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi")]
    pub(super) fn tags(&self) -> [__m512i; 2] {
        let eights: &[[u8; 64]; 17] = transmute_ref!(&self.points);
        // Saturating keeps a coordinate's sign.
        let signs = |first: usize| {
            let eight = |nth: usize| transmute!(eights[first + nth]);
            _mm512_packs_epi16(
                _mm512_packs_epi32(eight(0), eight(1)),
                _mm512_packs_epi32(eight(2), eight(3)),
            )
        };
        let xs =
            bytes!(|slot| slot / 32 * 64 + slot % 8 / 2 * 16 + slot % 32 / 8 * 4 + slot % 2 * 2);
        let half = |low: __m512i, high: __m512i| {
            let side = |places: __m512i, bit: u32| {
                let steps = _mm512_permutex2var_epi8(low, places, high);
                let before = _mm512_maskz_mov_epi8(_mm512_movepi8_mask(steps), splat(bit));
                _mm512_mask_mov_epi8(
                    before,
                    _mm512_cmpgt_epi8_mask(steps, splat(0)),
                    splat(2 * bit),
                )
            };
            _mm512_or_si512(side(xs, 1), side(_mm512_add_epi8(xs, splat(1)), 4))
        };
        [half(signs(0), signs(4)), half(signs(8), signs(12))]
    }
}
