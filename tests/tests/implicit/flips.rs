//! Making a mesh far from Delaunay. The benchmarks use this too.

use tinpack_testkit::Plain;
use tinpack_testkit::oracle::{CornerTable, turn};

/// A counter-clockwise mesh after `count` random flips, each of which leaves it a triangulation.
pub fn flipped(mut mesh: Plain, count: usize, seed: u64) -> Plain {
    let (mut across, mut rng) = (CornerTable::new(&mesh).across, fastrand::Rng::with_seed(seed));
    let mut done = 0;
    while done < count {
        let (one, at) = (rng.usize(..across.len()), rng.usize(..3));
        let Some(two) = across[one][at] else { continue };
        let back = across[two].iter().position(|&face| face == Some(one)).unwrap();
        let ([a, b, c], d) =
            ([0, 1, 2].map(|step| mesh.triangles[one][(at + step) % 3]), mesh.triangles[two][back]);
        let faces = [[a, b, d], [a, d, c]];
        if faces.iter().any(|face| turn(face.map(|vertex| mesh.points[vertex as usize])) <= 0.0) {
            continue;
        }
        let [ca, ab] = [1, 2].map(|step| across[one][(at + step) % 3]);
        let [bd, dc] = [1, 2].map(|step| across[two][(back + step) % 3]);
        [mesh.triangles[one], mesh.triangles[two]] = faces;
        (across[one], across[two]) = ([bd, Some(two), ab], [dc, ca, Some(one)]);
        for (outer, old, new) in [(bd, two, one), (ca, one, two)] {
            let links = outer.map_or(&mut [][..], |outer| &mut across[outer]);
            links.iter_mut().find(|link| **link == Some(old)).map(|link| link.replace(new));
        }
        done += 1;
    }
    mesh
}
