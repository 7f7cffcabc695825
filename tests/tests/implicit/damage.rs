//! Shuffled, arbitrary and unreadable arrays: no query panics or hangs, and `verify` says no.

use std::cell::Cell;

use fastrand::Rng;
use tinpack::{Blob, QueryError};
use tinpack_core::Direction;
use tinpack_core::implicit::{Implicit, Workspace};
use tinpack_core::{External, ReadAt, Storage};
use tinpack_testkit::damage::repair_checksums;
use tinpack_testkit::generate;
use tinpack_testkit::queries::every_query;

use crate::flips::flipped;
use crate::support::{Map, builder, island, pack, walks};

/// An array of each kind with a tree and without, and a point that each has an answer for.
fn samples() -> Vec<(Blob, [f64; 2])> {
    let mut samples = Vec::new();
    for size in [120, 1000] {
        let mesh = flipped(generate::terrain(size, 200, 1), 2 * size, 1);
        let rings = [200.0, 100.0].map(|radius| island(size / 2, radius * 100.0, 1));
        samples.extend([
            (pack(builder(), mesh.source()), [100.0; 2]),
            (pack(builder(), Map::of_polygons(rings.map(|ring| vec![ring]))), [100.0; 2]),
            (pack(builder(), Map::of_lines(walks(size / 20, 20, 30, 1))), [15.0, -99.0]),
        ]);
    }
    samples
}

/// Asks whichever question the array takes.
fn ask<S: Storage>(array: &Implicit<S>, [x, y]: [f64; 2]) -> Result<Option<u64>, QueryError> {
    let (point, work) = (array.point(x, y), &mut Workspace::new());
    match array.kind() {
        tinpack::Kind::Polygons => Ok(array.region(point, work)?.map(|id| id.0)),
        tinpack::Kind::Lines => {
            let hit = array.shoot(point, Direction::Up, work)?;
            hit.inspect(|hit| _ = (hit.y(), hit.y_fixed(3)));
            Ok(hit.map(|hit| hit.segment.0))
        }
        _ => {
            let Some(found) = array.locate(point, work)? else { return Ok(None) };
            if let Some(z) = array.column("z")? {
                array.interpolate(&found, &z)?;
                array.interpolate_fixed(&found, &z, 3)?;
            }
            array.face_id(&found, work).map(|id| Some(id.0))
        }
    }
}

/// Queries damaged bytes, and says whether they pass for sound.
fn passes(bytes: &[u8]) -> bool {
    every_query(bytes);
    Blob::from_bytes(bytes.to_vec()).is_ok_and(|blob| blob.verify().is_ok())
}

#[test]
fn any_change_of_order_is_rejected_even_with_the_checksum_repaired() {
    let mut rng = Rng::with_seed(1);
    for (blob, _) in samples() {
        let array = blob.implicit().unwrap();
        let (header, body) = blob.bytes().split_at(64);
        let records: Vec<_> = body.chunks(body.len() / array.record_count() as usize).collect();
        for round in 0..45 {
            let (mut changed, at) = (records.clone(), rng.usize(..records.len() - 8));
            match round % 3 {
                0 => rng.shuffle(&mut changed),
                1 => changed[at..at + 8].reverse(),
                _ => changed.swap(at, rng.usize(..records.len())),
            }
            let mut bytes = [header, &changed.concat()].concat();
            let checksum = Implicit::open(&bytes[..]).and_then(|it| it.verify_checksums());
            assert_eq!(checksum.is_ok(), changed == records);
            repair_checksums(&mut bytes);
            assert_eq!(passes(&bytes), changed == records, "{blob:?}, round {round}");
        }
    }
}

#[test]
fn arbitrary_records_of_any_kind() {
    let mut rng = Rng::with_seed(3);
    for round in 0..300 {
        let (count, spread) = (rng.usize(..[40, 600, 3000][round % 3]), rng.u32(..64));
        let points: Vec<[i64; 4]> =
            (0..count).map(|_| [(); 4].map(|()| rng.i64(..) >> spread)).collect();
        for kind in [tinpack::Kind::HeightField, tinpack::Kind::Polygons, tinpack::Kind::Lines] {
            let _ = Implicit::from_points(kind, &points).map(|array| ask(&array, [0.5, 0.0]));
        }
    }
}

/// A device that fails after some reads.
struct Failing<'a>(&'a [u8], &'a Cell<u32>);

impl ReadAt for Failing<'_> {
    type Error = ();

    fn size(&self) -> u64 {
        self.0.len() as u64
    }

    fn read_at(&mut self, offset: u64, out: &mut [u8]) -> Result<(), ()> {
        self.1.set(self.1.get().checked_sub(1).ok_or(())?);
        out.copy_from_slice(&self.0[offset as usize..][..out.len()]);
        Ok(())
    }
}

#[test]
fn a_device_gives_the_same_answer_or_a_read_error() {
    for (blob, point) in samples() {
        let expected = ask(&blob.implicit().unwrap(), point);
        assert!(matches!(expected, Ok(Some(_))));
        let (reads, mut buffer) = (Cell::new(u32::MAX), [0; 512]);
        let device = External::new(Failing(blob.bytes(), &reads), &mut buffer).unwrap();
        let array = Implicit::open(device.storage()).unwrap();
        assert_eq!(ask(&array, point), expected);
        for allowed in [0, 1, 2] {
            reads.set(allowed);
            assert_eq!(ask(&array, point), Err(QueryError::Read));
        }
    }
}
