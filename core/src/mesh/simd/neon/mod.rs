//! Searching a piece with NEON, on 64-bit Arm hosts.
//!
//! It meets the triangles in peeling order and ends in the usual exact test, so the answers are
//! those of the portable code. It declines a piece that is wide, too large for its tables, or damaged.

mod shape;
mod vertices;

use core::arch::aarch64::*;
use core::mem::MaybeUninit;

use zerocopy::{FromZeros, transmute};

use self::shape::{MoveReader, VectorLoop};
use self::vertices::{Vertices, borrowed_key};
use crate::geometry::predicates::{Probe, may_hold, minus};
use crate::mesh::Tables;
use crate::mesh::decode::location::LastTriangle;
use crate::mesh::format::catalog::Shape;
use crate::mesh::format::handle::Spot;
use crate::mesh::format::key;
use crate::mesh::format::zone::Zone;
use crate::wire::bits::Bits;
use crate::wire::storage::Window;

/// Each lane's own number.
const LANES: uint8x16_t = transmute!([0u8, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);

/// Four bits for each lane of a comparison's result.
#[inline]
#[target_feature(enable = "neon")]
fn nibbles(lanes: uint8x16_t) -> u64 {
    transmute!(vshrn_n_u16::<4>(transmute!(lanes)))
}

/// Whether the triangle with these `corners` holds the point. A call here would make the peeling
/// loop save all its vectors.
#[inline(always)]
fn holds(corners: [[i32; 2]; 3], margin: i64, probe: &Probe, last: &mut LastTriangle) -> bool {
    may_hold(corners, margin) && last.test_near(corners, probe)
}

/// Looks in piece `number` for the first triangle that holds the point, and puts it in `last`.
/// Returns whether there is one, or `None` if it declines the piece.
#[inline(never)]
#[target_feature(enable = "neon")]
pub(super) fn search<S: Window>(
    tables: &Tables<S>,
    zone: &Zone<S>,
    number: u32,
    probe: &Probe,
    last: &mut LastTriangle,
) -> Option<bool> {
    let (entry, next) = (zone.entry(number), zone.entry(number.wrapping_add(1)));
    zone.prefetch_record(entry.offset);
    let owned = next.first_vertex.wrapping_sub(entry.first_vertex);
    let faces = next.first_face.wrapping_sub(entry.first_face);
    let mut vertices = Vertices::new_zeroed();
    let [x, y] = minus(probe.point.cell, zone.corner);
    let room = &mut [const { MaybeUninit::uninit() }; _];
    let (outline, points) =
        vertices.read(zone, number, [entry.offset, owned], [x as u32, y as u32], room)?;
    let tags = Vertices::tags(points, outline.slots);
    let Vertices { borrowed, queue } = &mut vertices;
    let [x_bits, y_bits] = zone.frame(number).bits;
    let margin = 2i64.wrapping_shl(x_bits.max(y_bits));
    let point = |slot: u8| points[usize::from(slot & 127)];
    let corners = |[a, b, c]: [u8; 3]| [point(a), point(b), point(c)];
    let name = |last: &mut LastTriangle, face: u32, slots: [u8; 3]| {
        let mut keys = [0; 3];
        for (stored, slot) in keys.iter_mut().zip(slots) {
            *stored = match u32::from(slot) {
                slot if slot < owned => key(number, slot),
                slot => borrowed_key(borrowed, slot as u16),
            };
        }
        let first_face = zone.first_face.wrapping_add(entry.first_face.into());
        last.name(Spot::new(zone.number, key(number, face)), first_face, keys);
        true
    };
    let shape = Bits::new(zone.bytes, outline.shape_at);
    let moves = match tables.catalog.shape(&tables.parameters, shape, zone.header.count_bits) {
        Shape::Coded(moves) => moves,
        Shape::Table(table) => {
            let tags: [u8; 128] = transmute!(tags);
            let slots = |face: u32| table.triangle(face).map(|it| outline.slot(queue, it));
            let apart = |slots: [u8; 3]| {
                slots.iter().fold(15, |all, &it| all & tags[usize::from(it & 127)])
            };
            let mut near = (0..faces).filter(|&face| apart(slots(face)) == 0);
            (faces <= 256).then_some(())?;
            let found = near.find(|&face| holds(corners(slots(face)), margin, probe, last));
            return Some(found.is_some_and(|face| name(last, face, slots(face))));
        }
    };
    let tag = |slots: uint8x16_t| {
        vqtbx4q_u8(vqtbl4q_u8(tags[0], slots), tags[1], veorq_u8(slots, vdupq_n_u8(64)))
    };
    let (mut moves, mut peeling) = (MoveReader::new(moves), VectorLoop::new(&outline));
    let mut done = 0u32;
    while let Some((some, count)) = moves.next() {
        let block = peeling.peel(queue, some)?;
        // The gates before and after a move have the triangle's three vertices between them.
        let shared = vandq_u8(tag(block.starts), tag(block.ends));
        let apart = vtstq_u8(shared, vextq_u8::<1>(shared, shared));
        let mut near = !nibbles(vorrq_u8(apart, block.turns))
            & 0x1111_1111_1111_1111
            & ((1 << (4 * count)) - 1);
        while near != 0 {
            let (before, slots) = block.triangle(near.trailing_zeros() as usize / 4, some);
            near &= near - 1;
            if holds(corners(slots), margin, probe, last) {
                return Some(name(last, done.wrapping_add(before), slots));
            }
        }
        done = done.wrapping_add(count).wrapping_sub(block.turn_count);
    }
    (done == faces).then_some(false)
}
