//! The format's promises: every committed blob goes on giving the answers of its source, and the
//! worked examples in the docs are true. `tests/golden/README.md` describes the files.

mod altered;
mod answers;
mod coverage;
mod entry;
mod examples;
mod maps;
mod meshes;
mod points;
mod released;

use std::thread;

use tinpack::{Blob, Kind, Layout};

use crate::answers::Answers;
use crate::entry::Entry;

fn describe(entry: &Entry, blob: &Blob, answers: &mut Answers) {
    let about = blob.summary().unwrap();
    let layout = entry.option("--layout").map_or(Layout::Pieces, |name| name.parse().unwrap());
    assert_eq!((about.layout, about.lonlat), (layout, entry.has("--lonlat")));
    answers.say(format!("{:?} in {layout}, {} bytes", about.kind, about.sizes.bytes));
    answers.say(format!("{} faces, {} vertices", about.faces, about.vertices));
    answers.say(format!("bounds {:?}, step {}", about.bounds, about.step));
    answers.say(format!("crs {:?}, label {:?}, ids {}", about.crs, about.label, about.source_ids));
    for column in &about.columns {
        let carrier = if column.on_faces { "faces" } else { "vertices" };
        let lacks = if column.has_missing { ", some missing" } else { "" };
        answers.say(format!("column {} on {carrier}, step {}{lacks}", column.name, column.step));
    }
    if let Some(cell) = about.cell {
        answers.say(format!("cells of {cell:?}"));
    }
    if let Some(error) = about.max_error {
        answers.say(format!("thinned to {error}"));
    }
    if about.depth {
        answers.say("z is a depth".to_owned());
    }
}

fn check(entry: &Entry) {
    let (blob, mut answers) = (entry.open(), Answers::default());
    blob.verify().unwrap();
    describe(entry, &blob, &mut answers);
    match blob.summary().unwrap().kind {
        Kind::Polygons | Kind::Lines => maps::check(entry, &blob, &mut answers),
        _ => meshes::check(entry, &blob, &mut answers),
    }
    answers.assert_match(&entry.path().with_extension("answers"));
}

#[test]
fn every_blob_verifies_and_answers_as_its_source_and_its_record_do() {
    // A thread with the blob's name puts that name to any failure.
    let fails = |entry: &&Entry| {
        let (named, entry) = (thread::Builder::new().name(entry.blob.clone()), (*entry).clone());
        named.spawn(move || check(&entry)).unwrap().join().is_err()
    };
    let entries = Entry::all();
    let failed: Vec<_> = entries.iter().filter(fails).map(|entry| &entry.blob).collect();
    assert!(failed.is_empty(), "{failed:?}");
}
