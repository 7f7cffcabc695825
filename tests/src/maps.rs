//! Maps in plain arrays, generators for them, and brute force on them.

use fastrand::Rng;
use robust::{Coord, orient2d};
use tinpack::{Blob, Builder, Direction, Feature, Report, Result, Schema, Sink, Source};

type Xy = [f64; 2];

/// A map as its source gives it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PlainMap {
    /// Its features.
    pub features: Vec<Feature>,
    /// Its coordinate reference system.
    pub crs: Option<String>,
}

impl Sink for PlainMap {
    fn begin(&mut self, schema: &Schema) -> Result<()> {
        self.crs = schema.crs.clone();
        Ok(())
    }

    fn vertex(&mut self, _: u64, _: Xy, _: &[f64]) -> Result<()> {
        panic!("a map has no vertices")
    }

    fn face(&mut self, _: u64, _: &[u64], _: &[f64]) -> Result<()> {
        panic!("a map has no faces")
    }

    fn feature(&mut self, feature: &Feature) -> Result<()> {
        self.features.push(feature.clone());
        Ok(())
    }
}

impl Source for &PlainMap {
    fn name(&self) -> String {
        "the map".to_owned()
    }

    fn is_map(&mut self) -> Result<bool> {
        Ok(true)
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> Result<()> {
        let mut schema = Schema::default();
        schema.crs = self.crs.clone();
        sink.begin(&schema)?;
        self.features.iter().try_for_each(|feature| sink.feature(feature))
    }
}

fn turn(a: Xy, b: Xy, c: Xy) -> f64 {
    let [a, b, c] = [a, b, c].map(|[x, y]| Coord { x, y });
    orient2d(a, b, c)
}

fn ring_edges(ring: &[Xy]) -> impl Iterator<Item = [Xy; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// Whether a ring goes round a point that is not on it, by the crossings of a ray to the right.
pub fn ring_holds(ring: &[Xy], point: Xy) -> bool {
    let crosses = |&[a, b]: &[Xy; 2]| {
        (a[1] > point[1]) != (b[1] > point[1]) && (turn(a, b, point) > 0.0) == (b[1] > a[1])
    };
    ring_edges(ring).filter(crosses).count() % 2 == 1
}

/// The segments of a feature's rings and lines.
pub fn segments(feature: &Feature) -> impl Iterator<Item = [Xy; 2]> {
    let of_lines = feature.lines.iter().flat_map(|line| line.windows(2).map(|it| [it[0], it[1]]));
    let all = feature.polygons.iter().flatten().flat_map(|ring| ring_edges(ring)).chain(of_lines);
    all.filter(|[a, b]| a != b)
}

/// The distance from a point to a segment.
pub fn distance([a, b]: [Xy; 2], [x, y]: Xy) -> f64 {
    let (dx, dy, px, py) = (b[0] - a[0], b[1] - a[1], x - a[0], y - a[1]);
    let along = ((px * dx + py * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
    (px - along * dx).hypot(py - along * dy)
}

/// The y at which a vertical ray meets a segment.
pub fn ray_meets([a, b]: [Xy; 2], point @ [x, y]: Xy, direction: Direction) -> Option<f64> {
    let ([a, b], up) = (if a < b { [a, b] } else { [b, a] }, direction == Direction::Up);
    if x < a[0] || x > b[0] {
        None
    } else if a[0] == b[0] {
        (if up { y <= b[1] } else { y >= a[1] }).then(|| y.clamp(a[1], b[1]))
    } else {
        let side = turn(a, b, point);
        (side == 0.0 || (side < 0.0) == up)
            .then(|| a[1] + (x - a[0]) * (b[1] - a[1]) / (b[0] - a[0]))
    }
}

impl PlainMap {
    /// Reads all of `source`.
    pub fn read(mut source: impl Source) -> Self {
        let mut map = Self::default();
        source.stream(&mut map).unwrap();
        map
    }

    fn of<T>(items: impl IntoIterator<Item = T>, fill: impl Fn(&mut Feature, T)) -> Self {
        let feature = |(number, item)| {
            let mut feature = Feature::default();
            feature.properties.push(("name".to_owned(), format!("f{number}")));
            fill(&mut feature, item);
            feature
        };
        Self { features: items.into_iter().enumerate().map(feature).collect(), crs: None }
    }

    /// A feature for each polygon, with the property `name`: `f0`, `f1` and so on.
    pub fn of_polygons(polygons: impl IntoIterator<Item = Vec<Vec<Xy>>>) -> Self {
        Self::of(polygons, |feature, rings| feature.polygons.push(rings))
    }

    /// The same for lines.
    pub fn of_lines(lines: impl IntoIterator<Item = Vec<Xy>>) -> Self {
        Self::of(lines, |feature, line| feature.lines.push(line))
    }

    /// The blob, and the report.
    pub fn pack(&self, builder: &Builder) -> (Blob, Report) {
        let (bytes, report) = builder.build_to_vec([self]).unwrap();
        (Blob::from_bytes(bytes).unwrap(), report)
    }

    /// Every segment.
    pub fn segments(&self) -> impl Iterator<Item = [Xy; 2]> {
        self.features.iter().flat_map(segments)
    }

    /// Whether a feature holds a point that is on none of its rings.
    pub fn holds(&self, feature: usize, point: Xy) -> bool {
        let odd =
            |rings: &Vec<Vec<Xy>>| rings.iter().filter(|it| ring_holds(it, point)).count() % 2 == 1;
        self.features[feature].polygons.iter().any(odd)
    }

    /// The y at which a vertical ray first meets a segment.
    pub fn shoot(&self, point: Xy, direction: Direction) -> Option<f64> {
        let hits = self.segments().filter_map(|segment| ray_meets(segment, point, direction));
        hits.reduce(if direction == Direction::Up { f64::min } else { f64::max })
    }

    /// Points uniform in the box of the map.
    pub fn uniform_points(&self, count: usize, seed: u64) -> Vec<Xy> {
        let ([min, max], mut rng) = (bounds(self.segments().flatten()), Rng::with_seed(seed));
        (0..count).map(|_| [0, 1].map(|at| min[at] + rng.f64() * (max[at] - min[at]))).collect()
    }

    /// Points within `reach` along each axis of a random place on a random segment.
    pub fn points_near_borders(&self, count: usize, reach: f64, seed: u64) -> Vec<Xy> {
        let (all, mut rng) = (Vec::from_iter(self.segments()), Rng::with_seed(seed));
        let mut point = |_| {
            let ([a, b], along) = (all[rng.usize(..all.len())], rng.f64());
            [0, 1].map(|at| a[at] + along * (b[at] - a[at]) + reach * (2.0 * rng.f64() - 1.0))
        };
        (0..count).map(&mut point).collect()
    }
}

/// The least and the greatest x and y.
pub fn bounds(points: impl IntoIterator<Item = Xy>) -> [Xy; 2] {
    points.into_iter().fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[min, max], [x, y]| {
        [[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]
    })
}

/// The closed ring round a box.
pub fn rectangle([x0, y0]: Xy, [x1, y1]: Xy) -> Vec<Xy> {
    vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]]
}

/// A path between random whole points up to `side`.
pub fn scribble(rng: &mut Rng, points: usize, side: u32) -> Vec<Xy> {
    (0..points).map(|_| [0; 2].map(|_| rng.u32(..=side).into())).collect()
}

/// A path between even points up to `side`, along the axes and the diagonals, as is the edge that
/// would close it. Such paths cross only at whole points.
pub fn zigzag(rng: &mut Rng, moves: usize, side: i32) -> Vec<Xy> {
    let mut path = vec![[0; 2].map(|_| 2 * rng.i32(0..=side / 2))];
    while path.len() <= moves {
        let (last, length) = (path[path.len() - 1], 2 * rng.i32(1..=4));
        let next = last.map(|at| at + length * rng.i32(-1..=1));
        path.extend(next.iter().all(|at| (0..=side).contains(at)).then_some(next));
    }
    path.push([path[0][0], path[moves][1]]);
    path.into_iter().map(|point| point.map(f64::from)).collect()
}

/// Thin triangles round one point, with every third left out.
pub fn pie(slices: u32) -> PlainMap {
    let rim = |slice: u32| {
        let angle = f64::from(slice % slices) / f64::from(slices) * std::f64::consts::TAU;
        [angle.cos(), angle.sin()].map(|at| (at * 1e6).round())
    };
    let kept = (0..slices).filter(|slice| slice % 3 != 2);
    PlainMap::of_polygons(kept.map(|at| vec![vec![[0.0; 2], rim(at), rim(at + 1), [0.0; 2]]]))
}

/// Long slanted strips side by side, each of its own length.
pub fn strips(count: u32) -> PlainMap {
    let mut rng = Rng::with_seed(count.into());
    PlainMap::of_polygons((0..count).map(|strip| {
        let [from, to] = [rng.u32(..400_000), rng.u32(600_000..1_000_000)].map(f64::from);
        let [low, high] = [strip, strip + 1].map(|at| 4.0 * f64::from(at));
        vec![vec![[from, from + low], [to, to + low], [to, to + high], [from, from + high]]]
    }))
}
