//! `tinpack export` of a window, and as a raster.

use std::collections::BTreeSet;
use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Export};
use tinpack_testkit::{Plain, Streamed, files, generate, oracle};

use crate::support::{SQUARE, Site, assert_has};

/// A GeoTIFF as another library reads it.
struct Image {
    width: usize,
    corner: [f64; 2],
    cell: f64,
    is_double: bool,
    cells: Vec<f64>,
    keys: Vec<u16>,
}

impl Image {
    fn export(site: &Site, options: &str) -> Self {
        site.run(0, &format!("export out.tin -o a.TIF {options}"));
        let mut tiff = Decoder::new(Cursor::new(site.read("a.TIF"))).unwrap();
        assert_eq!(tiff.get_tag_ascii_string(Tag::GdalNodata).unwrap(), "nan");
        let tie = tiff.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap();
        let (cells, is_double) = match tiff.read_image().unwrap() {
            DecodingResult::F32(cells) => (cells.into_iter().map(f64::from).collect(), false),
            DecodingResult::F64(cells) => (cells, true),
            _ => panic!("the cells are not floats"),
        };
        Self {
            width: tiff.dimensions().unwrap().0 as usize,
            corner: [tie[3], tie[4]],
            cell: tiff.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap()[0],
            keys: tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default(),
            is_double,
            cells,
        }
    }

    fn middle(&self, cell: usize) -> [f64; 2] {
        let [column, row] = [cell % self.width, cell / self.width].map(|at| at as f64 + 0.5);
        [self.corner[0] + column * self.cell, self.corner[1] - row * self.cell]
    }

    /// Every cell is what a cursor finds at its middle. Returns how many have a value.
    fn assert_located(&self, site: &Site, column: &str, tolerance: f64) -> usize {
        let blob = Blob::open(site.path("out.tin")).unwrap();
        let mut locator = blob.locator().unwrap();
        let column = locator.column(column).unwrap();
        for (cell, &value) in self.cells.iter().enumerate() {
            let found = locator.locate(self.middle(cell)).unwrap().and_then(|it| it.value(column));
            let agrees = found.map_or(value.is_nan(), |found| (found - value).abs() <= tolerance);
            assert!(agrees, "{:?}: {value} for {found:?}", self.middle(cell));
        }
        self.cells.iter().filter(|value| !value.is_nan()).count()
    }
}

fn holed_terrain() -> Plain {
    generate::eroded(generate::terrain(1500, 1000, 1), 0.2, 2)
}

#[test]
fn a_cell_is_the_height_at_its_middle() {
    let mesh = holed_terrain();
    let site = Site::packed(&files::off_text(&mesh), "");
    // Middles at whole numbers fall on vertices and edges, and the window has blank tiles.
    for options in ["--cell 3.7", "--cell 2 --window 601,901,1701,1001", "--cell 400"] {
        let image = Image::export(&site, options);
        assert!(image.assert_located(&site, "z", 1e-3) > 0 && !image.is_double);
        for cell in (0..image.cells.len()).step_by(97) {
            let point = image.middle(cell);
            let faces = oracle::holding(&mesh, point);
            match faces.first().map(|&face| oracle::height(&mesh, face, point)) {
                Some(height) => assert!((image.cells[cell] - height).abs() < 1e-3),
                None => assert!(image.cells[cell].is_nan()),
            }
        }
    }
    let bytes = site.read("a.TIF");
    Image::export(&site, "--cell 400 --threads 1");
    assert_eq!(site.read("a.TIF"), bytes);

    let blob = Blob::open(site.path("out.tin")).unwrap();
    let raster = blob.raster(&Export::new().cell(3.7)).unwrap();
    let image = Image::export(&site, "--cell 3.7");
    assert_eq!((raster.width, raster.corner), (image.width, image.corner));
    let singles = |cells: &[f64]| Vec::from_iter(cells.iter().map(|&it| (it as f32).to_bits()));
    assert_eq!(singles(&raster.values), singles(&image.cells));
}

#[test]
fn a_raster_has_its_crs_and_the_digits_that_its_column_needs() {
    let site = Site::packed(SQUARE, "");
    let heights = Image::export(&site, "--cell 1");
    assert_eq!((heights.corner, &heights.cells[..]), ([-1.0, 1.0], &[9.5, 11.5, 8.5, 10.5][..]));
    assert!(heights.keys.chunks(4).any(|key| key == [2048, 0, 1, 4326]), "{:?}", heights.keys);
    let depths = Image::export(&site, "--cell 0.3 --column depth");
    assert!(depths.is_double && depths.assert_located(&site, "depth", 1e-11) > 30);
    assert_eq!(Image::export(&site, "--cell 1 --column label").cells, [42.0; 4]);
}

