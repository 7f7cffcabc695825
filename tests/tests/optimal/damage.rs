//! Any bytes and any storage: no query panics or hangs, `verify` tells a damaged blob, and a failed
//! read is never taken for an answer.

use std::cell::Cell;
use std::hint::black_box;

use tinpack::{Blob, FaceId, QueryError, VertexId};
use tinpack_core::navigation::Navigate;
use tinpack_core::optimal::{Cursor, Surface};
use tinpack_core::raw::{Container, Section};
use tinpack_core::{External, MIN_READ_BUFFER, ReadAt, Storage};
use tinpack_testkit::damage::repair_checksums;
use tinpack_testkit::navigation::assert_conforms;
use tinpack_testkit::planar::{random_three_connected, random_triangulation};

use crate::support::{builder, pack, unpack};

/// One of each class, of two zones each.
fn blobs() -> [Blob; 2] {
    let maps = [random_triangulation(50, 2), random_three_connected(75, 2)];
    maps.map(|map| pack(&builder(5), map.source()))
}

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

fn verified(bytes: &[u8]) -> Option<Blob> {
    if let Some(mut cursor) = cursor(bytes) {
        (0..30).step_by(4).for_each(|id| _ = black_box(ask(&mut cursor, id)));
        let _ = black_box(unpack(&mut cursor));
    }
    Blob::from_bytes(bytes.to_vec()).ok().filter(|blob| blob.verify().is_ok())
}

/// Changes the section that has this place in the table, and makes the checksums right again.
fn tampered(sound: &[u8], place: usize, change: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let entries: Vec<_> = Container { bytes: sound }.entries().collect();
    let (mut bytes, entry) = (sound.to_vec(), entries[place]);
    let section = &mut bytes[entry.offset.get() as usize..][..entry.bytes.get() as usize];
    change(section);
    repair_checksums(&mut bytes);
    bytes
}

#[test]
fn any_cut_or_flip_is_told() {
    for blob in blobs() {
        let sound = blob.bytes();
        assert!(verified(sound).is_some());
        assert_eq!(blob.optimal().unwrap().verify_checksums(), Ok(()));
        (0..sound.len()).for_each(|length| assert!(Surface::open(&sound[..length]).is_err()));
        for at in 0..sound.len() {
            let mut bytes = sound.to_vec();
            bytes[at] ^= 1 << (at % 8);
            assert!(verified(&bytes).is_none(), "byte {at}");
            assert!(Surface::open(&bytes[..]).and_then(|found| found.verify_checksums()).is_err());
        }
    }
}

#[test]
fn a_flip_under_right_checksums_is_told_or_leaves_a_sound_surface() {
    let own = [Section::Mesh, Section::Directory, Section::Zones].map(|id| id as u32);
    for blob in blobs() {
        let (sound, mut flips, mut passed) = (blob.bytes(), 0, 0);
        let sections = Container { bytes: sound }.entries().enumerate();
        for (place, entry) in sections.filter(|(_, entry)| own.contains(&entry.id.get())) {
            for bit in 0..8 * entry.bytes.get() as usize {
                flips += 1;
                let bytes = tampered(sound, place, |bytes| bytes[bit / 8] ^= 1 << (bit % 8));
                // Padding, the spare end of a shape and a port that is never used change nothing.
                if let Some(other) = verified(&bytes) {
                    let mut cursor = other.optimal_cursor(8).unwrap();
                    let found = unpack(&mut cursor).unwrap();
                    assert_conforms(&mut cursor, &found, 0.0);
                    passed += 1;
                }
            }
        }
        assert!(passed > 0 && passed < flips / 10, "{passed} of {flips}");
    }
}

#[test]
fn records_of_noise_are_told() {
    let mut rng = fastrand::Rng::with_seed(1);
    for blob in blobs() {
        let mut sections = Container { bytes: blob.bytes() }.entries();
        let zones = sections.position(|entry| entry.id == Section::Zones as u32).unwrap();
        for round in 0..200 {
            let noise = |bytes: &mut [u8]| {
                let start = rng.usize(..bytes.len() - 8);
                match round % 4 {
                    0 => bytes[start..].fill(0),
                    1 => bytes[start..].fill(255),
                    _ => rng.fill(&mut bytes[start..]),
                }
            };
            assert!(verified(&tampered(blob.bytes(), zones, noise)).is_none());
        }
    }
}

/// A device on which one read fails: that which finds the count at 0.
struct Failing<'a>(&'a [u8], &'a Cell<i32>);

impl ReadAt for Failing<'_> {
    type Error = ();

    fn size(&self) -> u64 {
        self.0.len() as u64
    }

    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<(), ()> {
        buffer.copy_from_slice(&self.0[offset as usize..][..buffer.len()]);
        (self.1.replace(self.1.get() - 1) != 0).then_some(()).ok_or(())
    }
}

#[test]
fn a_failed_read_is_an_error_and_leaves_nothing_in_the_cache() {
    for map in [random_triangulation(900, 3), random_three_connected(1500, 3)] {
        let (blob, mut failures) = (pack(&builder(30), map.source()), 0);
        for id in [3, 250, 700] {
            let wanted = ask(&mut cursor(blob.bytes()).unwrap(), id);
            for reads in 0.. {
                let (count, mut buffer) = (Cell::new(-1), [0; MIN_READ_BUFFER]);
                let device = External::new(Failing(blob.bytes(), &count), &mut buffer).unwrap();
                let mut cursor = cursor(device.storage()).unwrap();
                count.set(reads);
                let found = ask(&mut cursor, id);
                let wrong: Vec<_> = (0..5).filter(|&at| found[at] != wanted[at]).collect();
                if count.get() >= 0 {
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
