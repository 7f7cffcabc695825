//! A piece's vertices. Each has a *slot*: first those that the piece owns, as it stores them, and
//! then those that it borrows, along its boundary.

use core::arch::aarch64::*;
use core::mem::MaybeUninit;

use zerocopy::{FromZeros, transmute};

use super::LANES;
use crate::mesh::format::COARSE_BITS;
use crate::mesh::format::zone::{Frame, Run, Runs, Zone};
use crate::mesh::simd::kernels::MAX_VERTICES as SLOTS;
use crate::wire::bits::{Bits, WIDE, mask};
use crate::wire::storage::Window;

/// The slots of the peeling loop. A vector may be stored at any place that a byte can name.
pub(super) type Queue = [u8; 256 + 16];
/// Where in the queue the boundary starts. The loop grows downwards from there.
pub(super) const BOUNDARY_AT: u8 = 128;

/// The runs that a piece may borrow.
type Borrowed = [[u16; 2]; 24];

/// The key of the vertex in a `slot` that is borrowed. Keys go down along a run.
#[inline(always)]
pub(super) fn borrowed_key(runs: &Borrowed, slot: u16) -> u16 {
    let [mut first, mut key] = runs[0];
    for &run in runs[1..].iter().take_while(|run| run[0].wrapping_sub(1) < slot) {
        [first, key] = run;
    }
    key.wrapping_sub(slot.wrapping_sub(first))
}

/// What a piece's runs say.
pub(super) struct Outline {
    /// The slots in use.
    pub(super) slots: usize,
    /// The vertices on the boundary, and how many of them the piece owns.
    pub(super) boundary: u8,
    pub(super) owned_boundary: u8,
    /// The bit at which the piece's shape starts.
    pub(super) shape_at: u32,
}

impl Outline {
    /// The slot of a vertex, by its number in the piece.
    #[inline(always)]
    pub(super) fn slot(&self, queue: &Queue, vertex: u8) -> u8 {
        match vertex.checked_sub(self.boundary) {
            Some(interior) => interior.wrapping_add(self.owned_boundary),
            None => queue[usize::from(vertex.wrapping_add(BOUNDARY_AT))],
        }
    }
}

/// Each slot's x and y, in steps from the query's cell.
type Points = [[i32; 2]; SLOTS];
/// Room for them. Clearing all of it first would add a fiftieth to a query.
type Room = [MaybeUninit<[i32; 2]>; SLOTS];

/// Which vertex is in each slot.
#[derive(FromZeros)]
pub(super) struct Vertices {
    /// The first slot and the first key of each borrowed run, and then zeros.
    pub(super) borrowed: Borrowed,
    pub(super) queue: Queue,
}

/// The corner of a narrow frame in steps from `origin`, which is in steps from the zone's corner.
#[inline(always)]
fn corner_of<S>(frame: &Frame, zone: &Zone<S>, origin: [u32; 2]) -> Option<[u32; 2]> {
    let along = |axis: usize| {
        u32::from(frame.corner[axis])
            .wrapping_shl(zone.header.shift[axis].into())
            .wrapping_sub(origin[axis])
    };
    (frame.bits[0].max(frame.bits[1]) <= COARSE_BITS && frame.stride() <= WIDE)
        .then(|| [along(0), along(1)])
}

/// Decodes a borrowed run. It is a few vertices long, and setting up vectors would cost more.
#[inline(always)]
fn read_borrowed<S: Window>(
    zone: &Zone<S>,
    run: &Run,
    origin: [u32; 2],
    points: &mut [MaybeUninit<[i32; 2]>],
) -> Option<()> {
    let frame = zone.frame(run.piece);
    let ([x_bits, y_bits], corner) = (frame.bits, corner_of(&frame, zone, origin)?);
    let before = run.start.wrapping_add(1).wrapping_mul(frame.stride());
    let mut at = zone.offset(run.piece).wrapping_sub(before) as usize;
    let stored = zone.bytes.mapped()?;
    for point in points {
        let word = stored.get(at >> 3..(at >> 3) + 8)?.first_chunk()?;
        let both = u64::from_le_bytes(*word) >> (at & 7);
        let (x, y) = (both as u32 & mask(x_bits), (both >> x_bits) as u32 & mask(y_bits));
        point.write([x.wrapping_add(corner[0]) as i32, y.wrapping_add(corner[1]) as i32]);
        at += frame.stride() as usize;
    }
    Some(())
}

