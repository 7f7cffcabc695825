//! Storage that fails: a failed read is never taken for an answer.

use std::cell::Cell;

use tinpack::{QueryError, VertexId};
use tinpack_core::navigation::Navigate;
use tinpack_core::schnyder::Table;
use tinpack_core::{External, Result, Storage};
use tinpack_testkit::damage::Flaky;
use tinpack_testkit::specimens::specimen;

use crate::support::LAYOUTS;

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

#[test]
fn a_failed_read_is_reported_and_the_query_can_be_tried_again() {
    for bytes in LAYOUTS.map(|layout| specimen(&layout.to_string())) {
        let (fuse, mut buffer) = (Cell::new(None), [0; 128]);
        let external = External::new(Flaky { bytes: &bytes, fuse: &fuse }, &mut buffer);
        let external = external.unwrap();
        let mut table = Table::open(external.storage()).unwrap();
        for id in 0..12 {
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
