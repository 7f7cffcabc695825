//! A failure at any one read is a read error: never "outside", and never a wrong answer.

use std::cell::Cell;

use tinpack_core::{Error, External, MIN_READ_BUFFER, Mesh};
use tinpack_testkit::damage::Flaky;

use crate::support::{BLOBS, QUERIES, TERRAIN, cursor, points};

#[test]
fn opening_survives_a_failure_at_every_read() {
    let (bytes, fuse) = (BLOBS[0].bytes(), &Cell::new(None));
    for failing in 0.. {
        let mut buffer = [0; MIN_READ_BUFFER];
        let external = External::new(Flaky { bytes, fuse }, &mut buffer).unwrap();
        let faces = || Mesh::open(external.storage()).map(|mesh| mesh.face_count());
        fuse.set(Some(failing));
        let first = faces();
        if fuse.take().is_some() {
            assert!(first.is_ok() && failing > 4);
            break;
        }
        assert_eq!((first, external.take_error()), (Err(Error::Read), Some("bus fault")));
        assert_eq!(faces(), Ok(BLOBS[0].mesh().unwrap().face_count()));
    }
}

#[test]
fn queries_survive_a_failure_at_every_read() {
    let fuse = &Cell::new(None);
    for (blob, count) in BLOBS.iter().zip([8, 4, 1]) {
        let (bytes, points) = (blob.bytes(), points(&TERRAIN, count));
        for query in QUERIES {
            let mut injected = 0;
            // The query before leaves the cursor something to remember.
            for (&before, &point) in points.iter().zip(points.iter().cycle().skip(1)) {
                let wanted = query.answer(&mut blob.cursor(2).unwrap(), point);
                for failing in 0.. {
                    let mut buffer = [0; 256];
                    let external = External::new(Flaky { bytes, fuse }, &mut buffer).unwrap();
                    let (mut cursor, mut said) = (cursor(external.storage(), 2), Vec::new());
                    cursor.locate(cursor.mesh().point(before[0], before[1])).unwrap();
                    fuse.set(Some(failing));
                    let outcome = query.ask(&mut cursor, point, &mut said);
                    let case = format!("{query:?} at {point:?}, read {failing}");
                    if fuse.take().is_some() {
                        assert_eq!((outcome, &said), (Ok(()), &wanted), "{case}");
                        break;
                    }
                    assert_eq!(outcome, Err(Error::Read), "{case}");
                    assert_eq!(external.take_error(), Some("bus fault"), "{case}");
                    assert!(wanted.starts_with(&said), "{case} said {said:?}");
                    assert_eq!(query.answer(&mut cursor, point), wanted, "after {case}");
                    injected += 1;
                }
            }
            assert!(injected > 10, "{query:?} hardly read at all");
        }
    }
}
