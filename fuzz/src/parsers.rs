//! The parsers: each gives sound records, or an error about its input.

use std::fs;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

use tinpack::read::{Format, InputFile, PointBatch, PointFile};
use tinpack::{
    Blob, Builder, Error, Feature, Index, Layout, Profile, Result, Schema, Sink, Source,
};
use tinpack_testkit::maps::{PlainMap, rectangle};
use tinpack_testkit::queries::every_query;
use tinpack_testkit::{Plain, generate};

use crate::scratch;

/// What parts a file from its side files in one input.
pub const NEXT_FILE: &[u8; 4] = b"@@@@";
/// The budget of a reader, which keeps a raster quick to mesh.
const MEMORY: u64 = 1 << 20;
const MAX_CELLS: u64 = 1 << 16;

fn saved(name: &str, bytes: &[u8]) -> PathBuf {
    let path = scratch(name);
    fs::write(&path, bytes).unwrap();
    path
}

fn assert_blames_the_input<T>(result: Result<T>) -> Option<T> {
    match result {
        Ok(value) => Some(value),
        Err(Error::Input { .. } | Error::Options(_)) => None,
        Err(other) => panic!("{other}"),
    }
}

/// Checks each record against the schema, and drops it.
#[derive(Default)]
struct Checker(Option<Schema>);

impl Sink for Checker {
    fn begin(&mut self, schema: &Schema) -> Result<()> {
        assert_eq!(self.0.replace(schema.clone()), None);
        Ok(())
    }

    fn vertex(&mut self, _: u64, _: [f64; 2], values: &[f64]) -> Result<()> {
        assert_eq!(values.len(), self.0.as_ref().unwrap().vertex_columns.len());
        Ok(())
    }

    fn face(&mut self, _: u64, corners: &[u64], values: &[f64]) -> Result<()> {
        assert_eq!(values.len(), self.0.as_ref().unwrap().face_columns.len());
        assert!((3..=4096).contains(&corners.len()));
        Ok(())
    }

    fn feature(&mut self, feature: &Feature) -> Result<()> {
        let mut paths = feature.polygons.iter().flatten().chain(&feature.lines);
        assert!(paths.all(|path| path.as_flattened().iter().all(|at| at.is_finite())));
        Ok(())
    }
}

fn stream(file: InputFile) {
    assert_blames_the_input(file.memory(MEMORY).stream(&mut Checker::default()));
}

/// Whether a raster is too large to be read in the time for one input. A few bytes of a valid TIFF
/// may stand for millions of cells.
fn is_large(file: InputFile) -> bool {
    let cells = Arc::new(AtomicU64::new(0));
    let seen = Arc::clone(&cells);
    let builder = Builder::new().threads(1).progress(move |progress| match progress.total {
        Some(total) if progress.stage == "reading" => {
            seen.store(total, Relaxed);
            ControlFlow::Break(())
        }
        _ => ControlFlow::Continue(()),
    });
    builder.build_to_vec([file.memory(MEMORY)]).is_err() && cells.load(Relaxed) > MAX_CELLS
}

/// The reader of one format. Heights are also thinned, and a model's variables are also read.
pub fn format(format: Format, bytes: &[u8]) {
    let path = saved("input", bytes);
    let file = || InputFile::new(&path).format(format);
    if format == Format::GeoTiff && is_large(file()) {
        return;
    }
    stream(file());
    let with_column = |name: &str, mut file: InputFile| {
        file.want_columns(&[name.to_owned()]);
        stream(file);
    };
    match format {
        Format::Las | Format::GeoTiff | Format::EsriAscii | Format::Xyz if bytes.len() % 4 == 1 => {
            stream(file().max_error(0.5));
        }
        Format::NetCdf | Format::Vtk => {
            ["level", "part"].iter().for_each(|it| with_column(it, file()))
        }
        Format::Selafin => with_column("free_surface", file().time(-1)),
        _ => {}
    }
}

/// A file with those beside it, in the format of the first one's extension.
pub fn files(names: &[&str], mut bytes: &[u8]) {
    for name in names {
        let end = bytes.windows(NEXT_FILE.len()).position(|window| window == NEXT_FILE);
        let path = saved(name, &bytes[..end.unwrap_or(bytes.len())]);
        if bytes.is_empty() && *name != names[0] {
            fs::remove_file(path).unwrap();
        }
        bytes = end.map_or(&[], |end| &bytes[end + NEXT_FILE.len()..]);
    }
    let format = names[0].rsplit('.').next().unwrap().parse().unwrap();
    stream(InputFile::new(scratch(names[0])).format(format));
}

