//! Writes the pieces' records zone by zone, the directory of zones (F in the papers), and the
//! header.

use tinpack_core::optimal::Class;
use tinpack_core::optimal::raw::{
    DIGIT, Most, Node, OptimalHeader, Orders, ZONE_PIECES, ZoneStart, odds, spare_bits,
};
use tinpack_core::raw::{width, zigzag};

use super::pieces::PieceRecord;
use crate::support::bits::{BitWriter, best_order};

/// The connectivity, as it is stored.
pub(super) struct Connectivity {
    pub header: OptimalHeader,
    pub zones: Vec<u8>,
    pub directory: Vec<ZoneStart>,
}

/// Appends the arithmetic code of a shape.
fn put_shape(out: &mut BitWriter, shape: &[bool], odds: u32) {
    /// Adds `value` to a big number whose lowest digit is last.
    fn add(digits: &mut [u16], value: u32) {
        let mut carry = u64::from(value);
        for digit in digits.iter_mut().rev() {
            carry += u64::from(*digit);
            (*digit, carry) = (carry as u16, carry >> DIGIT);
            if carry == 0 {
                break;
            }
        }
    }
    let mut low = vec![0; 2];
    let mut range = u32::MAX;
    for &is_node in shape {
        if range >> DIGIT == 0 {
            range <<= DIGIT;
            low.push(0);
        }
        let split = range >> odds;
        if is_node {
            range = split;
        } else {
            add(&mut low, split);
            range -= split;
        }
    }
    add(&mut low, (1 << spare_bits(range)) - 1);
    let mut left = DIGIT * low.len() as u32 - spare_bits(range);
    for digit in low {
        let bits = left.min(DIGIT);
        out.put(u32::from(digit.reverse_bits()) & ((1 << bits) - 1), bits);
        left -= bits;
    }
}

/// The fields of a piece's sides.
fn side_fields((piece, number): (&PieceRecord, i64)) -> impl Iterator<Item = [u64; 3]> + Clone {
    piece.sides().map(move |(ports, (other, port))| {
        [ports as u64 - 1, zigzag(i64::from(other) - number), port.into()]
    })
}

pub(super) fn write(class: Class, pieces: &[PieceRecord], names: &[Node]) -> Connectivity {
    // Vertex 0 belongs to no piece.
    let mut firsts = vec![[1, 0]];
    for piece in pieces {
        let first = firsts[firsts.len() - 1];
        firsts.push([0, 1].map(|kind| first[kind] + piece.owned[kind].len() as u32));
    }
    let back = |number: usize| {
        let anchor = names[pieces[number].anchor];
        u64::from(anchor.pick(firsts[number]) - 1 - anchor.id())
    };
    let sides: Vec<_> = pieces.iter().zip(0..).flat_map(side_fields).collect();
    let side_orders = [0, 1, 2].map(|field| best_order(sides.iter().map(|side| side[field])).0);
    let anchor = best_order((1..pieces.len()).map(back)).0;
    let hole = best_order(pieces[1..].iter().flat_map(|piece| &piece.holes).map(|&n| n.into())).0;

    let mut bodies = Vec::new();
    let mut shape_bits = 0;
    for (number, piece) in pieces.iter().enumerate() {
        let mut body = BitWriter::default();
        if number > 0 {
            if class == Class::ThreeConnected {
                body.put(names[piece.anchor].is_face(), 1);
            }
            body.put_golomb(back(number), anchor);
            body.put_golomb(piece.holes.len() as u64, 0);
            piece.holes.iter().for_each(|&gap| body.put_golomb(gap.into(), hole));
            let start = body.len();
            put_shape(&mut body, &piece.shape, odds(class));
            shape_bits += body.len() - start;
        }
        for side in side_fields((piece, number as i64)) {
            side.into_iter().zip(side_orders).for_each(|(field, k)| body.put_golomb(field, k));
        }
        bodies.push(body);
    }

    let most =
        |count: fn(&PieceRecord) -> usize| pieces.iter().map(count).max().unwrap_or(0) as u16;
    let [length, piece, port] = side_orders.map(|order| order as u8);
    let [vertices, faces] = firsts[pieces.len()];
    let header = OptimalHeader {
        vertices: vertices.into(),
        faces: faces.into(),
        pieces: (pieces.len() as u32).into(),
        shape_bits: shape_bits.into(),
        most: Most {
            steps: most(|piece| piece.steps + 1).into(),
            ports: most(|piece| piece.ports.len()).into(),
            vertices: most(|piece| piece.owned[0].len()).into(),
            faces: most(|piece| piece.owned[1].len()).into(),
        },
        class: class as u8,
        length_width: bodies.iter().map(|body| width(body.len())).max().unwrap_or(0) as u8,
        orders: Orders { anchor: anchor as u8, hole: hole as u8, length, piece, port },
    };
    let mut zones = Vec::new();
    let mut directory = Vec::new();
    for start in (0..pieces.len()).step_by(ZONE_PIECES as usize) {
        let first = firsts[start].map(Into::into);
        directory.push(ZoneStart { offset: (zones.len() as u32).into(), first });
        let mut zone = BitWriter::default();
        for (piece, body) in pieces[start..].iter().zip(&bodies[start..]).take(ZONE_PIECES as usize)
        {
            zone.put(body.len(), header.length_width.into());
            zone.put(piece.owned[0].len() as u64, width(header.most.vertices.get().into()));
            if class == Class::ThreeConnected {
                zone.put(piece.owned[1].len() as u64, width(header.most.faces.get().into()));
            }
            zone.append(body);
        }
        zone.finish(&mut zones);
    }
    Connectivity { header, zones, directory }
}
