//! Dividing a cell's items between the two sides of a cut. One that crosses the cut goes to both.

use std::collections::BTreeMap;

use tinpack_core::implicit::raw::Key;
use tinpack_core::raw::{Xy, area};

use super::OrderJob;
use super::cell::{ClippedBox, home_is_high};
use super::choose::Choice;
use super::items::{Item, Items, ItemsWriter};
use crate::{Kind, Result};

/// A cell that has been cut.
pub struct Fork<'s> {
    pub choice: Choice,
    pub halves: [(Items<'s>, ClippedBox); 2],
    /// The records that both halves may have.
    pub shared: Vec<Key>,
}

impl<'s> Fork<'s> {
    pub fn new(
        job: &OrderJob<'s>,
        items: &Items<'_>,
        cell: &ClippedBox,
        choice: Choice,
    ) -> Result<Self> {
        let kind = job.kind;
        let cut = choice.cut;
        let cells = cell.halves(choice.cut);
        let mut halves =
            [(); 2].map(|()| ItemsWriter::new(job.store, items.count(), job.share / 2));
        // A query on the cut goes to the low side, so that side needs an item for every vertex and
        // edge on the cut. Each maps to `None` if a low item has it, and otherwise to a high item
        // that must be copied to the low side.
        let mut touched = BTreeMap::<[Xy; 2], Option<Item>>::new();
        let mut shared = Vec::new();
        let mut seen = 0u64;
        items.list.for_each(|item| {
            seen += 1;
            if seen.is_multiple_of(1 << 18) {
                job.builder.report("ordering", 0, None)?;
            }
            let (goes, sides) = cell.shares(kind, &cut, item);
            if goes == [true; 2] {
                shared.extend(item.records(kind));
                for (side, half) in halves.iter_mut().enumerate() {
                    let home = item.home && home_is_high(&cut, item) == (side == 1);
                    if home || kind == Kind::Lines || !cells[side].misses(item.corners) {
                        half.push(Item { home, ..*item })?;
                    }
                }
            } else {
                halves[usize::from(goes[1])].push(*item)?;
            }
            if kind != Kind::Lines && sides.iter().any(|side| side.is_eq()) {
                let [a, b, c] = item.corners;
                let on = || (0..3).filter(|&at| sides[at].is_eq()).map(|at| item.corners[at]);
                shared.extend(on().map(|xy| [xy; 2]));
                let parts = on().flat_map(|a| on().filter(move |&b| a <= b).map(move |b| [a, b]));
                for part in parts.filter(|_| kind == Kind::Polygons || area(a, b, c) != 0) {
                    let needed = touched.entry(part).or_insert(Some(*item));
                    *needed = needed.filter(|_| !goes[0]);
                }
            }
            Ok(())
        })?;
        let mut needed: Vec<Item> = touched.into_values().flatten().collect();
        needed.sort_unstable_by_key(|item| item.corners);
        needed.dedup_by_key(|item| item.corners);
        for item in needed.iter().filter(|item| !cells[0].misses(item.corners)) {
            shared.extend(item.records(kind));
            halves[0].push(Item { home: false, ..*item })?;
        }
        shared.sort_unstable();
        shared.dedup();
        let [low, high] = halves.map(ItemsWriter::finish);
        let [low_cell, high_cell] = cells;
        Ok(Self { choice, halves: [(low?, low_cell), (high?, high_cell)], shared })
    }
}
