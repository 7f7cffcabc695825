//! A terrain with holes in each profile, and the host's answers at its awkward points.

use std::fs;
use std::path::Path;

use tinpack::{Blob, Builder, Iterators, Profile};

use crate::answers::{Asker, point};
use crate::sample::{Sampler, Xy, stored};
use crate::{Result, c_answers, hills};

/// The cases and the most triangles for each, as the micro:bit's flash has no room for more.
const PROFILES: [(&str, Profile, usize, usize); 3] = [
    ("balanced", Profile::Balanced, 1000, usize::MAX),
    ("fast", Profile::Fast, 250, 2000),
    ("small", Profile::Small, 100, usize::MAX),
];

/// The middle of a boundary edge. Vertices have five decimals, so seven hold it exactly.
fn on_boundary(sampler: &mut Sampler) -> Result<Xy> {
    loop {
        let face = sampler.face()?;
        if sampler.cursor.is_boundary_edge(face, 0)? {
            return sampler.blend(face, [0.0, 0.5, 0.5]);
        }
    }
}

/// In turn: a vertex, an edge, the boundary, an interior point, a hair outside, and anywhere.
fn query(sampler: &mut Sampler, number: usize) -> Result<Xy> {
    let face = sampler.face()?;
    let point = match number % 6 {
        0 => sampler.blend(face, [1.0, 0.0, 0.0])?,
        1 => sampler.blend(face, [0.25, 0.75, 0.0])?,
        2 => on_boundary(sampler)?,
        3 => sampler.blend(face, [0.31, 0.17, 0.52])?,
        4 => {
            let [x, y] = on_boundary(sampler)?;
            for beside in [[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]] {
                if !sampler.hits(beside)? {
                    return Ok(beside);
                }
            }
            return Err("no point beside the boundary is outside".into());
        }
        _ => return sampler.in_box(50_000),
    };
    if sampler.hits(point)? { Ok(point) } else { Err(format!("the host misses {point:?}").into()) }
}

pub fn write(out: &Path) -> Result<()> {
    for (name, profile, count, triangles) in PROFILES {
        let kept =
            hills::triangles().zip(0..).filter(|(_, number)| number % 211 > 2).take(triangles);
        let source = Iterators::new(hills::vertices(), kept.map(|(triangle, _)| triangle));
        let blob = Blob::from_bytes(Builder::new().profile(profile).build_to_vec([source])?.0)?;
        fs::write(out.join(format!("{name}.odd")), [&[0], blob.bytes()].concat())?;

        let mut workspace = vec![0; blob.mesh()?.workspace_words(256)];
        let mut asker = Asker::open(blob.bytes(), &mut workspace)?;
        let (mut sampler, mut cases) = (Sampler::new(&blob), Vec::new());
        for number in 0..count {
            let at = query(&mut sampler, number)?;
            let digests = [asker.fixed(at)?, asker.floating(at)?, asker.navigation(at)?];
            cases.extend(stored(at).chain(digests.into_iter().flat_map(u64::to_le_bytes)));
        }
        if profile == Profile::Balanced {
            let points = cases.as_chunks().0.iter().step_by(4).copied().map(point);
            c_answers::write(out, &blob, points)?;
        }
        fs::write(out.join(format!("{name}.cases")), cases)?;
    }
    Ok(())
}
