//! Folders and lists of tiles, and what the files of a survey say.

use std::io::Cursor;
use std::path::Path;

use tinpack::read::{InputFile, Listing};
use tinpack::{Blob, Builder, Result};

use crate::support::*;

fn listed(list: &Path) -> Result<Vec<std::path::PathBuf>> {
    let mut listing = Listing::default();
    listing.add_list(list).map(|()| listing.paths)
}

#[test]
fn a_folder_gives_its_tiles_in_order() {
    let mut tiles = Tiles::new(&shapes(1).remove(0).1, 3);
    tiles.paths.push(tiles.save("more/0.XYZ", "1 1 1\n"));
    for other in ["README", ".hidden.xyz", "outline.geojson", "0000.prj"] {
        tiles.save(other, "{}");
    }
    let mut listing = Listing::default();
    listing.add(tiles.folder.path()).unwrap();
    assert_eq!(listing.paths, tiles.paths);
    assert!(matches!(&listing.notes[..], [note] if note.contains("outline.geojson")));
    let empty = listing.add(tempfile::tempdir().unwrap().path()).unwrap_err();
    assert!(empty.to_string().contains("this folder has no file"), "{empty}");
}

#[test]
fn a_list_is_read_however_it_was_saved() {
    let mut tiles = Tiles::new(&shapes(1).remove(0).1, 2);
    tiles.paths.push(tiles.save("s\u{fc}d, 2.xyz", "1 1 1\n"));
    let text = format!("# tiles\n0000.xyz \n\n\"{}\"\ns\u{fc}d, 2.xyz", tiles.paths[1].display());
    let marked = format!("\u{feff}{}\r\n", text.replace('\n', "\r\n"));
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin = text.chars().map(|letter| letter as u8).collect();
    for bytes in [text.into_bytes(), marked.into_bytes(), utf16, latin] {
        assert_eq!(listed(&tiles.save("list.txt", bytes)).unwrap(), tiles.paths);
    }
    for (text, words) in [("0000.xyz\nlost.laz\n", "line 2"), ("# none\n", "the list is empty")] {
        let message = listed(&tiles.save("list.txt", text)).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn point_numbers_are_never_taken_for_x() {
    let tiles = Tiles::new(&[[0.0; 3]], 1);
    let rows = [[5000.1, 2000.2, 31.5], [5010.3, 2000.9, 31.9], [5004.0, 2012.5, 30.25]];
    for numbers in [[1, 2, 3], [101, 102, 103], [5001, 5007, 5100], [30, 20, 10], [77, 4, 900]] {
        for (separator, description) in [(",", ",TOPO"), (" ", ""), ("\t", "\t12")] {
            let row = |(number, [north, east, z]): (u32, Point)| {
                format!("{number}{separator}{north}{separator}{east}{separator}{z}{description}\n")
            };
            let path =
                tiles.save("a.csv", String::from_iter(numbers.into_iter().zip(rows).map(row)));
            let refusal = Builder::new().build_to_vec([InputFile::new(&path)]).unwrap_err();
            assert!(refusal.to_string().contains("--xyz"), "{numbers:?}: {refusal}");
            let named = Builder::new().build_to_vec([InputFile::new(&path).axes(["3", "2", "4"])]);
            let blob = Blob::from_bytes(named.unwrap().0).unwrap();
            assert!(largest_error(&blob, &[[2000.9, 5010.3, 31.9]]) < 1e-9);
        }
    }
    // Whole-numbered x, along the rows of a grid or down its columns, is still x.
    for [across, down] in [[0, 1], [1, 0]] {
        let row = |at: u32| [at % 30, at / 30];
        let rows = (0..90).map(row).map(|at| format!("{} {} 1.5 7\n", at[across], at[down]));
        let file = InputFile::new(tiles.save("grid.xyz", String::from_iter(rows)));
        assert_eq!(Builder::new().build_to_vec([file]).unwrap().1.vertices, 90);
    }
}

/// A LAZ file of points that take the `classes` by turns.
fn laz(points: &[Point], classes: &[u8]) -> Vec<u8> {
    let mut header = las::Builder::from((1, 4));
    header.point_format.is_compressed = true;
    let mut writer =
        las::Writer::new(Cursor::new(Vec::new()), header.into_header().unwrap()).unwrap();
    for (&[x, y, z], &class) in points.iter().zip(classes.iter().cycle()) {
        let classification = las::point::Classification::new(class).unwrap();
        writer.write_point(las::Point { x, y, z, classification, ..Default::default() }).unwrap();
    }
    writer.into_inner().unwrap().into_inner()
}

#[test]
fn noise_that_is_kept_gets_a_warning() {
    let (points, mut tiles) = (shapes(1).remove(4).1, Tiles::new(&[[0.0; 3]], 1));
    tiles.paths = vec![tiles.save("a.laz", laz(&points, &[2, 2, 7, 18]))];
    let warnings = |set: fn(InputFile) -> InputFile| {
        let findings = tiles.pack(&in_cells_of(999), set).1.findings;
        String::from_iter(findings.iter().map(ToString::to_string))
    };
    let all = warnings(|file| file);
    assert!(["class 7", "class 18", "--classes 2"].iter().all(|it| all.contains(it)), "{all}");
    assert_eq!(warnings(|file| file.classes([2])), "");
    assert!(warnings(|file| file.classes([2, 18])).contains("class 18"));
}

#[test]
fn the_chunks_of_a_laz_file_come_in_order_on_any_threads() {
    let positions = (0..260_000).map(|at| [at % 500, at / 500].map(f64::from));
    let (points, mut tiles) = (with_heights(positions, 500.0), Tiles::new(&[[0.0; 3]], 1));
    let classes = Vec::from_iter((0..997).map(|at| if at == 0 { 2 } else { 1 }));
    tiles.paths = vec![tiles.save("a.laz", laz(&points, &classes))];
    for threads in [1, 2] {
        let builder = Builder::new().threads(threads).keep_vertex_ids(true);
        let (blob, report) = tiles.pack(&builder, |file| file.classes([2]));
        let (mesh, mut cursor) = (blob.mesh().unwrap(), blob.cursor(8).unwrap());
        assert_eq!(report.vertices, 261);
        for vertex in mesh.vertices().map(|it| it.unwrap()) {
            let id = mesh.source_vertex(vertex).unwrap().unwrap();
            assert_eq!(cursor.position(vertex).unwrap(), points[id as usize][..2]);
        }
    }
}
