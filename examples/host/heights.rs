//! Prints the heights along the diagonal of a mesh, from one batch of points.

use std::error::Error;

use tinpack::Blob;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: heights BLOB")?;
    let blob = Blob::open(path)?;
    let mut locator = blob.locator()?;
    let z = locator.column("z")?;

    let [min, max] = blob.mesh()?.bounds()?;
    let along = |share: f64| [0, 1].map(|axis| min[axis] + share * (max[axis] - min[axis]));
    let points = [0.1, 0.3, 0.5, 0.7, 0.9].map(along);

    let answers = locator.locate_batch(&points)?;
    for ([x, y], found) in points.iter().zip(answers.iter()) {
        match found.and_then(|found| found.value(z)) {
            Some(height) => println!("{x:.3} {y:.3}: {height:.2}"),
            None => println!("{x:.3} {y:.3}: no height"),
        }
    }
    Ok(())
}
