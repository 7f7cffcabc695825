//! Bad meshes get an error with a place and a cause, and no bytes cause a panic.

use tinpack::Error;
use tinpack::Place::{Byte, Line, Whole};

use crate::samples::{self, ADCIRC, OBJ, OFF, PLY, STL, binary_ply, binary_stl};
use crate::support::{assert_rejected, gzip, read};

#[test]
fn faults_in_text_name_their_line() {
    let many_corners = format!("f{}", " 1".repeat(4097));
    let long_line = "9".repeat(2 << 20);
    let columns: String = (0..1024).map(|n| format!("property uchar c{n}\n")).collect();
    let many_columns = format!("{columns}element face");
    let cases = [
        (OBJ, "0.7", "NaN", 6, "y is \"NaN\""),
        (OBJ, "0.7", "1e999", 6, "finite"),
        (OBJ, "0.7", "0,7", 6, "decimal point"),
        (OBJ, "0.7", &long_line, 6, "longer than"),
        (OBJ, "v 0 1 3", "v0 1 3", 5, "statement"),
        (OBJ, "f 1 2", "f 1 6", 7, "vertex 6, but there are 5"),
        (OBJ, "f 1 2", "f 0 2", 7, "vertex 0"),
        (OBJ, "f 1 2", "f -6 2", 7, "vertex -6"),
        (OBJ, "f 2 5 3", "f 2 5", 8, "2 corners"),
        (OBJ, "f 2 5 3", &many_corners, 8, "limit is 4096"),
        (OFF, "5 2 0", "5000 2 0", 2, "5000 vertices are announced"),
        (OFF, "5 2 0", "5 3 0", 9, "ends after 2 of 3 faces"),
        (OFF, "5 2 0", "5 1 0", 9, "more than the 1"),
        (OFF, "3 1 4 2", "3 1 5 2", 9, "vertex 5"),
        (OFF, "OFF", "4OFF", 1, "dimensions"),
        (OFF, "OFF", "OFF BINARY", 1, "binary OFF"),
        (ADCIRC, "2 5\n", "1 5\n", 9, "more than the 1"),
        (ADCIRC, "2 0.7 4", "2 0,7 4", 7, "decimal point"),
        (ADCIRC, "2 0.7 4", "2 0.7 -inf", 7, "the depth is"),
        (ADCIRC, "2 5 3", "2 17592186044416 3", 9, "past the limit"),
        (PLY, "vertex 5", "vertex 99999999999999999999999", 4, "can hold"),
        (PLY, "float y", "float v", 4, "x or y"),
        (PLY, "float y", "real y", 6, "a type"),
        (PLY, "element face", "element strip", 10, "one face element"),
        (PLY, "element face", "property int z\nelement face", 4, "two properties"),
        (PLY, "element face", &many_columns, 4, "limit is 1024"),
        (PLY, "1 1 2", "1 1 2 3", 13, "more values"),
        (PLY, "3 1 4 2", "3 1 -1 2", 17, "vertex -1"),
        (PLY, "face 2", "face 1", 17, "more lines"),
        (STL, "vertex 1 1 2\n", "", 7, "2 vertices"),
        (STL, "endsolid\n", "", 8, "before endsolid"),
    ];
    for (text, good, bad, line, words) in cases {
        assert_rejected(read("mesh", text.replace(good, bad)), Line(line), words);
    }
}

#[test]
fn faults_in_binary_name_their_offset() {
    let ply = binary_ply("little", "\n");
    let (end, last_face) = (ply.len(), ply.len() - 13);
    let last_vertex = last_face - 17 - 12;
    let patched = |bytes: &[u8], at: usize, word: u32| {
        [&bytes[..at], &word.to_le_bytes(), &bytes[at + 4..]].concat()
    };
    let cases = [
        (patched(&ply, last_vertex + 4, f32::NAN.to_bits()), last_vertex, "y is NaN"),
        (patched(&ply, end - 4, 5), last_face, "vertex 5"),
        (ply[..end - 1].to_vec(), last_face, "the file ends"),
        ([&ply, &ply[last_face..]].concat(), end, "more data"),
        (patched(&binary_stl(1, 1), 100, f32::INFINITY.to_bits()), 100, "is inf"),
        (binary_stl(u32::MAX, 2), 80, "can hold"),
        (gzip(binary_stl(u32::MAX, 2)), 184, "after 2 whole facets"),
        (binary_stl(1, 2), 134, "more than the 1"),
    ];
    for (bytes, offset, words) in cases {
        assert_rejected(read("mesh", bytes), Byte(offset as u64), words);
    }
}

#[test]
fn a_stream_of_unknown_length_cannot_announce_too_much() {
    let announcing = |count: &str| read("a.off", gzip(format!("OFF\n{count} 1 0\n0 0 0\n")));
    assert_rejected(announcing("17592186044416"), Line(2), "the limit");
    assert_rejected(announcing("17592186044415"), Line(3), "ends after 1 of");
}

#[test]
fn gzip_is_checked_past_the_last_face() {
    let text = format!("{ADCIRC}{}", "1\n".repeat(200_000));
    let mut bytes = gzip(&text);
    let checksum = bytes.len() - 8;
    assert_rejected(read("fort.14", &bytes[..checksum]), Byte(text.len() as u64), "cut short");
    bytes[checksum] ^= 1;
    assert_rejected(read("fort.14", bytes), Byte(text.len() as u64), "damaged");
}

#[test]
fn files_that_hold_no_mesh() {
    assert_rejected(read("a.ply", ""), Whole, "empty");
    assert_rejected(read("a.obj", "Not Found\n"), Line(1), "without a vertex");
    assert_rejected(read("a.gr3", "Not Found\n"), Line(2), "elements and nodes");
}

#[test]
fn every_truncation_is_noticed() {
    for (name, whole) in samples::all() {
        for bytes in [gzip(&whole), whole] {
            let needed = bytes.strip_suffix(b"\n").unwrap_or(&bytes).len();
            for length in 0..needed {
                match read(name, &bytes[..length]) {
                    Err(Error::Input { .. }) => {}
                    // These have neither counts nor an end mark.
                    Ok(_) if bytes == OBJ.as_bytes() || bytes == samples::SMS.as_bytes() => {}
                    other => panic!("{name} cut to {length} bytes: {other:?}"),
                }
            }
        }
    }
}

#[test]
fn any_changed_byte_gives_a_mesh_or_an_input_error() {
    for (name, whole) in samples::all() {
        for at in 0..whole.len() {
            for byte in *b"\0\n9-\\\xff" {
                let mut bytes = whole.clone();
                bytes[at] = byte;
                let result = read(name, bytes);
                assert!(matches!(result, Ok(_) | Err(Error::Input { .. })), "{name}, byte {at}");
            }
        }
    }
}
