//! Storage that fails: a failed read is never taken for an answer.

use std::cell::Cell;

use tinpack::{FaceId, QueryError, VertexId};
use tinpack_core::navigation::Navigate;
use tinpack_core::optimal::{Cursor, Surface};
use tinpack_core::{External, MIN_READ_BUFFER, Storage};
use tinpack_testkit::damage::Flaky;
use tinpack_testkit::planar::{random_three_connected, random_triangulation};

use crate::support::{builder, pack};

fn cursor<S: Storage>(storage: S) -> Option<Cursor<S, Vec<u32>>> {
    let surface = Surface::open(storage).ok()?;
    Cursor::new(surface, vec![0; surface.workspace_words(8)]).ok()
}

/// Every kind of query at one vertex and one face.
fn ask<S: Storage>(cursor: &mut Cursor<S, Vec<u32>>, id: u64) -> [Result<u64, QueryError>; 5] {
    [
        cursor.degree(VertexId(id)),
        cursor.adjacent(VertexId(id), VertexId(id / 2)).map(u64::from),
        cursor.faces_adjacent(FaceId(id), FaceId(id / 2)).map(u64::from),
        cursor.side(FaceId(id)).and_then(|side| cursor.neighbor(side)).map(|face| face.0),
        cursor.point(VertexId(id)).map(|point| point[0].to_bits()),
    ]
}

#[test]
fn a_failed_read_is_an_error_and_leaves_nothing_in_the_cache() {
    for map in [random_triangulation(900, 3), random_three_connected(1500, 3)] {
        let (blob, mut failures) = (pack(&builder(30), map.source()), 0);
        for id in [3, 250, 700] {
            let wanted = ask(&mut cursor(blob.bytes()).unwrap(), id);
            for reads in 0.. {
                let (fuse, mut buffer) = (Cell::new(None), [0; MIN_READ_BUFFER]);
                let device =
                    External::new(Flaky { bytes: blob.bytes(), fuse: &fuse }, &mut buffer).unwrap();
                let mut cursor = cursor(device.storage()).unwrap();
                fuse.set(Some(reads));
                let found = ask(&mut cursor, id);
                let wrong: Vec<_> = (0..5).filter(|&at| found[at] != wanted[at]).collect();
                if fuse.get().is_some() {
                    assert_eq!(found, wanted);
                    break;
                }
                assert!(wrong.len() == 1 && found[wrong[0]] == Err(QueryError::Read), "{found:?}");
                assert_eq!(ask(&mut cursor, id), wanted);
                failures += 1;
            }
        }
        assert!(failures > 20);
    }
}
