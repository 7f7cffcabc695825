//! The geometries of the Simple Features standard, which GeoPackage and FlatGeobuf share.

use std::f64::consts::TAU;

use super::cursor::{Parsed, damaged};
use super::passed::Passed;
use crate::model::source::{BYTES_A_MAP_POINT, MAP_TOO_LARGE, RingRule};
use crate::{Feature, Sink};

pub const POINT: u32 = 1;
pub const LINE: u32 = 2;
pub const POLYGON: u32 = 3;
pub const MULTI_POINT: u32 = 4;
pub const MULTI_LINE: u32 = 5;
pub const MULTI_POLYGON: u32 = 6;
const COLLECTION: u32 = 7;
pub const ARCS: u32 = 8;
const COMPOUND_CURVE: u32 = 9;
const CURVE_POLYGON: u32 = 10;
const MULTI_CURVE: u32 = 11;
const MULTI_SURFACE: u32 = 12;
const POLYHEDRON: u32 = 15;
pub const TIN: u32 = 16;
pub const TRIANGLE: u32 = 17;

/// The most levels of geometries within one.
pub const MAX_DEPTH: usize = 32;

type Path = Vec<[f64; 2]>;

/// A line or a run of arcs has points, and any other kind has parts. A polygon's parts are lines.
pub struct Shape {
    pub kind: u32,
    pub points: Path,
    /// One for each point, or none.
    pub heights: Vec<f64>,
    pub parts: Vec<Shape>,
}

impl Shape {
    pub fn path(kind: u32, points: Path, heights: Vec<f64>) -> Self {
        Self { kind, points, heights, parts: Vec::new() }
    }

    pub fn group(kind: u32, parts: Vec<Self>) -> Self {
        Self { kind, points: Vec::new(), heights: Vec::new(), parts }
    }

    /// The heights of a line, or of a polygon's rings.
    fn all_heights(&self) -> impl Iterator<Item = &f64> {
        self.heights.iter().chain(self.parts.iter().flat_map(|ring| &ring.heights))
    }
}

/// Makes features of shapes, each within the memory budget.
pub struct Shapes {
    pub passed: Passed,
    /// Features are to have the heights of their vertices.
    pub with_heights: bool,
    /// How many points and parts a feature may have, and how many this one has.
    most: u64,
    used: u64,
}

impl Shapes {
    pub fn new(memory: u64, sink: &dyn Sink) -> Self {
        let (with_heights, most) = (sink.wants_heights(), memory / BYTES_A_MAP_POINT);
        Self { passed: Passed::default(), with_heights, most, used: 0 }
    }

    /// Counts points or parts before they are read.
    pub fn reserve(&mut self, count: usize) -> Parsed<()> {
        self.used = self.used.saturating_add(count as u64);
        if self.used > self.most {
            return Err((format!("a feature has over {} points", self.most), MAP_TOO_LARGE));
        }
        Ok(())
    }

    pub fn feature(&mut self, shape: Option<Shape>) -> Parsed<Feature> {
        let mut feature = Feature { rings: RingRule::ShellFirst, ..Feature::default() };
        shape.map_or(Ok(()), |shape| self.add(shape, &mut feature))?;
        self.used = 0;
        Ok(feature)
    }

    fn add(&mut self, shape: Shape, feature: &mut Feature) -> Parsed<()> {
        match shape.kind {
            LINE if self.with_heights => feature.line_heights.extend(shape.all_heights()),
            POLYGON | TRIANGLE if self.with_heights => {
                feature.ring_heights.extend(shape.all_heights())
            }
            _ => {}
        }
        match shape.kind {
            POINT | MULTI_POINT => self.passed.points = true,
            LINE | ARCS | COMPOUND_CURVE => feature.lines.push(self.curve(shape)?),
            POLYGON | CURVE_POLYGON | TRIANGLE => {
                let rings = shape.parts.into_iter().map(|ring| self.curve(ring));
                feature.polygons.push(rings.collect::<Parsed<_>>()?);
            }
            MULTI_LINE | MULTI_POLYGON | COLLECTION | MULTI_CURVE | MULTI_SURFACE | POLYHEDRON
            | TIN => shape.parts.into_iter().try_for_each(|part| self.add(part, feature))?,
            other => return damaged(format!("{other} is no type of geometry")),
        }
        Ok(())
    }

    fn curve(&mut self, shape: Shape) -> Parsed<Path> {
        let mut path = Path::new();
        match shape.kind {
            LINE => return Ok(shape.points),
            ARCS if shape.points.len() % 2 == 1 || shape.points.is_empty() => {
                self.passed.arcs = true;
                path.extend(shape.points.first());
                for three in shape.points.windows(3).step_by(2) {
                    let arc = arc([three[0], three[1], three[2]]);
                    self.reserve(arc.len())?;
                    path.extend(&arc[1..]);
                }
            }
            COMPOUND_CURVE => {
                for part in shape.parts {
                    let next = self.curve(part)?;
                    path.pop_if(|last| next.first() == Some(last));
                    path.extend(next);
                }
            }
            _ => return damaged("a ring or a curve is malformed"),
        }
        Ok(path)
    }
}

/// The arc through three points, with a point for each degree. Two polygons that share it, each in
/// its own direction, get the same points.
fn arc([a, via, b]: [[f64; 2]; 3]) -> Path {
    if b < a {
        return arc([b, via, a]).into_iter().rev().collect();
    }
    let [u, v] = [via, b].map(|to| [to[0] - a[0], to[1] - a[1]]);
    let turn = 2.0 * (u[0] * v[1] - u[1] * v[0]);
    let [uu, vv] = [u, v].map(|[x, y]| x * x + y * y);
    // From `a` to the centre.
    let [x, y] = match a == b {
        true => u.map(|it| it / 2.0),
        false => [(v[1] * uu - u[1] * vv) / turn, (u[0] * vv - v[0] * uu) / turn],
    };
    let (radius, start) = (x.hypot(y), (-y).atan2(-x));
    if !(radius > 0.0 && radius < 1e6 * uu.max(vv).sqrt()) {
        return vec![a, via, b];
    }
    let left = ((v[1] - y).atan2(v[0] - x) - start).rem_euclid(TAU);
    let sweep = if a == b { TAU } else { left - if turn < 0.0 { TAU } else { 0.0 } };
    let steps = sweep.abs().to_degrees().ceil();
    let between = (1..steps as u32).map(|step| {
        let (sin, cos) = (start + sweep * f64::from(step) / steps).sin_cos();
        [a[0] + x + radius * cos, a[1] + y + radius * sin]
    });
    [a].into_iter().chain(between).chain([b]).collect()
}
