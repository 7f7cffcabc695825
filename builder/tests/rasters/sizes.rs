//! What real rasters come to.

use std::io::Write;
use std::path::{Path, PathBuf};

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Profile};

use crate::sheet::{Sheet, heights};

const GEOID: &str = "more/us_nga_egm96_15.tif";

fn corpus(name: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("TINPACK_CORPUS").map(PathBuf::from);
    if folder.is_none() {
        std::io::stderr().write_all(b"skipped: TINPACK_CORPUS is not set\n").unwrap();
    }
    Some(folder?.join(name))
}

/// The raster as the `tiff` crate reads it.
fn sheet(path: &Path) -> Sheet {
    let mut decoder = Decoder::new(std::fs::File::open(path).unwrap()).unwrap();
    let size = <[u32; 2]>::from(decoder.dimensions().unwrap()).map(|count| count as usize);
    let cell = decoder.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap();
    let tie = decoder.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap();
    let keys = decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap();
    let is_point = keys.chunks(4).any(|key| key == [1025, 0, 1, 2]);
    let half = if is_point { 0.0 } else { 0.5 };
    let heights = match decoder.read_image().unwrap() {
        DecodingResult::I16(cells) => cells.into_iter().map(f64::from).collect(),
        DecodingResult::F32(cells) => cells.into_iter().map(f64::from).collect(),
        DecodingResult::F64(cells) => cells,
        _ => panic!("{path:?} has another type"),
    };
    let first = [tie[3] + half * cell[0], tie[4] - half * cell[1]];
    Sheet { first, cell: [cell[0], cell[1]], size, heights }
}

#[track_caller]
fn assert_within(blob: &Blob, middles: &[[f64; 2]], right: &[f64], error: f64) {
    for ((z, right), at) in heights(blob, middles).into_iter().zip(right).zip(middles) {
        // The build takes a 32-bit float for its shortest decimal.
        assert!((z - right).abs() <= error + 1e-5, "{z} for {right} at {at:?}");
    }
}

#[track_caller]
fn assert_sizes(name: &str, error: f64, [balanced, small]: [usize; 2]) {
    let Some(path) = corpus(name) else { return };
    let build = |profile: Profile, most: usize| {
        let file = InputFile::new(&path).max_error(error);
        let (bytes, _) = Builder::new().profile(profile).build_to_vec([file]).unwrap();
        assert!(bytes.len() <= most, "{} bytes in {profile}", bytes.len());
        Blob::from_bytes(bytes).unwrap()
    };
    let sheet = sheet(&path);
    assert_within(&build(Profile::Balanced, balanced), &sheet.middles(), &sheet.heights, error);
    build(Profile::Small, small).verify().unwrap();
}

#[test]
fn mountains_at_five_metres() {
    assert_sizes("terrain/startin_dem_01.tif", 5.0, [75_000, 50_000]);
}

#[test]
fn an_srtm_tile_at_ten_metres() {
    assert_sizes("more/N44W072.tif", 10.0, [375_000, 250_000]);
}

#[test]
fn a_geoid_at_one_metre() {
    assert_sizes(GEOID, 1.0, [90_000, 60_000]);
}

#[test]
fn a_geoid_answers_everywhere() {
    let Some(path) = corpus(GEOID) else { return };
    let file = InputFile::new(&path).max_error(1.0);
    let (bytes, _) = Builder::new().lonlat(true).build_to_vec([file]).unwrap();
    // The last column is the first again.
    let middles = Sheet::new([-180.0, 90.0], [0.25; 2], [1441, 721], |_| 0.0).middles();
    let cells = sheet(&path).heights;
    let rows = cells.chunks(1440).flat_map(|row| row.iter().chain(&row[..1]).copied());
    assert_within(&Blob::from_bytes(bytes).unwrap(), &middles, &Vec::from_iter(rows), 1.0);
}
