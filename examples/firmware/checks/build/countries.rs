//! The geofence's blob, and its sets of queries.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Feature, Schema, Sink, Source};

use crate::workloads::{corpus_file, write_queries};
use crate::{Result, fence};

const QUERIES: usize = 1000;
const FILES: [&str; 5] =
    ["countries.tin", "world.queries", "land.queries", "border.queries", "margin.queries"];

/// The points of every ring.
struct Corners(Vec<[f64; 2]>);

impl Sink for Corners {
    fn begin(&mut self, _: &Schema) -> tinpack::Result<()> {
        Ok(())
    }

    fn vertex(&mut self, _: u64, position: [f64; 2], _: &[f64]) -> tinpack::Result<()> {
        self.0.push(position);
        Ok(())
    }

    fn face(&mut self, _: u64, _: &[u64], _: &[f64]) -> tinpack::Result<()> {
        Ok(())
    }

    fn feature(&mut self, feature: &Feature) -> tinpack::Result<()> {
        self.0.extend(feature.polygons.iter().flatten().flatten());
        Ok(())
    }
}

pub fn write(out: &Path) -> Result<()> {
    let Some(source) = corpus_file("polygons/ne_50m_admin_0_countries.geojson", out, FILES)? else {
        return Ok(());
    };
    let blob =
        Blob::from_bytes(Builder::new().label("NAME").build_to_vec([InputFile::new(&source)])?.0)?;
    let (map, mut corners, mut rng) = (blob.map()?, Corners(Vec::new()), Rng::with_seed(1));
    InputFile::new(source).stream(&mut corners)?;
    let mut near = |_| {
        corners.0[rng.usize(..corners.0.len())]
            .map(|at| (at * 1e7) as i32 + rng.i32(-100_000..=100_000))
    };
    let border: Vec<_> = (0..QUERIES).map(&mut near).collect();
    let mut world =
        std::iter::repeat_with(|| [1_800_000_000, 900_000_000].map(|most| rng.i32(-most..most)));
    let anywhere = world.by_ref().take(QUERIES).collect();
    let land = world.filter(|&at| fence::country(&map, at) != Ok(None)).take(QUERIES).collect();

    fs::write(out.join(FILES[0]), blob.bytes())?;
    for (name, points) in FILES[1..].iter().zip([anywhere, land, border.clone()]) {
        write_queries(out.join(name), points, |at| fence::country(&map, at))?;
    }
    write_queries(out.join(FILES[4]), border, |at| fence::margin(&map, at))
}
