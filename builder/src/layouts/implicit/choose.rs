//! Choosing a cut from a sample: one that crosses few items and divides the rest in a given ratio.

use tinpack_core::implicit::raw::{Cut, Key};
use tinpack_core::raw::minus;

use super::cell::ClippedBox;
use super::items::Item;
use crate::Kind;
use crate::support::geometry::edges;

/// How many edges are tried as slanted cuts.
const SLANTED_TRIES: usize = 48;
/// Cuts along edges are tried if every axis-parallel cut costs more than this.
const POOR: f64 = 0.2;
/// Costs below this are mostly noise.
const NEGLIGIBLE: f64 = 0.03;
/// The penalty for a cut that a vertical ray may cross, and so read a second leaf.
const RAY_PENALTY: f64 = 0.3;

/// A cut, and the two points that define it. Each is a record, and whether it is the second end of
/// that segment.
#[derive(Clone, Copy)]
pub struct Choice {
    pub cut: Cut,
    pub points: [(Key, bool); 2],
}

struct CutScorer<'a> {
    kind: Kind,
    cell: &'a ClippedBox,
    sample: &'a [Item],
    /// The share that should go to the low side.
    share: f64,
}

impl CutScorer<'_> {
    /// Twice the fraction of items that the cut crosses, plus its error in balance. `None` if it
    /// leaves nearly all on one side, or leaves a half of a polygon map without a vertex.
    fn cost(&self, choice: Choice) -> Option<(f64, Choice)> {
        let cut = choice.cut;
        let mut counts = [0.0; 2];
        for item in self.sample {
            let (goes, _) = self.cell.shares(self.kind, &cut, item);
            (0..2).for_each(|side| counts[side] += f64::from(u8::from(goes[side])));
        }
        let [low, high] = counts.map(|count| count / self.sample.len() as f64);
        let anchored = |half: &ClippedBox| {
            self.sample.iter().flat_map(Item::ends).any(|end| half.surrounds(end))
        };
        if low.max(high) > 0.95
            || (self.kind == Kind::Polygons && !self.cell.halves(cut).iter().all(anchored))
        {
            return None;
        }
        let [min, max] = self.cell.bounds;
        let tight = match cut {
            _ if self.kind != Kind::Lines => true,
            Cut::Across(axis, _) => axis == 0,
            Cut::Along(a, b) if a[0] == b[0] => return None,
            Cut::Along(a, b) => {
                self.sample.iter().all(|Item { corners: [from, to, _], .. }| {
                    a[0] <= from[0].max(min[0]) && to[0].min(max[0]) <= b[0]
                })
            }
        };
        let cost = 2.0 * (low + high - 1.0) + (low / (low + high) - self.share).abs();
        Some((cost + if tight { 0.0 } else { RAY_PENALTY }, choice))
    }

    fn point(&self, item: &Item, corner: usize) -> (Key, bool) {
        (item.record(self.kind, corner), self.kind == Kind::Lines && corner > 0)
    }

    /// The cut perpendicular to an axis, and how many items of mean size would fit side by side in
    /// the interquartile range along that axis.
    fn across(&self, axis: usize) -> (Choice, f64) {
        let middle = |(at, item): (usize, &Item)| {
            let mut corners = [0, 1, 2].map(|corner| (item.corners[corner][axis], corner));
            corners.sort_unstable();
            (corners[1].0, at, corners[1].1, corners[2].0 - corners[0].0)
        };
        let mut middles: Vec<_> = self.sample.iter().enumerate().map(middle).collect();
        middles.sort_unstable();
        let (at, item, corner, _) = middles[(self.share * middles.len() as f64) as usize];
        let half = &middles[middles.len() / 4..=middles.len() * 3 / 4];
        let size = half.iter().map(|it| it.3 as f64).sum::<f64>() / half.len() as f64;
        let points = [self.point(&self.sample[item], corner); 2];
        let room = (half[half.len() - 1].0 - half[0].0) as f64 / (size + 0.5);
        (Choice { cut: Cut::Across(axis, at), points }, room)
    }

    /// The cut along an item's longest edge, and that edge's length.
    fn along(&self, item: &Item) -> Option<(i64, Choice)> {
        let length = |[a, b]: [usize; 2]| {
            let [dx, dy] = minus(item.corners[a], item.corners[b]);
            dx.abs() + dy.abs()
        };
        let mut ends = edges([0, 1, 2]).into_iter().max_by_key(|&ends| length(ends))?;
        ends.sort_by_key(|&corner| item.corners[corner]);
        let cut = Cut::Along(item.corners[ends[0]], item.corners[ends[1]]);
        let points = ends.map(|corner| self.point(item, corner));
        Some((length(ends), Choice { cut, points })).filter(|&(length, _)| length > 0)
    }
}

/// The best cut of `cell` that leaves about `share` of the items on its low side, if any helps.
pub fn choose(kind: Kind, cell: &ClippedBox, sample: &[Item], share: f64) -> Option<Choice> {
    sample.first()?;
    let scorer = CutScorer { kind, cell, sample, share };
    let mut across = [0, 1].map(|axis| scorer.across(axis));
    across.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut tried: Vec<_> = across.into_iter().filter_map(|(it, _)| scorer.cost(it)).collect();
    if tried.iter().all(|&(cost, _)| cost > POOR) {
        let parts = sample.chunks(sample.len().div_ceil(SLANTED_TRIES));
        let longest = |part: &[Item]| {
            part.iter().filter_map(|item| scorer.along(item)).max_by_key(|&(length, _)| length)
        };
        tried.extend(parts.filter_map(|part| scorer.cost(longest(part)?.1)));
    }
    let best = tried.into_iter().min_by(|a, b| a.0.max(NEGLIGIBLE).total_cmp(&b.0.max(NEGLIGIBLE)));
    best.map(|(_, choice)| choice)
}
