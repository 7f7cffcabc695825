//! The modellers' meshes and the rasters: their values, their notes, and damage.
//! The Python package's tests try many more variants against GDAL, netCDF4 and meshio.

use std::fs;

use tinpack::Place::{Byte, Line, Whole};
use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Error, Result, Schema, Sink, Source};
use tinpack_testkit::corpus;

use crate::models::{self, AUX_XML, DHI, ELE, ESRI_ASCII, NODE, WRITTEN, hgt, selafin};
use crate::samples::{self, FACES, POINTS};
use crate::support::{Mesh, assert_rejected, gzip, read, resaved, saved, stream};

fn with_columns(mut file: InputFile, names: &[&str]) -> Result<Mesh> {
    file.want_columns(&Vec::from_iter(names.iter().map(|&name| name.to_owned())));
    stream(file)
}

/// Reads the first of some files in one folder.
fn read_among(files: &[(&str, &[u8])], columns: &[&str]) -> Result<Mesh> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    with_columns(InputFile::new(folder.path().join(files[0].0)), columns)
}

fn column(mesh: &Mesh, at: usize) -> Vec<f64> {
    mesh.vertices.iter().map(|(_, values)| values[at]).collect()
}

#[track_caller]
fn assert_points(mesh: &Mesh, first: u64) {
    let found = mesh.vertices.iter().map(|(id, values)| (*id, &values[..3]));
    assert_eq!(
        Vec::from_iter(found),
        Vec::from_iter((first..).zip(POINTS.iter().map(|it| &it[..])))
    );
}

#[test]
fn meshes_that_vtk_and_netcdf_wrote() {
    for &(name, bytes) in WRITTEN.iter().filter(|(name, _)| !name.ends_with("tif")) {
        let mesh = read_among(&[("mesh", bytes)], &["level", "part"]).unwrap();
        assert_points(&mesh, 0);
        assert_eq!(mesh.faces, Vec::from_iter((0..).zip(FACES.map(Vec::from))), "{name}");
        assert_eq!(format!("{:?}", column(&mesh, 3)), "[0.5, NaN, 2.5, 3.5, 4.5]", "{name}");
        assert_eq!(mesh.face_values, [7.0, -8.0], "{name}");
        assert_eq!(read("a.gz", gzip(bytes)).unwrap(), read(name, bytes).unwrap());
        if !name.ends_with("nc") {
            let mesh = read_among(&[(name, bytes)], &["flow_speed_3"]).unwrap();
            assert_eq!(column(&mesh, 3), POINTS.map(|point| 2.0 * point[2]), "{name}");
        }
    }
}

#[test]
fn rasters_that_gdal_wrote() {
    let cells = (0..18).flat_map(|row| (0..20).map(move |column| [column, row].map(f64::from)));
    let shown = cells.filter(|[column, row]| column + row > 2.0);
    let vertex = |[x, y]: [f64; 2]| vec![101.0 + 2.0 * x, 49.0 - 2.0 * y, 100.0 * y + x];
    let expected = Vec::from_iter(shown.map(|at| ((20.0 * at[1] + at[0]) as u64, vertex(at))));
    for &(name, bytes) in WRITTEN.iter().filter(|(name, _)| name.ends_with("tif")) {
        let mut mesh = read("raster", bytes).unwrap();
        mesh.vertices.sort_by_key(|vertex| vertex.0);
        assert_eq!(mesh.vertices, expected, "{name}");
    }
}

#[test]
fn dhi() {
    let mesh = read_among(&[("mesh", DHI.as_bytes())], &["code"]).unwrap();
    assert_points(&mesh, 1);
    assert_eq!(mesh.faces, [(1, vec![1, 2, 3, 4]), (2, vec![2, 5, 3])]);
    assert_eq!(column(&mesh, 3), [1.0, 0.0, 0.0, 2.0, 2.0]);
    assert_eq!(mesh.schema.crs.as_deref(), Some("EPSG:32633"));
    assert_eq!(read("a", DHI.replace("100079 1000 ", "")).unwrap(), read("a", DHI).unwrap());
    assert_rejected(read("a.mesh", DHI.replace("2 5 3 0", "2 6 3 0")), Line(9), "vertex 6");
    assert_rejected(read("a.mesh", DHI.replace(" 5 U", " 999999999 U")), Line(1), "announced");
}

