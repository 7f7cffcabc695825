//! What a blob says that it needs is enough, and is needed.

use tinpack::{Blob, Profile};
use tinpack_core::{Cursor, Error};
use tinpack_testkit::{Plain, generate};

use crate::support::{BLOBS, Query, TERRAIN, pack, points};

fn assert_within_worst_case(blob: &Blob, plain: &Plain) {
    let (mesh, mut cursor, mut most_pieces) = (blob.mesh().unwrap(), blob.cursor(0).unwrap(), 0);
    let worst = mesh.worst_case().unwrap();
    for [x, y] in points(plain, 2000) {
        cursor.locate(mesh.point(x, y)).unwrap();
        let work = cursor.last_work();
        let within = work.comparisons <= worst.comparisons && work.pieces <= worst.pieces;
        assert!(within, "({x}, {y}) took {work:?}, over {worst:?}");
        most_pieces = most_pieces.max(work.pieces);
    }
    assert!(most_pieces > 0, "no work was counted");
}

#[test]
fn no_query_exceeds_the_stated_worst_case() {
    BLOBS.iter().for_each(|blob| assert_within_worst_case(blob, &TERRAIN));
    for plain in [generate::fan(3000), generate::slivers(3000), generate::tangle(90, 400, 999, 5)] {
        for profile in [Profile::Fast, Profile::Balanced] {
            assert_within_worst_case(&pack(&plain, profile), &plain);
        }
    }
}

#[test]
fn the_stated_workspace_is_exact() {
    for blob in &*BLOBS {
        let mesh = blob.mesh().unwrap();
        let with = |words: usize| Cursor::new(mesh, vec![u32::MAX; words]);
        let [least, to_navigate] = [0, 1].map(|pieces| mesh.workspace_words(pieces));
        assert_eq!(with(least - 1).err(), Some(Error::Workspace));

        let (mut locating, mut navigating) = (with(least).unwrap(), with(to_navigate).unwrap());
        let mut roomy = blob.cursor(64).unwrap();
        for point in points(&TERRAIN, 200) {
            for query in [Query::Interpolate, Query::Nearest, Query::Box] {
                assert_eq!(query.answer(&mut locating, point), query.answer(&mut roomy, point));
            }
            let wanted = Query::Navigate.answer(&mut roomy, point);
            assert_eq!(Query::Navigate.answer(&mut navigating, point), wanted);
        }
        let face = mesh.faces().next().unwrap().unwrap();
        assert_eq!(with(to_navigate - 1).unwrap().across(face, 0), Err(Error::Workspace));
    }
}
