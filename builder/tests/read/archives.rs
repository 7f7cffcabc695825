//! Inputs in zips, and the side files that go with an input.

use std::io::Write;

use flate2::Compression;
use flate2::write::DeflateEncoder;
use tinpack::Place;
use tinpack::read::InputFile;

use crate::support::{assert_rejected, gzip, read, saved, stream};

const MESH: &[u8] = b"MESH2D\nND 1 0 0 1\nND 2 4 0 1\nND 3 0 4 2\nE3T 1 1 2 3 1\n";

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut zip = rawzip::ZipArchiveWriter::new(&mut bytes);
    for (name, content) in members {
        let file = zip.new_file(*name).compression_method(rawzip::CompressionMethod::DEFLATE);
        let (mut entry, config) = file.start().unwrap();
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, Compression::fast()));
        writer.write_all(content).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    zip.finish().unwrap();
    bytes
}

/// Changes a word of the first entry of the central directory.
fn patch(zip: &mut [u8], offset: usize, word: u32) {
    let entry = zip.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    zip[entry + offset..][..4].copy_from_slice(&word.to_le_bytes());
}

#[test]
fn a_zip_gives_its_one_input_with_its_side_files() {
    let members: [(&str, &[u8]); 5] = [
        ("README.txt", b"about"),
        ("__MACOSX/bay/._Bay.2dm", b"junk"),
        ("bay/Bay.2dm", MESH),
        ("other/bay.prj", b"EPSG:1"),
        ("bay/BAY.Prj", b"EPSG:32632"),
    ];
    let mut expected = read("a.2dm", MESH).unwrap();
    expected.schema.crs = Some("EPSG:32632".into());
    assert_eq!(read("a.zip", zip(&members)).unwrap(), expected);
    assert_eq!(read("a.zip.gz", gzip(zip(&members))).unwrap(), expected);
}

#[test]
fn one_of_several_inputs_is_named_by_a_path_through_the_zip() {
    let two = zip(&[("a.2dm", b"MESH2D\n"), ("deep/b.2dm", MESH)]);
    assert_rejected(read("a.zip", &two), Place::Whole, "holds 2 inputs: \"a.2dm\", \"deep");
    saved("a.zip", two, |path| {
        assert_eq!(stream(InputFile::new(path.join("deep/b.2dm"))).unwrap().vertices.len(), 3);
        assert_rejected(stream(InputFile::new(path.join("b.2dm"))), Place::Whole, "has no file");
    });
}

#[test]
fn damaged_and_unbounded_zips_are_refused() {
    let good = zip(&[("a.2dm", MESH)]);
    let patched = |offset, word| {
        let mut bytes = good.clone();
        patch(&mut bytes, offset, word);
        read("a.zip", bytes)
    };
    assert_rejected(patched(24, 1 << 30), Place::Whole, "more than 400 times its size");
    assert_rejected(patched(24, 10), Place::Byte(0), "longer than the zip declares");
    assert_rejected(patched(16, 7), Place::Byte(0), "checksum is wrong");
    assert_rejected(patched(8, 8 << 16 | 1), Place::Whole, "password");
    assert_rejected(read("a.zip", zip(&[("b.zip", &good)])), Place::Whole, "zip within a zip");
    assert_rejected(read("a.zip", zip(&[])), Place::Whole, "holds no mesh");
    for length in 4..good.len() {
        assert_rejected(read("a.zip", &good[..length]), Place::Whole, "cut short");
    }
}

#[test]
fn a_side_file_may_be_in_any_letter_case() {
    let crs = saved("side.Prj", "EPSG:32632", |_| read("SIDE.2dm", MESH).unwrap().schema.crs);
    assert_eq!(crs.as_deref(), Some("EPSG:32632"));
}
