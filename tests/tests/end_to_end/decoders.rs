//! Leaving out a decoder refuses the blobs that need it, and changes no answer from the others.

use tinpack::{Blob, Profile};
use tinpack_core::decoders::*;
use tinpack_core::{Cursor, Error, Mesh, Result, Storage};
use tinpack_testkit::generate::terrain;
use tinpack_testkit::specimens::specimen;

use crate::support::builder;

/// A triangle and a height.
type Answer = (u64, Result<i64>);

/// The answer at each point of a lattice over the mesh.
fn answers(storage: impl Storage) -> Result<Vec<Option<Answer>>> {
    let mesh = Mesh::open(storage)?;
    let mut cursor = Cursor::new(mesh, vec![0; mesh.workspace_words(0)])?;
    let (column, [min, max]) = (mesh.columns().next().expect("a column")?, mesh.bounds()?);
    let ask = |number: u32| {
        let along =
            |axis: usize, at: u32| min[axis] + (max[axis] - min[axis]) * f64::from(at) / 19.0;
        let [x, y] = [along(0, number % 20), along(1, number / 20)].map(|at| (at * 1e4) as i64);
        let found = cursor.locate(mesh.point_fixed(x, y, 4))?;
        Ok(found.map(|at| (at.face_id().0, mesh.interpolate_fixed(&at, &column, 3))))
    };
    (0..400).map(ask).collect()
}

fn check<const KEPT: u32>(blobs: &[Vec<u8>]) {
    let mut refused = 0;
    for blob in blobs {
        let found = answers(Trimmed::<_, KEPT>(&blob[..]));
        if Mesh::open(&blob[..]).unwrap().decoders().unwrap() & !KEPT == 0 {
            assert_eq!(found, Ok(answers(&blob[..]).unwrap()));
        } else {
            assert_eq!(found, Err(Error::DecoderLeftOut));
            refused += 1;
        }
    }
    assert!((1..blobs.len()).contains(&refused), "{KEPT:#x} refuses {refused}");
}

#[test]
fn each_decoder_is_needed_only_by_the_blobs_that_name_it() {
    let mut holed = terrain(300, 5000, 1);
    let pack = |builder: tinpack::Builder, mesh: &tinpack_testkit::Plain| {
        builder.profile(Profile::Chip).build_to_vec([mesh.source()]).unwrap().0
    };
    let mut blobs = vec![pack(builder(), &holed), pack(builder().precision(7.0), &holed)];
    // Its pieces are not wide, but its grid is.
    blobs.push(pack(builder(), &terrain(3000, 1 << 31, 2)));
    holed.heights.iter_mut().step_by(9).for_each(|z| *z = f64::NAN);
    blobs.push(pack(builder(), &holed));
    blobs.extend(["catalog", "wide", "predicted", "longitudes"].map(specimen));

    let folder = tempfile::tempdir().unwrap();
    let raster = folder.path().join("cells.asc");
    let header = "ncols 3\nnrows 3\nxllcorner 0.1\nyllcorner 0.2\ncellsize 0.000833333333333333\n";
    std::fs::write(&raster, format!("{header}1 5 2\n7 3 9\n4 8 6\n")).unwrap();
    let (cells, _) = builder().build_to_vec([tinpack::read::InputFile::new(raster)]).unwrap();
    assert!(Blob::from_bytes(cells.clone()).unwrap().summary().unwrap().cell.is_some());
    blobs.push(cells);

    check::<{ !DECIMALS }>(&blobs);
    check::<{ !CELLS }>(&blobs);
    check::<{ !RIM }>(&blobs);
    check::<{ !LONLAT }>(&blobs);
    check::<{ !MISSING }>(&blobs);
    check::<{ !PREDICTED }>(&blobs);
    check::<{ !WIDE }>(&blobs);
    check::<{ !SHAPES }>(&blobs);
}
