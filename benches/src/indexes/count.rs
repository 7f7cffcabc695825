//! Counting every comparison of a query with a coordinate or a line, down to the triangle.
//!
//! A cursor counts only the nodes of its trees. This repeats the rest of its search with the same
//! parts, and checks that it ends in the same triangle.

use tinpack::{BlobCursor, Work};
use tinpack_core::raw::{Holding, Near, PieceOrder, ZoneOrder, minus, reader};

/// A box has four sides.
const BOX: u32 = 4;

/// The comparisons that a cursor makes for a point, without the help of its last triangle.
pub fn comparisons(blob: &tinpack::Blob, [x, y]: [f64; 2]) -> u32 {
    let mut cursor = blob.cursor(0).unwrap();
    let point = cursor.mesh().point(x, y);
    let found = cursor.locate(point).unwrap().map(|location| location.face_id().0);
    let (work, mut reader) = (cursor.last_work(), reader(&mut cursor));
    let probe = reader.tables.probe(point).unwrap();
    if reader.decide(&probe).unwrap().is_some() {
        return work.comparisons;
    }
    let (scanned, face) = scan(&mut cursor, &probe);
    assert_eq!(face, found, "the count follows another search");
    work.comparisons + scanned
}

/// The comparisons outside the trees, and the triangle's id.
fn scan(cursor: &mut BlobCursor<'_>, probe: &tinpack_core::raw::Probe) -> (u32, Option<u64>) {
    let (mut reader, work) = (reader(cursor), &mut Work::default());
    let tables = reader.tables;
    let Some(zones) = ZoneOrder::new(tables, probe, work).unwrap() else { return (BOX, None) };
    let mut count = BOX + BOX * zones.boxes();
    for zone in zones {
        let zone = tables.zone(zone).unwrap();
        count += BOX * zone.pieces();
        for piece in PieceOrder::new(tables, &zone, probe, work).unwrap() {
            let slot = reader.piece(&zone, piece).unwrap();
            let (piece, head) = (&slot.piece, &slot.piece.head);
            count += 2 * u32::from(head.vertices);
            let near = Near::Point(piece.coarse_point(minus(probe.steps(), head.origin())));
            let mut triangles = piece.triangles(tables, &zone, slot.queue, near);
            while let Some((face, vertices)) = triangles.next().unwrap() {
                count += 3;
                if probe.weigh(&piece.on_grid(vertices).unwrap(), &mut [0; 3]) != Holding::No {
                    return (count, Some(head.first_face() + u64::from(face)));
                }
            }
        }
    }
    (count, None)
}