#[test]
fn either_file_of_triangle_leads_to_the_other() {
    let files = [("a.node", NODE.as_bytes()), ("a.ele", ELE.as_bytes())];
    let columns = ["marker", "face_attribute_1"];
    let mesh = read_among(&files, &columns).unwrap();
    assert_points(&mesh, 1);
    assert_eq!(column(&mesh, 3), [1.0, 0.0, 0.0, 2.0, 2.0]);
    assert_eq!(mesh.faces, [(1, vec![1, 3, 4]), (2, vec![2, 5, 3])]);
    assert_eq!(mesh.face_values, [0.5, 7.0]);
    for ((how, nodes), (_, triangles)) in resaved(NODE).into_iter().zip(resaved(ELE)) {
        let found = read_among(&[("a.ele", &triangles), ("a.node", &nodes)], &columns);
        assert_eq!(found.unwrap(), mesh, "{how}");
    }
    assert_rejected(read("points.txt", NODE), Whole, "its .ele file is not beside it");
}

#[test]
fn selafin_at_each_time_step() {
    let at = |step: i64, bytes: &[u8]| {
        saved("mesh", bytes, |path| {
            with_columns(InputFile::new(path).time(step), &["free_surface"])
        })
    };
    let bytes = selafin();
    for (step, level) in [(1, 0.0), (2, 60.0), (-1, 60.0), (-2, 0.0)] {
        let mesh = at(step, &bytes).unwrap();
        assert_points(&mesh, 1);
        assert_eq!(column(&mesh, 3), [level; 5]);
    }
    assert_rejected(at(3, &bytes), Whole, "--time from 1 to 2");
    assert_rejected(at(2, &bytes[..bytes.len() - 9]), Whole, "--time from 1 to 1");
    assert_rejected(at(1, &bytes[..280]), Byte(256), "ends within the elements");
}

#[test]
fn esri_ascii() {
    let mesh = read("grid.txt", ESRI_ASCII).unwrap();
    assert_eq!(column(&mesh, 2), [1.5, 2.0, -4.0, 5.0, 6.0]);
    assert_eq!(mesh.vertices[4], (5, vec![15.0, -19.5, 6.0]));
    let others = [
        ESRI_ASCII.to_uppercase(),
        ESRI_ASCII.replace('.', ","),
        ESRI_ASCII.replace("\n-4", " -4").replace("1.5 ", "1.5\n"),
        ESRI_ASCII.replace("-9999", "nan"),
        ESRI_ASCII.replace("cellsize 2", "dx 2\ndy 2"),
        ESRI_ASCII.replace("xllcorner 10", "xllcenter 11"),
    ];
    for text in others {
        assert_eq!(read("a.asc", &text).unwrap(), mesh, "{text}");
    }
    let changed = |from: &str, to: &str| read("a.asc", ESRI_ASCII.replace(from, to));
    assert_rejected(changed(" 6\n", ""), Line(8), "a height in row 2 of 2, but the file ends");
    assert_rejected(changed("5e0", "five"), Line(8), "five");
    assert_rejected(changed(" 6\n", " 6\n7"), Line(9), "more than 3 by 2 cells");
    assert_rejected(changed("cellsize 2\n", ""), Line(6), "cellsize or dx");
    assert_rejected(changed("nrows 2", "nrows 1e11"), Line(7), "cells are announced");
    assert_rejected(changed("cellsize 2", "cellsize 0"), Whole, "no area");
    assert_eq!(read("points.asc", "0 0 1\n4 0 2\n0 4 3\n").unwrap().faces.len(), 1);
}

#[test]
fn a_side_file_scales_any_raster() {
    let beside =
        |side: &[u8]| read_among(&[("a.asc", ESRI_ASCII.as_bytes()), ("a.asc.aux.xml", side)], &[]);
    for (how, side) in resaved(AUX_XML).into_iter().filter(|(how, _)| *how != "comments") {
        let mesh = beside(&side).unwrap();
        assert_eq!(column(&mesh, 2), [100.15, 100.2, 99.6, 100.5, 100.6], "{how}");
        assert_eq!(mesh.schema.crs.as_deref(), Some("EPSG:3067"));
    }
    assert_rejected(beside(AUX_XML.replace("0.1", "tenth").as_bytes()), Line(5), "Scale");
    assert_rejected(beside(&AUX_XML.as_bytes()[..13]), Line(2), "stops early");
}

