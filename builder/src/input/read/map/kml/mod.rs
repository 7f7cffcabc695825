//! KML. Each placemark is a feature, and each document or folder is a layer of all that is in it.
//!
//! A link to another file of the same KMZ is followed, once. No other link is.

use std::collections::{BTreeSet, VecDeque};
use std::mem::take;

use super::cursor::{DAMAGED, Parsed};
use super::passed::listed;
use super::shape::Shapes;
use crate::input::read::bytes::input::Input;
use crate::input::read::choose::choose;
use crate::input::read::text::lines::quote;
use crate::input::read::text::xml::{Stop, XmlStep, attribute, walk};
use crate::support::crs::WGS84;
use crate::{Feature, Place, Result, Schema, Sink};

/// The most folders that `--layer` can choose among.
const MAX_LAYERS: usize = 1 << 16;
/// The most bytes in a folder's name.
const MAX_NAME: usize = 1024;
/// The elements that hold or name data that is passed over.
const OTHERS: [(&str, &str); 5] = [
    ("groundoverlay", "ground overlays"),
    ("photooverlay", "photos"),
    ("screenoverlay", "screen overlays"),
    ("model", "3D models"),
    ("track", "timed tracks"),
];

fn is_layer(element: &str) -> bool {
    element == "folder" || element == "document"
}

/// The elements that are open, and the layers so far.
#[derive(Default)]
struct Outline {
    /// Each one's name, and its number if it is a layer.
    open: Vec<(String, Option<usize>)>,
    layers: Vec<String>,
}

impl Outline {
    fn follow(&mut self, step: &XmlStep<'_>, element: &str) {
        let XmlStep::Close(text) = step else {
            let listed = is_layer(element) && self.layers.len() < MAX_LAYERS;
            self.open.push((element.to_owned(), listed.then_some(self.layers.len())));
            return self.layers.extend(listed.then(String::new));
        };
        self.open.pop();
        if let (Some(&(_, Some(layer))), "name") = (self.open.last(), element) {
            self.layers[layer] = text.trim().chars().take(MAX_NAME).collect();
        }
    }

    /// The element that is so many levels out from one that has just closed.
    fn outer(&self, levels: usize) -> &str {
        self.open.iter().rev().nth(levels - 1).map_or("", |(name, _)| name)
    }
}

/// Positions are parted by spaces and their numbers by commas, beside which writers also put spaces.
fn positions(text: &str, shapes: &mut Shapes) -> Parsed<(Vec<[f64; 2]>, Vec<f64>)> {
    let (mut path, mut heights) = (Vec::new(), Vec::new());
    let mut rest = text.trim();
    while !rest.is_empty() {
        let (start, mut numbers) = (rest, Vec::new());
        let fault = || {
            let cause = format!("{} is no longitude and latitude", quote(start.as_bytes()));
            (cause, "write each position as lon,lat or lon,lat,height")
        };
        loop {
            let (number, length) =
                fast_float2::parse_partial::<f64, _>(rest).map_err(|_| fault())?;
            numbers.push(number);
            rest = rest[length..].trim_start();
            let Some(after) = rest.strip_prefix(',').filter(|_| numbers.len() < 4) else { break };
            rest = after.trim_start();
        }
        match numbers[..] {
            [x, y] | [x, y, _] if x.is_finite() && y.is_finite() => path.push([x, y]),
            _ => return Err(fault()),
        }
        shapes.passed.heights |= numbers.get(2).is_some_and(|&height| height != 0.0);
        heights.extend(numbers.get(2).filter(|_| shapes.with_heights));
        shapes.reserve(1)?;
    }
    Ok((path, heights))
}

/// The placemark that is being read.
struct Placemark {
    feature: Feature,
    id: Option<String>,
    /// The name of the `Data` or `SimpleData` that is open.
    field: String,
}

impl Placemark {
    fn close(
        &mut self,
        element: &str,
        text: &str,
        at: &Outline,
        shapes: &mut Shapes,
    ) -> Parsed<()> {
        let Feature { polygons, lines, properties, ring_heights, line_heights, .. } =
            &mut self.feature;
        let name = match (element, at.outer(1), at.outer(2)) {
            ("name" | "description", "placemark", _) => element.to_owned(),
            ("value", "data", _) | ("simpledata", ..) => take(&mut self.field),
            ("coordinates", "linearring" | "linestring", boundary) => {
                let (path, heights) = positions(text, shapes)?;
                match (boundary, polygons.last_mut()) {
                    ("outerboundaryis", Some(rings)) => {
                        // The shell goes before any holes that came first.
                        let holes: usize = rings.iter().map(Vec::len).sum();
                        let at = ring_heights.len().saturating_sub(holes);
                        ring_heights.splice(at..at, heights);
                        rings.insert(0, path);
                    }
                    ("innerboundaryis", Some(rings)) => {
                        ring_heights.extend(heights);
                        rings.push(path);
                    }
                    _ => {
                        line_heights.extend(heights);
                        lines.push(path);
                    }
                }
                return Ok(());
            }
            _ => return Ok(()),
        };
        shapes.reserve(1 + (name.len() + text.len()) / 64)?;
        properties.push((name, text.trim().to_owned()));
        Ok(())
    }
}