/// A file of any format, built with the options that its first byte picks. The blob must be sound.
pub fn build(bytes: &[u8]) {
    let Some((&choice, bytes)) = bytes.split_first() else { return };
    let file = || InputFile::new(saved("input", bytes));
    if (bytes.starts_with(b"II") || bytes.starts_with(b"MM")) && is_large(file()) {
        return;
    }
    let builder = Builder::new().threads(1).memory(64 << 20).temp_dir(scratch(""));
    let builder = match choice % 12 {
        0 => builder.profile(Profile::Fast),
        1 => builder.profile(Profile::Small),
        2 => builder.piece_size(1).keep_ids(true),
        3 => builder.lonlat(true),
        4 => builder.precision(1.0),
        5 => builder.index(Index::Comparisons),
        6 => builder.index(Index::Grid),
        7 => builder.layout(Layout::Implicit),
        8 => builder.layout(Layout::Optimal),
        9 => builder.layout(Layout::Schnyder4n),
        10 => builder.layout(Layout::Schnyder5n),
        _ => builder,
    };
    let built = builder.build_to_vec([file().memory(MEMORY / 16)]);
    if let Some((bytes, _)) = assert_blames_the_input(built) {
        assert_eq!(every_query(&bytes).corrupt, None);
        Blob::from_bytes(bytes).unwrap().verify().unwrap();
    }
}

/// A zip of any input.
pub fn archive(bytes: &[u8]) {
    stream(InputFile::new(saved("input.zip", bytes)));
}

/// A coordinate reference system, which is compared with another and projected from.
pub fn crs(bytes: &[u8]) {
    let crs = Some(String::from_utf8_lossy(bytes).into_owned());
    let plain = PlainMap::of_polygons([vec![rectangle([8.0, 47.0], [8.01, 47.01])]]);
    let [own, usual] =
        [crs, Some("EPSG:32632".into())].map(|crs| PlainMap { crs, ..plain.clone() });
    let builder = Builder::new().threads(1).memory(64 << 20);
    assert_blames_the_input(builder.build_to_vec([&own, &usual]));
    assert_blames_the_input(builder.to_crs("EPSG:4326").precision(1e-4).build_to_vec([&own]));
}

/// A table of query points.
pub fn points(bytes: &[u8]) {
    let path = saved("points.csv", bytes);
    let named = [["lon", "lat"], ["2", "3"]].map(|[x, y]| PointFile::open_with_axes(&path, x, y));
    let all = named.into_iter().chain([PointFile::open(&path)]);
    for mut file in all.filter_map(assert_blames_the_input) {
        let mut batch = PointBatch::default();
        while assert_blames_the_input(file.read(&mut batch, 3)) == Some(true) {
            for (row, point) in batch.points().iter().enumerate() {
                assert!(point.iter().all(|at| at.is_finite()));
                assert_eq!(batch.fields(row).count(), file.header().len());
            }
        }
    }
}

/// A sample of queries, and the index that is built from it.
pub fn query_sample(bytes: &[u8]) {
    static MESH: LazyLock<Plain> = LazyLock::new(|| generate::terrain(9, 10, 1));
    let sampled = Builder::new().threads(1).query_sample_file(saved("sample.csv", bytes));
    let built = sampled.and_then(|builder| builder.build_to_vec([MESH.source()]));
    if let Some((bytes, _)) = assert_blames_the_input(built) {
        Blob::from_bytes(bytes).unwrap().verify().unwrap();
    }
}

/// A map in the implicit layout, with an overlap. Its table lies beside it.
pub static LABELLED: LazyLock<Blob> = LazyLock::new(|| {
    let ring = |radius: f64| {
        let rim = generate::fan(30).points.into_iter().take(30);
        vec![rim.map(|at| at.map(|it| ((it / 5e6 - 1.0) * radius).round())).collect()]
    };
    let map = PlainMap::of_polygons([ring(2e4), ring(1e4), vec![rectangle([3e4; 2], [4e4; 2])]]);
    let builder = Builder::new().layout(Layout::Implicit).label("name").keep_ids(true);
    builder.build([&map], scratch("map.tin")).unwrap();
    Blob::open(scratch("map.tin")).unwrap()
});

/// The table of labels beside such a map, which an export reads and uses.
pub fn labels(bytes: &[u8]) {
    let blob = &*LABELLED;
    saved("map.tin.csv", bytes);
    assert_blames_the_input(blob.export(scratch("out.geojson")));
}
