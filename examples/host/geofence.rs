//! Packs a map from a file, and says when a track enters or leaves one of its zones.

use std::error::Error;

use tinpack::read::InputFile;
use tinpack::{Blob, Builder};

fn main() -> Result<(), Box<dyn Error>> {
    let zones = InputFile::new("examples/data/zones.geojson");
    let (bytes, _report) = Builder::new().label("name").build_to_vec([zones])?;
    let blob = Blob::from_bytes(bytes)?;
    let mut locator = blob.locator()?;

    let mut last = None;
    for step in 0..60 {
        let lon = -3.4995 + 0.001 * f64::from(step);
        let found = locator.locate([lon, 54.513])?;
        let zone = found.and_then(|found| found.label()).map(str::to_owned);
        if zone != last {
            println!("{lon:.4}: {}", zone.as_deref().unwrap_or("no zone"));
        }
        last = zone;
    }
    Ok(())
}
