//! Emitted files, read back by other people's readers and by compilers.

use std::fs;
use std::path::Path;
use std::process::Command;

use ihex::Record;
use tempfile::tempdir;
use tinpack::{Blob, Builder, Error, Placement};
use tinpack_testkit::generate;

/// A column name that tries every way out of a comment.
const AWKWARD: &str = "*/ #error ??/\n\r\\ \u{202e}\"`";

fn blob() -> Blob {
    let mesh = generate::terrain(400, 10_000, 1);
    let source = mesh.source().vertex_column(AWKWARD, &mesh.heights);
    Blob::from_bytes(Builder::new().build_to_vec([source]).unwrap().0).unwrap()
}

fn emitted(blob: &Blob, name: &str, placement: Placement) -> Vec<u8> {
    let folder = tempdir().unwrap();
    blob.emit(folder.path().join(name), placement).unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    fs::read(folder.path().join(name)).unwrap()
}

#[test]
fn hex_holds_the_blob_at_its_address() {
    let blob = blob();
    for address in [0, 0x0800_fff5, (1 << 32) - blob.bytes().len() as u64] {
        let text = emitted(&blob, "mesh.HEX", Placement::new().address(address));
        let records = ihex::Reader::new(str::from_utf8(&text).unwrap());
        let (mut high, mut bytes, mut ended) = (0, Vec::new(), false);
        for record in records.map(Result::unwrap) {
            match record {
                Record::ExtendedLinearAddress(bits) => high = u64::from(bits) << 16,
                Record::Data { offset, value } => {
                    assert_eq!(high + u64::from(offset), address + bytes.len() as u64);
                    assert!(usize::from(offset) + value.len() <= 1 << 16);
                    bytes.extend(value);
                }
                Record::EndOfFile => ended = true,
                other => panic!("{other:?}"),
            }
        }
        assert!(ended && bytes == blob.bytes());
    }
}

#[test]
fn uf2_holds_the_blob_at_its_address() {
    let (blob, placement) = (blob(), Placement::new().address(0x1010_0000));
    let file = emitted(&blob, "mesh.uf2", placement.family(0xe48b_ff56));
    let (bytes, families) = uf2_decode::convert_from_uf2(&file).unwrap();
    let mut padded = blob.bytes().to_vec();
    padded.resize(padded.len().next_multiple_of(256), 0xff);
    assert_eq!((bytes, families), (padded, [(0xe48b_ff56, 0x1010_0000)].into()));

    // That reader ignores the numbering and the last word, and skips blocks with no family.
    let plain = emitted(&blob, "mesh.uf2", placement);
    assert_eq!(plain.len(), file.len());
    for (number, (block, plain)) in file.chunks(512).zip(plain.chunks(512)).enumerate() {
        let word = |at: usize| u32::from_le_bytes(block.as_chunks().0[at]) as usize;
        assert_eq!([word(5), word(6), word(127)], [number, file.len() / 512, 0x0ab1_6f30]);
        assert_eq!(plain, [&block[..8], &[0; 4], &block[12..28], &[0; 4], &block[32..]].concat());
    }
}

#[test]
fn bytes_after_the_blob_are_left_out() {
    let (blob, placement) = (blob(), Placement::new().address(0));
    let partition = Blob::from_bytes([blob.bytes(), &[0xff; 999]].concat()).unwrap();
    assert_eq!(emitted(&partition, "a.hex", placement), emitted(&blob, "a.hex", placement));
}

#[test]
fn a_bad_request_leaves_the_old_file() {
    let (blob, folder, nowhere) = (blob(), tempdir().unwrap(), Placement::new());
    let too_high = (1 << 32) - blob.bytes().len() as u64 + 1;
    for (name, placement, reason) in [
        ("a.hex", nowhere, "needs an address"),
        ("a.uf2", nowhere, "needs an address"),
        ("a.hex", nowhere.address(too_high), "past 4 GiB"),
        ("a.uf2", nowhere.address(0xffff_ff00), "past 4 GiB"),
        ("a.hex", nowhere.address(u64::MAX), "past 4 GiB"),
        ("a.uf2", nowhere.address(4), "multiple of 256"),
        ("a.uf2", nowhere.address(0x1002_0100).family(0xe48b_ff56), "such as 0x10021000"),
        ("a.uf2", nowhere.address(0x1002_0f00).family(0xe48b_ff59), "multiple of 4096"),
        ("a.hex", nowhere.address(0).family(1), "only UF2"),
        ("a.h", nowhere.address(0), "leave the address out"),
        ("a.bin", nowhere, ".hex, .uf2, .h or .rs"),
    ] {
        let path = folder.path().join(name);
        fs::write(&path, "old").unwrap();
        let error = blob.emit(&path, placement).unwrap_err();
        assert!(matches!(&error, Error::Options(text) if text.contains(reason)), "{error}");
        assert_eq!(fs::read(&path).unwrap(), b"old");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 4);
}

/// Compiles a program that prints both constants and then the blob, and checks what it prints.
fn assert_prints_blob(blob: &Blob, folder: &Path, compiler: &str, arguments: &[&str]) {
    let mut command = Command::new(compiler);
    let compiled =
        command.current_dir(folder).args(arguments).args(["-o", "main"]).output().unwrap();
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    let [least, to_navigate] = [0, 1].map(|pieces| blob.mesh().unwrap().workspace_words(pieces));
    let wanted = [format!("{least} {to_navigate} ").as_bytes(), blob.bytes()].concat();
    assert!(Command::new(folder.join("main")).output().unwrap().stdout == wanted);
}

#[test]
#[cfg(unix)]
fn the_header_compiles() {
    let (blob, folder) = (blob(), tempdir().unwrap());
    blob.emit(folder.path().join("3d höhe-v1.2.h"), Placement::new()).unwrap();
    let program = r#"
        #include <stdio.h>
        #include "3d höhe-v1.2.h"
        #include "3d höhe-v1.2.h"
        int main(void) {
            printf("%d %d ", MESH_3D_H_HE_V1_2_WORKSPACE_WORDS, MESH_3D_H_HE_V1_2_NAVIGATION_WORDS);
            return fwrite(mesh_3d_h_he_v1_2_blob, sizeof mesh_3d_h_he_v1_2_blob, 1, stdout) != 1;
        }
    "#;
    fs::write(folder.path().join("main.c"), program).unwrap();
    let strict = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "main.c"];
    assert_prints_blob(&blob, folder.path(), "cc", &strict);
}

#[test]
fn the_module_compiles() {
    let (blob, folder) = (blob(), tempdir().unwrap());
    blob.emit(folder.path().join("type.rs"), Placement::new()).unwrap();
    let program = r#"
        include!("type.rs");
        fn main() {
            print!("{TYPE_WORKSPACE_WORDS} {TYPE_NAVIGATION_WORDS} ");
            std::io::Write::write_all(&mut std::io::stdout(), &TYPE_BLOB).unwrap();
        }
    "#;
    fs::write(folder.path().join("main.rs"), program).unwrap();
    assert_prints_blob(&blob, folder.path(), "rustc", &["--edition=2024", "-Dwarnings", "main.rs"]);
}
