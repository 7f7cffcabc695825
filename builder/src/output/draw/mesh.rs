//! A mesh's scene: its canvas as an image, or its triangles one by one if an SVG has few enough.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::canvas::{Canvas, Facet};
use super::palette::{Colour, INK, PAPER, Palette, Style, mix};
use super::scene::{Fill, Image, Mark, Scene, Stroke};
use super::view::{Pixel, View};
use super::{pieces, unpacked};
use crate::model::blob::RawBlob;
use crate::support::geometry::box_of;
use crate::support::geometry::edges;
use crate::{Kind, Layout, Result, Summary};

/// The most triangles that an SVG has as shapes.
const MOST_SHAPES: usize = 20_000;
/// With more triangles in view than this, a pixel has only one sample.
const MOST_SMOOTHED: f64 = 4e6;
/// The strength of the line round a mesh.
const OUTLINE: f64 = 0.7;
/// The strength and the spacing of the lines over a place that has no value.
const HATCH: f64 = 0.3;
const HATCH_PIXELS: usize = 6;

/// What colours a mesh.
#[derive(Clone, Debug)]
pub enum Subject {
    Column(String),
    Pieces,
    Edges,
}

pub fn scene(
    blob: &RawBlob,
    about: &Summary,
    view: &View,
    subject: Option<&Subject>,
    is_depth: bool,
    is_svg: bool,
) -> Result<Scene> {
    let has_z = about.columns.iter().any(|column| column.name == "z");
    let is_surface = about.kind == Kind::Surface;
    let relief = if is_depth { Style::Depths } else { Style::Heights };
    let (style, column) = match subject {
        _ if is_surface => (Style::Surface, Some("z")),
        None if has_z => (relief, Some("z")),
        Some(Subject::Column(name)) if name == "z" => (relief, Some("z")),
        Some(Subject::Column(name)) => (Style::Values, Some(name.as_str())),
        Some(Subject::Pieces) => (Style::Pieces, None),
        None | Some(Subject::Edges) => (Style::Edges, None),
    };
    let most = if is_svg && !is_surface { MOST_SHAPES } else { 0 };
    let (canvas, facets) = if about.layout == Layout::Pieces && !is_surface {
        let [min, max] = box_of(about.bounds.map(|corner| view.pixel(corner)));
        let seen =
            [0, 1].map(|axis| (f64::from(view.size[axis]) / (max[axis] - min[axis])).min(1.0));
        let mut canvas =
            Canvas::new(view.size, about.faces as f64 * seen[0] * seen[1] <= MOST_SMOOTHED);
        let facets = pieces::fill(blob, view, column, most, &mut canvas)?;
        (canvas, facets)
    } else {
        unpacked::fill(blob, view, is_surface, column, most)?
    };
    let size = [canvas.width, canvas.samples.len() / canvas.width];
    let mut scene = Scene::new(size.map(|samples| (samples / canvas.fineness) as u32));
    if let Some(palette) = Palette::new(style, &canvas) {
        scene.marks = match facets.len() <= most {
            true => shapes(&facets, &palette),
            false => vec![Mark::Image(image(&canvas, &palette, scene.size))],
        };
        scene.key = palette.has_key().then_some(palette);
    }
    Ok(scene)
}

/// A sample's colour, darkened if a line passes between it and its neighbours.
fn shade(canvas: &Canvas, palette: &Palette, at: usize) -> Colour {
    let sample = &canvas.samples[at];
    if sample.is_empty {
        return PAPER;
    }
    let [[left, right], [above, below]] = canvas.neighbours(at);
    let all = [right, below, left, above];
    let parts = |group: usize, sides: usize| {
        all[..sides].iter().any(|other| other.groups[group] != sample.groups[group])
    };
    let stripe = (at % canvas.width + at / canvas.width) / canvas.fineness;
    let lines = [
        (sample.value.is_nan() && stripe.is_multiple_of(HATCH_PIXELS), HATCH),
        (parts(0, 2), palette.edge(sample.size)),
        (parts(1, 4), palette.borders[0]),
        (parts(2, 4), palette.borders[1]),
        (all.iter().any(|other| other.is_empty), OUTLINE),
    ];
    let ink = lines.iter().filter(|line| line.0).fold(0.0, |ink, line| line.1.max(ink));
    mix(palette.colour(sample.value, canvas.slope(at), sample.groups), INK, ink)
}

