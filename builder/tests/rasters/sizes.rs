//! What real rasters come to.

use std::io::Write;
use std::path::PathBuf;

use tiff::decoder::{Decoder, DecodingResult};
use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Profile};

use crate::sheet::{Sheet, heights};

#[test]
fn a_geoid_is_small_and_answers_everywhere() {
    let Some(corpus) = std::env::var_os("TINPACK_CORPUS").map(PathBuf::from) else {
        return std::io::stderr().write_all(b"skipped: TINPACK_CORPUS is not set\n").unwrap();
    };
    let path = corpus.join("more/us_nga_egm96_15.tif");
    let image = Decoder::new(std::fs::File::open(&path).unwrap()).unwrap().read_image().unwrap();
    let DecodingResult::F32(cells) = image else { panic!("the geoid has floats") };
    let builder = Builder::new().lonlat(true).profile(Profile::Balanced);
    let (bytes, _) = builder.build_to_vec([InputFile::new(path).max_error(1.0)]).unwrap();
    assert!(bytes.len() <= 90_000, "{}", bytes.len());
    // The last column is the first again.
    let middles = Sheet::new([-180.0, 90.0], [0.25; 2], [1441, 721], |_| 0.0).middles();
    for (at, z) in heights(&Blob::from_bytes(bytes).unwrap(), &middles).into_iter().enumerate() {
        let right = f64::from(cells[at / 1441 * 1440 + at % 1441 % 1440]);
        assert!((z - right).abs() <= 1.0 + 1e-5, "{z} for {right} at {:?}", middles[at]);
    }
}
