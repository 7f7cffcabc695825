//! Building arrays, reading their records back, and maps to build them from.

use std::f64::consts::TAU;

use fastrand::Rng;
use tinpack::{Blob, Builder, Feature, Layout, Schema, Sink, Source};

pub type Path = Vec<[f64; 2]>;

pub fn builder() -> Builder {
    Builder::new().layout(Layout::Implicit).threads(1)
}

/// Builds and verifies.
#[track_caller]
pub fn pack(builder: Builder, source: impl Source) -> Blob {
    let blob = Blob::from_bytes(builder.build_to_vec([source]).unwrap().0).unwrap();
    blob.verify().unwrap();
    blob
}

/// The body of a file whose fields are all `i32`, read without the library.
pub fn records<const N: usize>(blob: &Blob) -> Vec<[i32; N]> {
    let (numbers, rest) = blob.bytes()[64..].as_chunks();
    assert!(rest.is_empty() && numbers.len() % N == 0);
    numbers.as_chunks::<N>().0.iter().map(|record| record.map(i32::from_le_bytes)).collect()
}

pub fn sorted<T: PartialOrd>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_by(|a, b| a.partial_cmp(b).unwrap());
    items
}

/// A map as a source.
#[derive(Clone, Default)]
pub struct Map(pub Vec<Feature>);

impl Map {
    /// A feature for each list of rings, labelled with its position.
    pub fn of_polygons(polygons: impl IntoIterator<Item = Vec<Path>>) -> Self {
        Self::new(polygons, |feature, mut rings| {
            rings.iter_mut().for_each(|ring| ring.push(ring[0]));
            feature.polygons.push(rings);
        })
    }

    pub fn of_lines(lines: impl IntoIterator<Item = Path>) -> Self {
        Self::new(lines, |feature, line| feature.lines.push(line))
    }

    fn new<T>(shapes: impl IntoIterator<Item = T>, add: impl Fn(&mut Feature, T)) -> Self {
        let feature = |(at, shape): (usize, T)| {
            let mut feature = Feature::default();
            feature.properties.push(("name".to_owned(), at.to_string()));
            add(&mut feature, shape);
            feature
        };
        Self(shapes.into_iter().enumerate().map(feature).collect())
    }

    pub fn read(mut source: impl Source) -> Self {
        let mut map = Self::default();
        source.stream(&mut map).unwrap();
        map
    }
}

impl Source for Map {
    fn name(&self) -> String {
        "the map".to_owned()
    }

    fn is_map(&mut self) -> tinpack::Result<bool> {
        Ok(true)
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> tinpack::Result<()> {
        sink.begin(&Schema::default())?;
        self.0.iter().try_for_each(|feature| sink.feature(feature))
    }
}

impl Sink for Map {
    fn begin(&mut self, _: &Schema) -> tinpack::Result<()> {
        Ok(())
    }

    fn vertex(&mut self, _: u64, _: [f64; 2], _: &[f64]) -> tinpack::Result<()> {
        unreachable!("a map has no vertices")
    }

    fn face(&mut self, _: u64, _: &[u64], _: &[f64]) -> tinpack::Result<()> {
        unreachable!("a map has no faces")
    }

    fn feature(&mut self, feature: &Feature) -> tinpack::Result<()> {
        self.0.push(feature.clone());
        Ok(())
    }
}

/// A ragged ring of whole numbers round (0, 0), whose radius wanders about `radius`.
pub fn island(corners: usize, radius: f64, seed: u64) -> Path {
    let (mut rng, mut wander) = (Rng::with_seed(seed), 0.0);
    let corner = |at: usize| {
        wander = 0.9 * wander + (rng.f64() - 0.5) * (12.0 / corners as f64).min(0.1);
        let (sin, cos) = (at as f64 / corners as f64 * TAU).sin_cos();
        [cos, sin].map(|unit| (unit * radius * (1.0 + wander)).round())
    };
    (0..corners).map(corner).collect()
}

/// Random walks of whole numbers, which cross, overlap, repeat and stand upright.
pub fn walks(count: usize, steps: usize, side: i32, seed: u64) -> Vec<Path> {
    let mut rng = Rng::with_seed(seed);
    let mut walk = || {
        let mut at = [rng.i32(0..side), rng.i32(0..side)];
        let mut points: Path = Vec::new();
        while points.len() <= steps {
            at = at.map(|it| it + rng.i32(-3..=3));
            points.push(at.map(f64::from));
            points.dedup();
        }
        points
    };
    (0..count).map(|_| walk()).collect()
}

/// Points to ask about: ends of `edges`, their middles, and points beside both and far from them.
pub fn queries(edges: &[[[f64; 2]; 2]], count: usize) -> Path {
    let mut rng = Rng::with_seed(5);
    let mut query = |kind: usize| {
        let ([a, b], other) = (edges[rng.usize(..edges.len())], edges[rng.usize(..edges.len())][0]);
        let middle = [0, 1].map(|axis| (a[axis] + b[axis]) / 2.0);
        match kind % 6 {
            0 => a,
            1 => middle,
            2 => b.map(|at| at + f64::from(rng.i8(-2..=2)) / 4.0),
            3 => middle.map(|at| at + f64::from(rng.i8(-2..=2)) / 4.0),
            4 => [a[0], other[1]],
            _ => [2.0 * a[0] - other[0], b[1] + 0.25],
        }
    };
    (0..count).map(&mut query).collect()
}
