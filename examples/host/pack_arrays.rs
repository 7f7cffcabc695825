//! Packs a mesh from arrays, with no file, and counts the edges at its apex.

use std::error::Error;

use tinpack::{Arrays, Blob, Builder, Navigate};

fn main() -> Result<(), Box<dyn Error>> {
    let points = [[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0], [5.0, 5.0]];
    let heights = [0.0, 0.0, 0.0, 0.0, 7.5];
    let triangles = [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]];
    let pyramid = Arrays::new(&points, &triangles).vertex_column("z", &heights);

    let (bytes, report) = Builder::new().build_to_vec([pyramid])?;
    println!("{} triangles and {} vertices", report.faces, report.vertices);

    let blob = Blob::from_bytes(bytes)?;
    let mut cursor = blob.cursor(8)?;
    cursor.for_each_vertex(|cursor, vertex| {
        let [x, y, z] = cursor.point(vertex)?;
        if z > 0.0 {
            let edges = Navigate::degree(cursor, vertex)?;
            println!("the apex is at ({x}, {y}, {z}), and has {edges} edges");
        }
        Ok(())
    })?;
    Ok(())
}
