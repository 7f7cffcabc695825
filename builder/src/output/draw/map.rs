//! A map's scene: a path for each region or line, in a colour that its neighbours do not have.
//!
//! Features with one label share a colour. Each overlap is a region of its own, and darker.

use std::collections::{BTreeMap, BTreeSet};

use tinpack_core::raw::Xy;

use super::palette::{Colour, INK, mix, rgb};
use super::scene::{Fill, Mark, Scene, Stroke};
use super::trace::{self, LatticePoint};
use super::view::View;
use crate::model::arrangement::Arrangement;
use crate::model::blob::RawBlob;
use crate::model::codec::{Outline, Unpacked};
use crate::{Kind, Result};

const COLOURS: [u32; 9] =
    [0xf2b5a0, 0xa9cfe8, 0xc3dfa0, 0xf7dd95, 0xcdb8e3, 0x9fd8c8, 0xf3bdd3, 0xdcc9a5, 0xb4bfea];

struct MapPainter<'a> {
    view: &'a View,
    scene: Scene,
}

pub fn scene(blob: &RawBlob, view: &View) -> Result<Scene> {
    let mut painter = MapPainter { view, scene: Scene::new(view.size) };
    blob.unpack(&mut painter).map(|()| painter.scene)
}

/// The features in a cover.
fn members(map: &Arrangement, cover: u32) -> Vec<u32> {
    match cover.checked_sub(1) {
        None => Vec::new(),
        Some(feature) if feature < map.features => vec![feature],
        Some(later) => {
            map.overlaps.get((later - map.features) as usize).cloned().unwrap_or_default()
        }
    }
}

fn label(map: &Arrangement, feature: u32) -> Option<&str> {
    let (_, labels) = map.labels.as_ref()?;
    labels.get(feature as usize).map(String::as_str).filter(|label| !label.is_empty())
}

/// Picks colours greedily, and makes the function that gives a cover's.
fn colours(map: &Arrangement) -> impl Fn(u32) -> Colour {
    let mut first = BTreeMap::new();
    let labelled = map.labels.as_ref().map_or(0, |(_, labels)| labels.len() as u32);
    let first_alike =
        |cover| label(map, cover - 1).map_or(cover, |text| *first.entry(text).or_insert(cover));
    let leaders: Vec<u32> = [0].into_iter().chain((1..=labelled).map(first_alike)).collect();
    let leader = move |cover: u32| leaders.get(cover as usize).copied().unwrap_or(cover);
    let mut earlier = BTreeMap::<u32, BTreeSet<u32>>::new();
    for [a, b] in map.edges.iter().map(|edge| edge.sides.map(&leader)) {
        if a != b && a.min(b) != 0 {
            earlier.entry(a.max(b)).or_default().insert(a.min(b));
        }
    }
    let mut picked = BTreeMap::new();
    let pick = |picked: &BTreeMap<u32, usize>, cover: u32| {
        picked.get(&cover).copied().unwrap_or(cover as usize % COLOURS.len())
    };
    for (cover, neighbours) in earlier {
        let taken: BTreeSet<usize> = neighbours.iter().map(|&other| pick(&picked, other)).collect();
        let mut choices = (0..COLOURS.len()).map(|by| (cover as usize + by) % COLOURS.len());
        picked.extend(choices.find(|choice| !taken.contains(choice)).map(|free| (cover, free)));
    }
    move |cover| rgb(COLOURS[pick(&picked, leader(cover))])
}

impl MapPainter<'_> {
    /// The links of each cover's outline or line. A region is on the left of its links.
    fn links(&self, map: &Arrangement) -> Vec<(u32, [LatticePoint; 2])> {
        let mut links = Vec::new();
        for view in self.view.turns() {
            let pixel =
                |end: Xy| view.pixel([0, 1].map(|axis| map.grid[axis].value(end[axis] as u64)));
            for edge in &map.edges {
                let [left, right] = edge.sides;
                trace::clip(&view, edge.ends.map(pixel), |[from, to]| {
                    links.extend((left != 0).then_some((left, [from, to])));
                    links.extend((right != 0 && right != left).then_some((right, [to, from])));
                });
            }
        }
        links.sort_unstable();
        links
    }
}

impl Unpacked for MapPainter<'_> {
    fn map(&mut self, map: &Arrangement) -> Result<()> {
        let links = self.links(map);
        let colour_of = colours(map);
        let covers = links.chunk_by(|a, b| a.0 == b.0);
        let room = f64::from(self.view.size[0] * self.view.size[1]) / covers.clone().count() as f64;
        for links in covers {
            let features = members(map, links[0].0);
            let lines =
                trace::join(self.view, &links.iter().map(|link| link.1).collect::<Vec<_>>());
            let colour =
                mix(colour_of(links[0].0), INK, if features.len() > 1 { 0.16 } else { 0.0 });
            let (fill, stroke) = if map.kind == Kind::Lines {
                // Twice as far from white, as a line is too thin to show a pale colour.
                let colour = mix(colour.map(|part| 2.0 * part - 255.0), INK, 0.3);
                (None, Stroke { colour, width: 1.3, opacity: 1.0 })
            } else {
                let width = (room.sqrt() / 80.0).clamp(0.35, 0.8);
                (
                    Some(Fill::Plain(colour)),
                    Stroke { colour: mix(colour, INK, 0.7), width, opacity: 1.0 },
                )
            };
            let name = |&feature: &u32| label(map, feature).map_or(feature.to_string(), Into::into);
            let title = Some(features.iter().map(name).collect::<Vec<_>>().join(" | "));
            if !lines.is_empty() {
                self.scene.marks.push(Mark::Path { lines, fill, stroke: Some(stroke), title });
            }
        }
        Ok(())
    }

    fn begin(&mut self, _: &Outline) -> Result<()> {
        Ok(())
    }

    fn vertex(&mut self, _: Xy, _: &[u64]) -> Result<()> {
        Ok(())
    }

    fn face(&mut self, _: &[u64], _: &[u64]) -> Result<()> {
        Ok(())
    }
}
