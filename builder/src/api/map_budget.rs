//! Finds the memory that is enough for a map that was refused, by reading it again and keeping
//! only a sample.

use geo_index::rtree::sort::HilbertSort;
use geo_index::rtree::{RTreeBuilder, RTreeIndex};

use crate::model::source::{BYTES_A_MAP_POINT, MAP_TOO_LARGE, MAX_MAP_POINTS};
use crate::support::geometry::box_of;
use crate::{Builder, Error, Feature, Result, Schema, Sink, Source};

/// The most segments, and the most polygons, that are kept.
const SAMPLE: usize = 1 << 16;
/// The most pairs of segments that are tested.
const PAIRS: u64 = 1 << 24;
/// The places at which the polygons that overlap are counted.
const PROBES: usize = 64;
/// The least that a point takes in a file, as in `[0,0],`.
const FILE_BYTES_A_POINT: u64 = 6;

/// The ends of a segment, or the least and the greatest corner of a box.
type Pair = [[f64; 2]; 2];

/// Whether `other` crosses a segment, or ends inside it.
fn cuts(other: Pair, segment: Pair) -> bool {
    let sides = |[a, b]: Pair, ends: Pair| {
        ends.map(|[x, y]| (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]))
    };
    let [a, b] = segment;
    let is_between = |[x, y]: [f64; 2]| (x - a[0]) * (x - b[0]) + (y - a[1]) * (y - b[1]) < 0.0;
    let (theirs, ours) = (sides(segment, other), sides(other, segment));
    (theirs[0] * theirs[1] < 0.0 && ours[0] * ours[1] < 0.0)
        || (0..2).any(|end| theirs[end] == 0.0 && is_between(other[end]))
}

/// An even sample of a stream, in a shuffled order.
#[derive(Default)]
struct Reservoir {
    kept: Vec<Pair>,
    seen: u64,
}

impl Reservoir {
    fn add(&mut self, pair: Pair) {
        self.seen += 1;
        let mix = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let slot = ((u128::from(mix(mix(mix(self.seen)))) * u128::from(self.seen)) >> 64) as usize;
        if self.kept.len() < SAMPLE {
            let last = self.kept.len();
            self.kept.push(pair);
            self.kept.swap(slot, last);
        } else if slot < SAMPLE {
            self.kept[slot] = pair;
        }
    }

    /// How many of the stream each one that is kept stands for.
    fn weight(&self) -> f64 {
        self.seen as f64 / self.kept.len().max(1) as f64
    }
}

struct Census<'a> {
    builder: &'a Builder,
    /// The points and features, and the points that their text and columns are worth.
    items: u64,
    segments: Reservoir,
    /// The box of each ring.
    rings: Reservoir,
}

impl Census<'_> {
    /// The segments that noding is likely to add.
    fn cuts(&self) -> f64 {
        let kept = &self.segments.kept;
        if kept.is_empty() {
            return 0.0;
        }
        let mut tree = RTreeBuilder::<f64>::new(kept.len() as u32);
        for [low, high] in kept.iter().map(|&ends| box_of(ends)) {
            tree.add(low[0], low[1], high[0], high[1]);
        }
        let tree = tree.finish::<HilbertSort>();
        let (mut asked, mut pairs, mut found) = (0, 0, 0);
        while asked < kept.len() && pairs < PAIRS {
            let [low, high] = box_of(kept[asked]);
            let near = tree.search(low[0], low[1], high[0], high[1]);
            found += near.iter().filter(|&&it| cuts(kept[it as usize], kept[asked])).count();
            (asked, pairs) = (asked + 1, pairs + near.len() as u64);
        }
        found as f64 / asked as f64 * self.segments.weight() * self.segments.seen as f64
    }

    /// At least as many polygons as overlap at most places.
    fn depth(&self) -> f64 {
        let over = |&[[x, y], _]: &Pair| {
            let holds =
                |[low, high]: &&Pair| low[0] <= x && x <= high[0] && low[1] <= y && y <= high[1];
            self.rings.kept.iter().filter(holds).count()
        };
        let most = self.segments.kept.iter().take(PROBES).map(over).max().unwrap_or(0);
        most as f64 * self.rings.weight()
    }

    /// The points that a budget must have room for, with a margin for what the sample missed.
    fn needed(&self) -> f64 {
        let cuts = self.cuts();
        let lists_of_overlaps = (self.rings.seen as f64 + cuts) * self.depth() / 16.0;
        (1.25 * self.items as f64 + 2.0 * cuts).max(lists_of_overlaps)
    }
}

impl Sink for Census<'_> {
    fn begin(&mut self, _: &Schema) -> Result<()> {
        Ok(())
    }

    fn vertex(&mut self, _: u64, _: [f64; 2], _: &[f64]) -> Result<()> {
        Ok(())
    }

    fn face(&mut self, _: u64, _: &[u64], _: &[f64]) -> Result<()> {
        Ok(())
    }

    fn feature(&mut self, feature: &Feature) -> Result<()> {
        let (before, rings) = (self.items, || feature.polygons.iter().flatten());
        rings().for_each(|ring| self.rings.add(box_of(ring.iter().copied())));
        for path in rings().chain(&feature.lines) {
            self.items += path.len() as u64;
            path.windows(2).for_each(|ends| self.segments.add([ends[0], ends[1]]));
        }
        let text: usize = feature.properties.iter().map(|(_, text)| text.len()).sum();
        let columns = self.builder.recipe.columns.as_ref().map_or(0, Vec::len);
        self.items += (1 + text / 64 + columns / 8) as u64;
        if self.items >> 12 > before >> 12 {
            self.builder.report("measuring", self.items, None)?;
        }
        Ok(())
    }
}

fn is_too_large(error: &Error) -> bool {
    matches!(error, Error::Input { remedy, .. } if remedy == MAP_TOO_LARGE)
}

/// The points that `sources` need room for, if they are files that can be read again.
fn measure(builder: &Builder, sources: &mut [&mut dyn Source]) -> Result<Option<f64>> {
    let (segments, rings) = Default::default();
    let mut census = Census { builder, items: 0, segments, rings };
    for source in sources {
        if source.fingerprint().is_none() {
            return Ok(None);
        }
        match source.stream(&mut census) {
            // A feature that cannot be read within the budget leaves only the file's length to go by.
            Err(error) if is_too_large(&error) => {
                let Some(bytes) = source.file_length() else { return Ok(None) };
                census.items += bytes / FILE_BYTES_A_POINT;
            }
            streamed => streamed?,
        }
    }
    Ok(Some(census.needed()))
}

/// Puts the budget that is enough into an `error` that refuses a map for its size.
pub fn advise(builder: &Builder, sources: &mut [&mut dyn Source], mut error: Error) -> Error {
    let needed = match is_too_large(&error).then(|| measure(builder, sources)) {
        Some(Ok(Some(needed))) => needed,
        Some(Err(stop @ Error::Interrupted { .. })) => return stop,
        _ => return error,
    };
    let bytes = (needed.min(MAX_MAP_POINTS as f64) as u64 * BYTES_A_MAP_POINT)
        .max(builder.memory.saturating_add(builder.memory / 4));
    if let Error::Input { remedy, .. } = &mut error {
        let mib = bytes.div_ceil(16 << 20) * 16;
        *remedy = match needed > 2.0 * MAX_MAP_POINTS as f64 {
            true => "no budget is likely to hold this map, so simplify it or split it".to_owned(),
            false => format!("a map is built in memory, so give --memory {mib}M, or simplify it"),
        };
    }
    error
}