#[test]
fn a_raster_crosses_the_seam_and_leaves_out_missing_values() {
    let grid = "t\n2 4\n1 170 0 1\n2 -170 0 3\n3 -170 10 -99\n4 170 10 1\n1 3 1 2 4\n2 3 2 3 4\n";
    let site = Site::packed(grid, "--format adcirc --lonlat --nodata -99");
    let image = Image::export(&site, "--cell 1 --window 175,0,-175,10");
    assert_eq!((image.width, image.corner), (10, [175.0, 10.0]));
    assert_eq!(image.assert_located(&site, "z", 1e-6), 50);
}

#[test]
fn a_wrong_request_is_refused_before_any_work() {
    let site = Site::packed(SQUARE, "");
    for (options, said) in [
        ("a.tif", "give --cell"),
        ("a.tif --cell 0", "above zero"),
        ("a.tif --cell -1", "above zero"),
        ("a.tif --cell nan", "above zero"),
        ("a.tif --cell 1e-9", "at most 2^38 cells"),
        ("a.tif --cell 1 --column salt", "choose among"),
        ("a.tif --cell 1 --window 1,1,0,2", "no area"),
        ("a.ply --window 0,0,1,0", "no area"),
        ("a.ply --cell 1", "end a.ply in .tif"),
    ] {
        assert_has(&site.run(2, &format!("export out.tin -o {options}")).err, &[said]);
    }
    assert_eq!(site.names(), ["in", "out.tin"]);
    for options in ["a.tif --cell 1", "a.ply"] {
        let said = site.run(0, &format!("export out.tin --window 5,5,6,6 -o {options}"));
        assert_has(&said.err, &["warning", "-1,-1,1,1"]);
    }
}

#[test]
fn a_window_has_just_the_triangles_that_touch_it() {
    // Enough for several zones, whose copies of a vertex must become one again.
    let mesh = generate::terrain(9000, 1000, 3);
    let site = Site::new();
    Builder::new().keep_ids(true).build([mesh.source()], site.path("out.tin")).unwrap();
    assert!(site.info("out.tin")["zones"].as_u64().unwrap() > 1);
    for [min, max] in [[[0.0, 480.0], [1000.0, 520.0]], [[490.5, -9.0], [490.6, 2000.0]]] {
        let window = [min, max].as_flattened().iter().map(f64::to_string).collect::<Vec<_>>();
        site.run(0, &format!("export out.tin -o part.ply --window {}", window.join(",")));
        let part = Streamed::new(InputFile::new(site.path("part.ply")));
        let touches = |&face: &usize| oracle::touches_box(mesh.corners(face), min, max);
        let expected = BTreeSet::from_iter((0..mesh.triangles.len()).filter(touches));
        let found = part.faces.iter().map(|(.., values)| values[0] as usize);
        assert_eq!(
            (part.faces.len(), BTreeSet::from_iter(found)),
            (expected.len(), expected.clone())
        );
        let used = BTreeSet::from_iter(expected.iter().flat_map(|&face| mesh.triangles[face]));
        assert_eq!(part.vertices.len(), used.len());
        for (_, corners, values) in &part.faces {
            for (_, at, z) in corners.iter().map(|&corner| &part.vertices[corner as usize]) {
                let own = mesh.triangles[values[0] as usize].map(|vertex| vertex as usize);
                assert!(own.iter().any(|&it| (mesh.points[it], mesh.heights[it]) == (*at, z[0])));
            }
        }
    }
}

#[test]
fn a_window_of_a_map_has_the_features_that_touch_it() {
    let feature = |name: &str, rings: &str| {
        let geometry = format!(r#"{{"type":"Polygon","coordinates":[{rings}]}}"#);
        format!(r#"{{"type":"Feature","properties":{{"name":"{name}"}},"geometry":{geometry}}}"#)
    };
    let west =
        feature("west", "[[170,0],[178,0],[178,8],[170,8]],[[171,1],[174,1],[174,4],[171,4]]");
    let east = feature("east", "[[178,0],[-174,0],[178,8]]");
    let map = format!(r#"{{"type":"FeatureCollection","features":[{west},{east}]}}"#);
    let site = Site::packed(&map, "--label name --lonlat");
    for (window, expected) in [
        ("175,5,176,6", &[(0, "west")][..]),
        ("172,2,173,3", &[]),
        ("-176,6,-175,7", &[]),
        ("-178,1,-177,2", &[(1, "east")]),
        ("177,3,-179,4", &[(0, "west"), (1, "east")]),
        ("160,-9,-160,20", &[(0, "west"), (1, "east")]),
    ] {
        site.run(0, &format!("export out.tin -o a.geojson --window {window}"));
        let part: serde_json::Value = serde_json::from_slice(&site.read("a.geojson")).unwrap();
        let features = part["features"].as_array().unwrap().iter();
        let found = features
            .map(|it| (it["id"].as_u64().unwrap(), it["properties"]["name"].as_str().unwrap()));
        assert_eq!(Vec::from_iter(found), expected, "{window}");
    }
}