fn image(canvas: &Canvas, palette: &Palette, size: [u32; 2]) -> Image {
    let fineness = canvas.fineness;
    let width = size[0] as usize;
    let pixel = |at: usize| {
        let first = (at / width * canvas.width + at % width) * fineness;
        let mut mean = [0.0; 3];
        for part in 0..fineness * fineness {
            let colour =
                shade(canvas, palette, first + part / fineness * canvas.width + part % fineness);
            mean = mix(mean, colour, 1.0 / (part + 1) as f64);
        }
        let [red, green, blue] = mean.map(|part| (part + 0.5) as u8);
        [red, green, blue, 255]
    };
    Image { size, pixels: (0..width * size[1] as usize).into_par_iter().map(pixel).collect() }
}

/// One colour, or a gradient if the facet is large and its colour changes much.
fn fill(facet: &Facet, palette: &Palette) -> Fill {
    let slope = facet.slope();
    let colour = |value: f64| palette.colour(value, slope, facet.groups);
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| facet.values[a].total_cmp(&facet.values[b]));
    let [low, _, high] = order.map(|corner| facet.values[corner]);
    let change = (0..3).map(|part| (colour(high)[part] - colour(low)[part]).abs()).sum::<f64>();
    if facet.size() < u8::MAX || change < 24.0 || facet.lacks_value() {
        return Fill::Plain(colour(facet.values.iter().sum::<f64>() / 3.0));
    }
    let from = facet.corners[order[0]];
    let reach = (high - low) / slope[0].hypot(slope[1]).powi(2);
    let steps = match change {
        // The colour jumps at the shore.
        _ if low < 0.0 && high > 0.0 => 32,
        ..100.0 => 2,
        _ => 12,
    };
    let stops =
        (0..=steps).map(|step| colour(low + (high - low) * f64::from(step) / f64::from(steps)));
    Fill::Gradient([from, [0, 1].map(|axis| from[axis] + slope[axis] * reach)], stops.collect())
}

fn shapes(facets: &[Facet], palette: &Palette) -> Vec<Mark> {
    let mut marks = Vec::new();
    // Each edge, with the facets on its sides.
    let mut sides = BTreeMap::<[[u64; 2]; 2], Vec<&Facet>>::new();
    for facet in facets {
        let lines = vec![facet.corners.into()];
        let fill = Some(fill(facet, palette));
        marks.push(Mark::Path { lines, fill, stroke: None, title: None });
        for mut ends in edges(facet.corners.map(|corner| corner.map(f64::to_bits))) {
            ends.sort_unstable();
            sides.entry(ends).or_default().push(facet);
        }
    }
    // Lines by their width and strength, in tenths.
    let mut lines = BTreeMap::<[u8; 2], Vec<Vec<Pixel>>>::new();
    for (ends, sides) in sides {
        let (width, strength) = match sides[..] {
            [a, b] if a.groups[2] != b.groups[2] && palette.borders[1] > 0.0 => {
                (15, palette.borders[1])
            }
            [a, b] if a.groups[1] != b.groups[1] && palette.borders[0] > 0.0 => {
                (10, palette.borders[0])
            }
            [a, b] => (5, palette.edge(a.size().max(b.size()))),
            _ => (8, OUTLINE),
        };
        if let strength @ 1.. = (10.0 * strength).round() as u8 {
            let line = ends.map(|end| end.map(f64::from_bits)).into();
            lines.entry([width, strength]).or_default().push(line);
        }
    }
    marks.extend(lines.into_iter().map(|(tenths, lines)| {
        let [width, opacity] = tenths.map(|tenths| f64::from(tenths) / 10.0);
        Mark::Path {
            lines,
            fill: None,
            stroke: Some(Stroke { colour: INK, width, opacity }),
            title: None,
        }
    }));
    marks
}
