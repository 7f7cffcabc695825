//! Any bytes and any storage: no query panics or hangs, `verify` tells damage, and a failed read is
//! never taken for an answer.

use std::cell::Cell;
use std::hint::black_box;

use tinpack::{Blob, FaceId, QueryError, VertexId};
use tinpack_core::navigation::Navigate;
use tinpack_core::raw::{Container, Section};
use tinpack_core::schnyder::Table;
use tinpack_core::{External, Result, Storage};
use tinpack_testkit::damage::{Flaky, repair_checksums};

use crate::support::{LAYOUTS, builder, surface};

/// Each layout's blob of a small surface with a handle, a hole and every section.
fn blobs() -> [Vec<u8>; 4] {
    let (mesh, made) = surface(13, 1, 1, 5);
    assert_eq!(made, [1, 1]);
    LAYOUTS.map(|layout| builder(layout).keep_ids(true).build_to_vec([mesh.source()]).unwrap().0)
}

/// Makes every query about a vertex, and adds each answer to `said`.
fn ask<S: Storage>(table: &mut Table<S>, id: u64, said: &mut Vec<String>) -> Result<()> {
    let (vertex, mut say) =
        (VertexId(id), |answer: &dyn std::fmt::Debug| said.push(format!("{answer:?}")));
    say(&table.degree(vertex)?);
    say(&table.edge(vertex)?);
    table.for_each_spoke(vertex, |table, end, half| {
        say(&(end, half));
        let Some(half) = half else { return Ok(()) };
        let (edge, face) = (half.edge(), table.face_id(half)?);
        say(&(table.point(end)?, table.opposite(half)?, table.attributes().source_face(face)?));
        say(&(
            table.source(edge)?,
            table.target(edge)?,
            table.right_back(edge)?,
            table.next(half)?,
        ));
        Ok(())
    })
}

fn query_everything(bytes: &[u8]) {
    let Ok(mut table) = Table::open(bytes) else { return };
    let values = *table.attributes();
    let z = values.column("z").ok().flatten().map(|z| values.vertex_value(VertexId(1), &z));
    let _ = black_box((z, values.crs(), values.source_face(FaceId(3))));
    for vertex in (0..14).map(VertexId) {
        let _ = black_box((table.degree(vertex), table.point(vertex), table.edge(vertex)));
        let _ = table.for_each_spoke(vertex, |table, _, half| {
            black_box(
                half.map(|half| (table.face_id(half), table.opposite(half), table.origin(half))),
            );
            Ok(())
        });
    }
    let _ = table.for_each_face(|_, _| Ok(()));
}

fn verified(bytes: &[u8]) -> Option<Blob> {
    Blob::from_bytes(bytes.to_vec()).ok().filter(|blob| blob.verify().is_ok())
}

#[test]
fn every_truncation_is_refused() {
    for bytes in blobs() {
        assert!((0..bytes.len()).all(|len| Table::open(&bytes[..len]).is_err()));
    }
}

#[test]
fn a_flipped_bit_is_caught_by_a_checksum_or_else_by_the_structure() {
    for (number, sound) in blobs().iter().enumerate() {
        let start = |section| {
            let (rest, len) = Container { bytes: &sound[..] }.section(section).unwrap();
            sound.len() - rest.len()..sound.len() - rest.len() + len as usize
        };
        let connectivity = start(Section::Mesh).start..start(Section::Directory).end;
        let answers = |bytes: &[u8]| {
            let (mut table, mut said) = (Table::open(bytes).unwrap(), Vec::new());
            (0..13).for_each(|id| ask(&mut table, id, &mut said).unwrap());
            said
        };
        let (expected, mut refused) = (answers(sound), 0);
        // The layouts share all but their connectivity, so they share out the other bits.
        let chosen = |bit: &usize| connectivity.contains(&(bit / 8)) || bit % 4 == number;
        for bit in (0..8 * sound.len()).filter(chosen) {
            let mut bytes = sound.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            query_everything(&bytes);
            assert!(verified(&bytes).is_none(), "bit {bit}");
            repair_checksums(&mut bytes);
            match verified(&bytes) {
                // What passes must be a bit that no query reads.
                Some(_) if connectivity.contains(&(bit / 8)) => {
                    assert_eq!(answers(&bytes), expected, "{}, bit {bit}", LAYOUTS[number])
                }
                Some(_) => {}
                None => refused += 1,
            }
        }
        assert!(refused > 6 * connectivity.len(), "{refused}");
    }
}

#[test]
fn a_failed_read_is_reported_and_the_query_can_be_tried_again() {
    for bytes in blobs() {
        let (fuse, mut buffer) = (Cell::new(None), [0; 128]);
        let external = External::new(Flaky { bytes: &bytes, fuse: &fuse }, &mut buffer);
        let external = external.unwrap();
        let mut table = Table::open(external.storage()).unwrap();
        for id in 0..13 {
            let mut expected = Vec::new();
            ask(&mut Table::open(&bytes[..]).unwrap(), id, &mut expected).unwrap();
            for read in (0..).step_by(5) {
                fuse.set(Some(read));
                let mut said = Vec::new();
                let outcome = ask(&mut table, id, &mut said);
                if fuse.get().is_some() {
                    assert!(outcome.is_ok() && said == expected && read > 0);
                    break;
                }
                assert!(
                    outcome == Err(QueryError::Read) && expected.starts_with(&said),
                    "{outcome:?}"
                );
            }
        }
    }
}
