//! From the sources' records to a checked surface: ids are resolved, equal points welded, polygons
//! split if the layout wants triangles, and unused vertices left out. Nothing changes its order.

use super::intake::{self, Raw};
use super::topology::{NONE, Topology};
use super::{Class, Surface, fault};
use crate::input::weld::{Fate, Welder};
use crate::model::report::Tally;
use crate::model::source::SourceKey;
use crate::support::polygon;
use crate::{Builder, Dirt, Error, Place, Result, Source};

/// The vertex that each one is welded to, or else itself, and how many are welded.
fn weld(raw: &Raw, tally: &mut Tally) -> (Vec<u32>, u64) {
    let vertices = &raw.vertices;
    let mut welded = 0;
    let mut kept: Vec<u32> = (0..vertices.keys.len() as u32).collect();
    let mut sorted: Vec<_> =
        kept.iter().map(|&vertex| (vertices.point(vertex).map(f64::to_bits), vertex)).collect();
    sorted.sort_unstable();
    let mut welder = Welder::default();
    let mut values = Vec::new();
    for (place, vertex) in sorted {
        let key = vertices.keys[vertex as usize];
        values.clear();
        values.extend(vertices.row(vertex)[2..].iter().map(|value| value.to_bits()));
        match welder.next((place, &values), (SourceKey(key).input(), vertex.into()), &raw.weld) {
            Fate::Welded(earlier) => (kept[vertex as usize], welded) = (earlier as u32, welded + 1),
            Fate::Duplicate => tally.of(Dirt::DuplicateVertex).add(key),
            Fate::Conflicting => tally.of(Dirt::ConflictingVertex).add(key),
            Fate::First => {}
        }
    }
    (kept, welded)
}

/// Each vertex's source key, with the vertex that stands for it, sorted.
fn by_key(raw: &Raw, kept: &[u32], tally: &mut Tally) -> Result<Vec<(u64, u32)>> {
    let mut keys: Vec<_> = raw.vertices.keys.iter().copied().zip(kept.iter().copied()).collect();
    keys.sort_unstable();
    for pair in keys.windows(2) {
        let [last, key] = [pair[0].0, pair[1].0];
        if key == last {
            let place = (key, Place::Vertex as _);
            return Err(fault(
                &raw.inputs,
                place,
                "two vertices have this id",
                "give each its own",
            ));
        } else if !raw.sampled
            && key > last + 1
            && SourceKey(key).input() == SourceKey(last).input()
        {
            tally.of(Dirt::IdGap).add(key);
        }
    }
    Ok(keys)
}

fn find(keys: &[(u64, u32)], key: u64) -> Option<u32> {
    let guess = usize::try_from(key.wrapping_sub(keys.first()?.0)).ok().and_then(|at| keys.get(at));
    let search = || keys.binary_search_by_key(&key, |found| found.0).ok().map(|at| &keys[at]);
    guess.filter(|found| found.0 == key).or_else(search).map(|found| found.1)
}

fn has_no_area(points: [[f64; 3]; 3]) -> bool {
    (0..3).all(|axis| {
        let [a, b, c] = points.map(|at| robust::Coord { x: at[axis], y: at[(axis + 1) % 3] });
        robust::orient2d(a, b, c) == 0.0
    })
}

/// The faces as the layout wants them.
struct Faces {
    /// Where each one's corners start, and where the last one's end.
    starts: Vec<u32>,
    corners: Vec<u32>,
    /// The source's face behind each.
    sources: Vec<u32>,
}