#[test]
fn srtm() {
    let mesh = read("s09e120.SRTMGL3.hgt", hgt()).unwrap();
    assert_eq!(column(&mesh, 2), [1.0, 2.0, 4.0, -5.0, 6.0, 7.0, 8.0, 900.0]);
    assert_eq!(
        (&mesh.vertices[0].1[..2], &mesh.vertices[7].1[..2]),
        (&[120.0, -8.0][..], &[121.0, -9.0][..])
    );
    assert_rejected(read("tile.hgt", hgt()), Whole, "as in N44W072.hgt");
    assert_rejected(read("N44W072.hgt", &hgt()[..16]), Byte(16), "no SRTM tile");
}

#[test]
fn text_is_read_however_it_was_saved() {
    let written = |name| str::from_utf8(WRITTEN.iter().find(|it| it.0 == name).unwrap().1).unwrap();
    for text in [DHI, ESRI_ASCII, written("text.vtu"), written("text.vtk")] {
        let expected = read("input", text).unwrap();
        for (how, bytes) in resaved(text) {
            // A blank line has a meaning in a legacy VTK file, and XML has comments of its own.
            let is_valid = !(how == "blank lines" && text.starts_with('#')
                || how == "comments" && text.contains("VTKFile"));
            assert!(!is_valid || read("input", bytes).unwrap() == expected, "{how}: {text}");
        }
    }
}

#[test]
fn words_may_follow_the_version_of_a_vtk_file() {
    let text = str::from_utf8(WRITTEN[0].1).unwrap();
    assert_eq!(
        read("a", text.replacen("5.1", "5.1 by hand", 1)).unwrap(),
        read("a", text).unwrap()
    );
}

#[test]
fn a_note_names_what_is_not_kept() {
    let files: [(&str, Vec<u8>, &str); 7] = [
        ("a.slf", selafin(), "z is BOTTOM; this is time step 1 of 2 (0 s); --columns can add FREE"),
        ("a.vtk", WRITTEN[0].1.into(), "level, flow speed_1 to _3 on vertices, and part on faces"),
        ("a.mesh", DHI.into(), "--columns can add code"),
        ("a.2dm", samples::SMS.into(), "passed over: node strings"),
        ("a.msh", samples::GMSH_2.into(), "passed over: $PhysicalNames, points, lines or solids"),
        ("a.obj", format!("{}vn 0 0 1", samples::OBJ).into(), "passed over: normals"),
        (
            "fort.14",
            format!("{}1 = open boundaries\n2\n2\n1\n2", samples::ADCIRC).into(),
            "boundar",
        ),
    ];
    for (name, bytes, words) in files {
        let built = saved(name, bytes, |path| Builder::new().build_to_vec([InputFile::new(path)]));
        let notes = built.unwrap().1.notes;
        assert!(notes.iter().any(|note| note.contains(words)), "{name}: {notes:?}");
    }
}

#[test]
fn a_small_tiff_may_not_announce_a_huge_raster() {
    let tags: [(u16, u32); 7] =
        [(256, 1 << 16), (257, 1 << 30), (258, 8), (273, 0), (278, 1 << 30), (279, 0), (339, 1)];
    let mut bytes = b"II*\0\x08\0\0\0\x07\0".to_vec();
    for (tag, value) in tags {
        bytes.extend([&tag.to_le_bytes()[..], &[4, 0, 1, 0, 0, 0], &value.to_le_bytes()].concat());
    }
    bytes.extend([0; 4]);
    let files = [("a.tif", &bytes[..]), ("a.tfw", b"1 0 0 -1 0 0")];
    assert_rejected(read_among(&files, &[]), Whole, "values are announced in 98 bytes");
}

