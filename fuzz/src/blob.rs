//! The blob reader, behind a header and checksums that are made right.

use std::mem::offset_of;

use tinpack::{Blob, Picture};
use tinpack_core::raw::{Header, LAYOUT_IMPLICIT, MAGIC, VERSION};
use tinpack_testkit::damage::repair_checksums;
use tinpack_testkit::queries::{every_query, every_query_on_a_device};

use crate::scratch;

fn with_a_valid_header(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes.resize(bytes.len().max(size_of::<Header>()), 0);
    let (length, is_array) = (bytes.len(), bytes[offset_of!(Header, layout)] == LAYOUT_IMPLICIT);
    let mut put = |at: usize, field: &[u8]| bytes[at..][..field.len()].copy_from_slice(field);
    put(offset_of!(Header, magic), &MAGIC);
    put(offset_of!(Header, version), &VERSION.to_le_bytes());
    if !is_array {
        put(offset_of!(Header, bytes), &(length as u64).to_le_bytes());
        put(offset_of!(Header, features), &[0; 2]);
    }
    repair_checksums(&mut bytes);
    bytes
}

/// Open and every query, in memory and on a device.
pub fn queries(bytes: &[u8]) {
    let bytes = with_a_valid_header(bytes);
    every_query(&bytes);
    every_query_on_a_device(&bytes);
}

/// `info`, `verify`, `export` and `draw`. What verifies must also export, and answer.
pub fn commands(bytes: &[u8]) {
    let Ok(blob) = Blob::from_bytes(with_a_valid_header(bytes)) else { return };
    let _ = blob.summary();
    // Each input takes one of the formats and one of the pictures.
    let choice = bytes.iter().map(|&byte| usize::from(byte)).sum::<usize>();
    let name = ["out.geojson", "out.ply", "out.geojson", "out.off", "out.obj"][choice % 5];
    let exported = blob.export(scratch(name));
    let picture = Picture::new().size(64);
    let picture = match choice % 7 {
        0 => picture.pieces(),
        1 => picture.edges(),
        2 => picture.column("label"),
        3 => picture.window([1.0, 2.0], [90.0, 70.0]).points([[5.0, 5.0]]),
        _ => picture,
    };
    let _ = blob.draw(scratch(["out.svg", "out.png"][choice % 2]), &picture);
    if blob.verify().is_ok() {
        assert_eq!(every_query(blob.bytes()).corrupt, None);
        assert!(name != "out.geojson" || exported.is_ok(), "{exported:?}");
    }
}