fn faces(
    builder: &Builder,
    (raw, keys): (&Raw, &[(u64, u32)]),
    class: &Class,
    tally: &mut Tally,
) -> Result<Faces> {
    let mut faces = Faces { starts: vec![0], corners: Vec::new(), sources: Vec::new() };
    let mut unread = &raw.corners[..];
    let mut ring = Vec::new();
    for (face, (&size, &key)) in raw.sizes.iter().zip(&raw.faces.keys).enumerate() {
        if face % (1 << 15) == 0 || size > 256 {
            builder.report("joining", face as u64, Some(raw.sizes.len() as u64))?;
        }
        ring.clear();
        for &corner in unread.split_off(..usize::from(size)).unwrap_or_default() {
            ring.push(find(keys, corner).ok_or_else(|| {
                let cause = format!("there is no vertex {}", SourceKey(corner).id());
                fault(&raw.inputs, (key, Place::Face), cause, "add the vertex, or correct the face")
            })?);
        }
        let mut add = |corners: &[u32], tally: &mut Tally| {
            if let &[a, b, c] = corners
                && has_no_area([a, b, c].map(|vertex| raw.vertices.point(vertex)))
            {
                tally.of(Dirt::ZeroArea).add(key);
            }
            faces.corners.extend(corners);
            faces.starts.push(faces.corners.len() as u32);
            faces.sources.push(face as u32);
        };
        // Some formats write a triangle as a quad with one corner twice.
        let repeats = |at: usize| ring[at] == ring[(at + 1) % ring.len()];
        if (0..ring.len()).filter(|&at| !repeats(at)).count() >= 3 {
            ring.dedup();
            ring.truncate(ring.len() - usize::from(ring.first() == ring.last()));
        }
        if ring.len() == 3 {
            add(&ring, tally);
            continue;
        }
        let ids: Vec<u64> = ring.iter().map(|&vertex| vertex.into()).collect();
        let points: Vec<_> = ring.iter().map(|&vertex| raw.vertices.point(vertex)).collect();
        let split = polygon::split(&ids, &points);
        if class.polygons {
            add(&ring, tally);
        } else {
            split.triangles.iter().for_each(|triangle| add(&triangle.map(|at| ring[at]), tally));
        }
        if split.crossed_in_space && !class.polygons {
            tally.of(Dirt::CrossedFace).add(key);
        }
    }
    Ok(faces)
}

/// Leaves out the vertices that no corner names, and renumbers the corners.
fn drop_unused(raw: &mut Raw, kept: &[u32], corners: &mut [u32], tally: &mut Tally) {
    let mut numbers = vec![NONE; kept.len()];
    let mut used = Vec::new();
    corners.iter().for_each(|&vertex| numbers[vertex as usize] = 0);
    for (vertex, number) in (0..).zip(&mut numbers) {
        if *number == 0 {
            *number = used.len() as u32;
            used.push(vertex);
        } else if kept[vertex as usize] == vertex {
            tally.of(Dirt::UnusedVertex).add(raw.vertices.keys[vertex as usize]);
        }
    }
    corners.iter_mut().for_each(|vertex| *vertex = numbers[*vertex as usize]);
    raw.vertices.select(&used);
}

/// Reads `sources`, and refuses them unless they are in `class`.
pub fn load(builder: &Builder, sources: &mut [&mut dyn Source], class: &Class) -> Result<Surface> {
    let mut raw = intake::read(builder, sources, class)?;
    let mut tally = Tally::default();
    if raw.sizes.is_empty() {
        let remedy = "give a mesh, or use --layout pieces";
        return Err(Error::input(&raw.inputs[0], Place::Whole, "there are no faces", remedy));
    }
    tally.remarks.merge(&raw.remarks);
    tally.of(Dirt::OtherCrs).merge(&raw.crs.others);
    tally.of(Dirt::DuplicatePoint).merge(&raw.repeated);
    let (kept, welded) = weld(&raw, &mut tally);
    let keys = by_key(&raw, &kept, &mut tally)?;
    let Faces { starts, mut corners, sources } = faces(builder, (&raw, &keys), class, &mut tally)?;
    drop((keys, std::mem::take(&mut raw.corners)));
    drop_unused(&mut raw, &kept, &mut corners, &mut tally);
    raw.faces.select(&sources);
    builder.report("checking", 0, None)?;
    let Raw { inputs, vertices, faces, crs, .. } = raw;
    let checked =
        Topology::new(vertices.keys.len(), starts, corners).and_then(|(topology, census)| {
            class.check(&topology, &census).map(|()| (topology, census))
        });
    let (topology, census) = checked.map_err(|violation| {
        violation.explain(builder.recipe.layout, &inputs, [&vertices.keys, &faces.keys])
    })?;
    for (dirt, found, keys) in [
        (Dirt::Rewound, &census.rewound[..], &faces.keys),
        (Dirt::Island, &census.parts[1..], &faces.keys),
        (Dirt::Hole, &census.holes[..], &vertices.keys),
    ] {
        found.iter().for_each(|&element| tally.of(dirt).add(keys[element as usize]));
    }
    Ok(Surface { topology, vertices, faces, inputs, crs: crs.name, welded, tally })
}