#[test]
fn damage_gives_a_mesh_or_an_input_error() {
    let mut random = fastrand::Rng::with_seed(1);
    for (name, whole) in models::all() {
        for round in 0..60 {
            let (mut bytes, at) = (whole.clone(), random.usize(..whole.len()));
            if round % 4 == 0 {
                bytes.truncate(at);
            } else {
                bytes[at] ^= random.u8(1..);
            }
            let result = saved(name, bytes, |path| stream(InputFile::new(path).memory(64 << 20)));
            assert!(
                matches!(result, Ok(_) | Err(Error::Input { .. })),
                "{name} at {at}: {result:?}"
            );
        }
    }
}

#[test]
fn a_file_that_says_it_is_in_degrees_needs_no_option() {
    let across = "3 LONG/LAT\n1 179 0 1 0\n2 -179 0 3 0\n3 179 2 1 0\n1 3 21\n1 1 2 3\n";
    let built = |name: &str, bytes: &[u8], builder: Builder| {
        let (blob, report) =
            saved(name, bytes, |path| builder.build_to_vec([InputFile::new(path)])).unwrap();
        let is_lonlat = Blob::from_bytes(blob).unwrap().mesh().unwrap().is_lonlat();
        assert_eq!(report.notes.iter().any(|note| note.ends_with("with --lonlat")), is_lonlat);
        is_lonlat
    };
    assert!(built("a.mesh", across.as_bytes(), Builder::new()));
    assert!(built("N44W072.hgt", &hgt(), Builder::new()));
    assert!(!built("a.mesh", across.as_bytes(), Builder::new().precision(0.7)));
    assert!(!built("a.mesh", DHI.as_bytes(), Builder::new()));
}

/// The counts are those of `tests/corpus.tsv`.
#[test]
fn real_meshes_build_with_no_option() {
    let files = [
        ("meshes/adcirc_bg_ugrid.nc", 12769, 23860),
        ("meshes/fesom_global.nc", 3140, 5839),
        ("more/dflow_simplebox_hex7_map.nc", 720, 1345),
        ("more/mdal_example_res_fr.slf", 13541, 26000),
        ("more/odense_rough_quads.mesh", 535, 935),
        ("more/bijou_gully_5m.asc", 105 * 77, 2 * 104 * 76),
    ];
    for (name, vertices, triangles) in files {
        let Some(path) = corpus(name) else { return };
        let report = Builder::new().build_to_vec([InputFile::new(path)]).unwrap().1;
        assert_eq!((report.vertices, report.faces), (vertices, triangles), "{name}");
    }
}

/// Counts vertices and faces, and sums the bits of each single-precision `z` times its id from 1.
#[derive(Default)]
struct Tally([u64; 3]);

impl Sink for Tally {
    fn begin(&mut self, _: &Schema) -> Result<()> {
        Ok(())
    }

    fn vertex(&mut self, id: u64, _: [f64; 2], values: &[f64]) -> Result<()> {
        let bits = u64::from((values[0] as f32 + 0.0).to_bits());
        self.0[0] += 1;
        self.0[2] = self.0[2].wrapping_add(bits * (id + 1));
        Ok(())
    }

    fn face(&mut self, _: u64, _: &[u64], _: &[f64]) -> Result<()> {
        self.0[1] += 1;
        Ok(())
    }
}

/// The sums are of the cells as GDAL reads them.
#[test]
fn real_rasters_have_the_cells_that_gdal_reads() {
    let files = [
        ("more/N44W072.hgt", 1201, 1201, 0x4623_90d7_ee99_e000),
        ("more/N44W072.tif", 1201, 1201, 0x4623_90d7_ee99_e000),
        ("more/us_nga_egm96_15.tif", 1440, 721, 0x9fcd_89a7_d667_f6a7),
        ("more/bijou_gully_5m.asc", 105, 77, 0x86_1bb5_4c60_18f6),
    ];
    for (name, columns, rows, sum) in files {
        let (Some(path), mut tally) = (corpus(name), Tally::default()) else { return };
        InputFile::new(path).stream(&mut tally).unwrap();
        assert_eq!(tally.0, [columns * rows, 2 * (columns - 1) * (rows - 1), sum], "{name}");
    }
}
