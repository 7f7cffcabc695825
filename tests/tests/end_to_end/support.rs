//! Short ways to make a mesh and to ask it something.

use tinpack::{Blob, Builder, Location};
use tinpack_core::raw::{Container, Section};
use tinpack_testkit::Plain;

pub fn builder() -> Builder {
    Builder::new().threads(1)
}

pub fn plain(points: &[[f64; 2]], heights: &[f64], triangles: &[[u32; 3]]) -> Plain {
    Plain { points: points.to_vec(), heights: heights.to_vec(), triangles: triangles.to_vec() }
}

pub fn locate(blob: &Blob, [x, y]: [f64; 2]) -> Option<Location> {
    blob.cursor(0).unwrap().locate(blob.mesh().unwrap().point(x, y)).unwrap()
}

/// The value of the column `name` at a point.
pub fn value(blob: &Blob, name: &str, point: [f64; 2]) -> Option<f64> {
    let column = blob.mesh().unwrap().column(name).unwrap().unwrap();
    locate(blob, point)
        .map(|location| blob.mesh().unwrap().interpolate(&location, &column).unwrap())
}

/// The float that is read from `digits` times 10^-`places`.
pub fn decimal(digits: i64, places: u32) -> f64 {
    format!("{digits}e-{places}").parse().unwrap()
}

/// A section of a blob, to damage.
pub fn section(bytes: &mut [u8], section: Section) -> &mut [u8] {
    let mut entries = Container { bytes: &*bytes }.entries();
    let entry = entries.find(|entry| entry.id.get() == section as u32).unwrap();
    drop(entries);
    &mut bytes[entry.offset.get() as usize..][..entry.bytes.get() as usize]
}