/// The input, and the number of the layer that is `wanted`, which takes a reading of its own.
fn find_layer(input: Input, wanted: &str) -> Result<(Input, usize)> {
    let (first, second) = input.twice()?;
    let mut outline = Outline::default();
    let first = walk(first, |step, element, _| {
        outline.follow(&step, element);
        Ok(())
    })?;
    Ok((second, choose(&first, &outline.layers, Some(wanted), ["folder", "folders", "--layer"])?))
}

/// Sends the placemarks of one file, or of its `chosen` layer. Returns the input and its links.
fn send(
    input: Input,
    chosen: Option<usize>,
    shapes: &mut Shapes,
    sink: &mut dyn Sink,
) -> Result<(Input, Vec<String>)> {
    let mut outline = Outline::default();
    let mut placemark: Option<Placemark> = None;
    let (mut links, mut used) = (Vec::new(), BTreeSet::new());
    let mut is_kml = false;
    let input = walk(input, |step, element, _| {
        outline.follow(&step, element);
        is_kml |= is_layer(element) || element == "kml" || element == "placemark";
        let mut layers = outline.open.iter().rev().filter_map(|&(_, layer)| layer);
        if chosen.is_some_and(|chosen| !layers.clone().any(|layer| layer == chosen)) {
            return Ok(());
        }
        shapes.passed.others.extend(OTHERS.iter().find(|it| it.0 == element).map(|it| it.1));
        match (step, element, &mut placemark) {
            (XmlStep::Open(tag), "placemark", _) => {
                let feature = shapes.feature(None).map_err(Stop::Here)?;
                placemark =
                    Some(Placemark { feature, id: attribute(tag, "id"), field: String::new() });
                used.extend(layers.next());
            }
            (XmlStep::Open(_), "polygon", Some(open)) => {
                shapes.reserve(1).map_err(Stop::Here)?;
                open.feature.polygons.push(Vec::new());
            }
            (XmlStep::Open(_), "point", Some(_)) => shapes.passed.points = true,
            (XmlStep::Open(tag), "data" | "simpledata", Some(open)) => {
                open.field = attribute(tag, "name").unwrap_or_default();
            }
            (XmlStep::Close(_), "placemark", Some(Placemark { feature, id, .. })) => {
                feature.properties.extend(id.take().map(|id| ("id".to_owned(), id)));
                sink.feature(feature).map_err(Stop::Failed)?;
                placemark = None;
            }
            (XmlStep::Close(text), _, Some(open)) => {
                open.close(element, text, &outline, shapes).map_err(Stop::Here)?;
            }
            (XmlStep::Close(text), "href", _) if outline.outer(2) == "networklink" => {
                let link = text.trim().chars().take(MAX_NAME).collect();
                links.extend((links.len() < MAX_LAYERS).then_some(link));
            }
            _ => {}
        }
        Ok(())
    })?;
    if !is_kml {
        return Err(input.error(Place::Whole, "it has no element of KML", DAMAGED));
    } else if chosen.is_none() && used.len() > 1 {
        let names = Vec::from_iter(used.iter().map(|&layer| outline.layers[layer].clone()));
        sink.note(&format!("read all of the folders {}; --layer picks one", listed(&names)));
    }
    Ok((input, links))
}

pub fn read(input: Input, layer: Option<&str>, sink: &mut dyn Sink) -> Result<()> {
    let mut shapes = Shapes::new(input.memory, sink);
    let (input, chosen) = match layer {
        Some(wanted) => find_layer(input, wanted).map(|(input, number)| (input, Some(number)))?,
        None => (input, None),
    };
    sink.begin(&Schema { crs: Some(WGS84.to_owned()), ..Schema::default() })?;
    let mut seen = BTreeSet::from([input.path.clone()]);
    let (root, links) = send(input, chosen, &mut shapes, sink)?;
    let mut waiting = VecDeque::from_iter(links.into_iter().map(|link| (root.path.clone(), link)));
    while let Some((from, link)) = waiting.pop_front() {
        let Some(linked) = root.in_same_zip(&from.with_file_name(&link))? else {
            let link = quote(link.as_bytes());
            sink.warn(&format!("its link to {link} was not followed; give that file as an input"));
            continue;
        };
        if seen.insert(linked.path.clone()) {
            let (linked, links) = send(linked, None, &mut shapes, sink)?;
            let room = MAX_LAYERS.saturating_sub(waiting.len());
            waiting.extend(links.into_iter().take(room).map(|link| (linked.path.clone(), link)));
        }
    }
    shapes.passed.tell(sink);
    Ok(())
}