impl Vertices {
    /// Decodes the `count` vertices that are stored backwards from bit `offset`. Eight vertices take
    /// a whole number of bytes, so the same shuffles serve each eight.
    #[inline]
    #[target_feature(enable = "neon")]
    fn read_own(
        room: &mut Room,
        bytes: &[u8],
        [offset, count]: [u32; 2],
        frame: &Frame,
        corner: [u32; 2],
    ) -> Option<()> {
        const ORDER: uint16x8_t = transmute!([7u16, 6, 5, 4, 3, 2, 1, 0]);
        let pairs = |[x, y]: [u32; 2]| -> uint32x4_t {
            transmute!(vdupq_n_u64(u64::from(x) | u64::from(y) << 32))
        };
        let [x_bits, y_bits] = frame.bits;
        let starts = vmlaq_n_u16(vdupq_n_u16(offset as u16 & 7), ORDER, frame.stride() as u16);
        // Each vertex is shifted so that its x ends, and its y starts, at the middle of its word.
        let shifts = vsubq_u16(vdupq_n_u16(32 - x_bits as u16), vandq_u16(starts, vdupq_n_u16(7)));
        let spread = |values: uint16x8_t, pair: u8| {
            let lanes = vaddq_u8(vshlq_n_u8::<1>(vshrq_n_u8::<3>(LANES)), vdupq_n_u8(4 * pair));
            vqtbl1q_u8(transmute!(values), lanes)
        };
        let within = vandq_u8(LANES, vdupq_n_u8(7));
        let places =
            [0, 1, 2, 3].map(|pair| vaddq_u8(spread(vshrq_n_u16::<3>(starts), pair), within));
        let shifts = [0, 1, 2, 3].map(|pair| vreinterpretq_s64_u8(spread(shifts, pair)));
        let down = vreinterpretq_s32_u32(pairs([x_bits.wrapping_sub(32), 0]));
        let (masks, corner) = (pairs([u32::MAX, mask(y_bits)]), pairs(corner));
        let mut at = offset >> 3;
        for eight in room.as_chunks_mut::<8>().0.get_mut(..count.div_ceil(8) as usize)? {
            at = at.wrapping_sub(frame.stride());
            let stored = bytes.get(at as usize..at as usize + 64)?;
            let stored: uint8x16x4_t = transmute!(*stored.first_chunk::<64>()?);
            let two = |pair: usize| {
                let words =
                    vshlq_u64(vreinterpretq_u64_u8(vqtbl4q_u8(stored, places[pair])), shifts[pair]);
                vaddq_u32(vandq_u32(vshlq_u32(vreinterpretq_u32_u64(words), down), masks), corner)
            };
            *eight = transmute!([two(0), two(1), two(2), two(3)]);
        }
        Some(())
    }

    /// Decodes `piece`, whose record is at `offset` and which owns `owned` vertices, and lists its
    /// boundary in the queue. `origin` is the query, in steps from the zone's corner, wrapping.
    #[inline]
    #[target_feature(enable = "neon")]
    pub(super) fn read<'a, S: Window>(
        &mut self,
        zone: &Zone<S>,
        piece: u32,
        [offset, owned]: [u32; 2],
        origin: [u32; 2],
        room: &'a mut Room,
    ) -> Option<(Outline, &'a Points)> {
        let frame = zone.frame(piece);
        Self::read_own(
            room,
            zone.bytes.mapped()?,
            [offset, owned],
            &frame,
            corner_of(&frame, zone, origin)?,
        )?;
        let mut runs = Runs::new(Bits::new(zone.bytes, offset), piece, owned);
        let (mut slots, mut listed) = (owned as usize, usize::from(BOUNDARY_AT));
        let mut lenders = 0;
        while runs.on_boundary() {
            let run = runs.next(zone)?;
            let (len, borrowed) = (run.len as usize, run.direction != 1);
            let first = if borrowed { slots as u8 } else { run.start as u8 };
            // Nearly every run takes one vector.
            let some = vaddq_u8(LANES, vdupq_n_u8(first));
            *self.queue.get_mut(listed..listed + 16)?.first_chunk_mut::<16>()? = transmute!(some);
            let mut part = 16;
            while part < len {
                let some = vaddq_u8(LANES, vdupq_n_u8(first.wrapping_add(part as u8)));
                let queue = self.queue.get_mut(listed + part..listed + part + 16)?;
                *queue.first_chunk_mut::<16>()? = transmute!(some);
                part += 16;
            }
            listed += len;
            if borrowed {
                let points = room.get_mut(slots..slots + len)?;
                read_borrowed(zone, &run, origin, points)?;
                *self.borrowed.get_mut(lenders)? = [slots as u16, run.key()];
                lenders += 1;
                slots += len;
            }
        }
        let boundary = u8::try_from(listed).ok()? - BOUNDARY_AT;
        room.get_mut(slots..)?.fill(MaybeUninit::new([0; 2]));
        #[allow(unsafe_code)]
        // SAFETY: `read_own` wrote the first `owned`, `slots` has grown only by what
        // `read_borrowed` wrote, and the rest were written just now.
        let points = unsafe { &*room.as_ptr().cast::<Points>() };
        let (owned_boundary, shape_at) = (runs.listed as u8, runs.bits.at);
        Some((Outline { slots, boundary, owned_boundary, shape_at }, points))
    }

    /// For each of the first `slots`, one bit for each side of the query that its vertex lies beyond.
    #[inline]
    #[target_feature(enable = "neon")]
    pub(super) fn tags(points: &Points, slots: usize) -> [uint8x16x4_t; 2] {
        let mut all = [vdupq_n_u8(0); 8];
        let sixteens = points.as_chunks::<16>().0.iter().take(slots.div_ceil(16));
        for (tags, points) in all.iter_mut().zip(sixteens) {
            // Saturating keeps a coordinate's sign.
            let twos: [int32x4_t; 8] = transmute!(*points);
            let four = |first: usize| vqmovn_high_s32(vqmovn_s32(twos[first]), twos[first + 1]);
            let eight = |first: usize| vqmovn_high_s16(vqmovn_s16(four(first)), four(first + 2));
            let (xs, ys) = (vuzp1q_s8(eight(0), eight(4)), vuzp2q_s8(eight(0), eight(4)));
            let sides = |steps: int8x16_t| vsliq_n_u8::<1>(vcltzq_s8(steps), vcgtzq_s8(steps));
            *tags = vsliq_n_u8::<2>(sides(xs), sides(ys));
        }
        transmute!(all)
    }
}
