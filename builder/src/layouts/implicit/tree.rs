//! Cutting the items into leaves, from the low side to the high one.
//!
//! A record goes to the first leaf that needs it, so a leaf borrows only what already has a place.
//! Only the records along the cuts above the current leaf are remembered, which bounds the memory.

use std::collections::HashMap;

use tinpack_core::implicit::raw::{
    Cut, FEW, Key, MAX_DEPTH, MAX_LEAF, MAX_LOOSE, REACH_BITS, Widths,
};
use tinpack_core::raw::Xy;

use super::borders::{self, RegionIds};
use super::cell::ClippedBox;
use super::choose::{Choice, choose};
use super::fans;
use super::fork::Fork;
use super::items::Items;
use super::leaf::Members;
use super::{Order, OrderJob};
use crate::support::bits::BitWriter;
use crate::support::spill::TableWriter;
use crate::{Kind, Result};

/// No leaf has more items.
const MAX_ITEMS: u64 = 3 * MAX_LEAF as u64 + MAX_LOOSE as u64;
/// A build gives up once it has handled each item this many times over.
const MAX_PASSES: u64 = 100;

struct Slot {
    first_pair: u32,
    first_id: u64,
    overflow: u64,
    reach: u32,
}

/// One attempt at a tree, with one size of leaf.
pub struct TreeBuilder<'a> {
    job: &'a OrderJob<'a>,
    /// How many items a leaf should be home to.
    goal: f64,
    /// This is the last attempt, so it may use the slower, shorter codes, and counts every
    /// missing bit.
    last: bool,
    /// Records that the only leaf of a small array owns besides those of its items.
    spare: &'a [Key],
    placed: TableWriter<'a>,
    singles: Vec<Key>,
    /// For each record that several branches have: how many cuts still need it, and its place in
    /// the array once it has one.
    shared: HashMap<Key, (u32, Option<u32>)>,
    nodes: Vec<(Choice, usize)>,
    slots: Vec<Slot>,
    overflow: BitWriter,
    regions: RegionIds,
    homes: u64,
    /// How many more items may be handled.
    allowance: u64,
    /// Set when the attempt has failed: a point where no leaf could be made, or any point if an
    /// early attempt has run out of bits.
    failed_at: Option<Xy>,
}

impl<'a> TreeBuilder<'a> {
    /// Makes leaves that own about `goal` records each. Fails with a point if the items there are
    /// too crowded for any cut to separate them.
    pub fn run(
        job: &'a OrderJob<'a>,
        items: &Items<'_>,
        spare: &'a [Key],
        goal: u32,
        last: bool,
    ) -> Result<Result<Order, Xy>> {
        let mut attempt = Self {
            job,
            goal: f64::from(goal) * items.count() as f64 / f64::from(job.used.max(1)),
            last,
            spare,
            placed: TableWriter::scratch(job.store, 4),
            singles: Vec::new(),
            shared: HashMap::new(),
            nodes: Vec::new(),
            slots: Vec::new(),
            overflow: BitWriter::default(),
            regions: RegionIds::default(),
            homes: 0,
            allowance: MAX_PASSES * (items.count() + MAX_ITEMS),
            failed_at: None,
        };
        if let Some(fork) = attempt.leaf_or_fork(items, &ClippedBox::whole())? {
            attempt.grow(fork)?;
        }
        let Some(xy) = attempt.failed_at else { return attempt.finish().map(Ok) };
        job.store.remove(&attempt.placed.finish()?.name);
        Ok(Err(xy))
    }

    fn grow(&mut self, Fork { choice, halves, shared }: Fork<'a>) -> Result<()> {
        let node = self.nodes.len();
        let first = self.slots.len();
        self.nodes.push((choice, 0));
        // The cut's own records stay in the map, as their places are written last.
        for key in shared.iter().chain(choice.points.iter().map(|(key, _)| key)) {
            self.shared.entry(*key).or_default().0 += 1;
        }
        for (items, cell) in halves {
            self.nodes[node].1 = self.slots.len() - first;
            let fork = self.leaf_or_fork(&items, &cell)?;
            drop(items);
            fork.map_or(Ok(()), |fork| self.grow(fork))?;
        }
        for key in &shared {
            let wanted = self.shared.get_mut(key).map(|(wanted, _)| wanted);
            if wanted.is_some_and(|wanted| std::mem::replace(wanted, *wanted - 1) == 1) {
                self.shared.remove(key);
            }
        }
        Ok(())
    }

    fn leaf_or_fork(&mut self, items: &Items<'_>, cell: &ClippedBox) -> Result<Option<Fork<'a>>> {
        let job = self.job;
        job.builder.report("ordering", self.placed.rows(), Some(job.used.into()))?;
        let leaves =
            if job.records <= FEW { 1.0 } else { (items.homes as f64 / self.goal).round() };
        let spent = self.overflow.len() + self.slots.len() as u64 * u64::from(job.slot_bits());
        if !self.last && spent > u64::from(job.records / 2) {
            self.failed_at = Some([0; 2]);
        }
        if self.failed_at.is_some() || (leaves < 2.0 && self.leaf(items, cell)?) {
            return Ok(None);
        }
        let sample = items.sample()?;
        let leaves = leaves.max(2.0);
        self.allowance = self.allowance.saturating_sub(items.count());
        if job.records > FEW
            && cell.depth < MAX_DEPTH
            && self.allowance > 0
            && let Some(choice) = choose(job.kind, cell, &sample, (leaves / 2.0).floor() / leaves)
        {
            return Fork::new(job, items, cell, choice).map(Some);
        }
        if !self.leaf(items, cell)? {
            self.failed_at = Some(sample.first().map_or([0; 2], |item| item.corners[0]));
        }
        Ok(None)
    }

    /// Makes a leaf of the items, if they fit one.
    fn leaf(&mut self, items: &Items<'_>, cell: &ClippedBox) -> Result<bool> {
        let OrderJob { kind, records, shift, .. } = *self.job;
        if items.count() > MAX_ITEMS {
            return Ok(false);
        }
        let all = items.all()?;
        let odd_place = records.wrapping_sub(1 + self.singles.len() as u32);
        let keys = all.iter().flat_map(|item| item.records(kind)).chain(self.spare.iter().copied());
        let Some(members) = Members::new(keys.collect(), |key| self.shared.get(key)?.1, odd_place)
        else {
            return Ok(false);
        };
        let mut code =
            if records > FEW { members.list_borrowed(records) } else { BitWriter::default() };
        let gauge = members.gauge(shift);
        let (first_id, coded) = match kind {
            Kind::Lines => (0, Some(())),
            Kind::Polygons => (
                self.regions.covers.len() as u64,
                borders::encode(&members, gauge, cell, &all, &mut self.regions, &mut code),
            ),
            _ => (self.homes, fans::encode(&members, gauge, cell, &all, self.last, &mut code)),
        };
        if coded.is_none() {
            return Ok(false);
        }
        let start = self.placed.rows() as u32;
        let (order, rest) = members.encode_as_order(code);
        let overflow = self.overflow.len();
        let reach = members.reach();
        self.slots.push(Slot { first_pair: start / 2, first_id, overflow, reach });
        self.overflow.append(&rest);
        self.homes += items.homes;
        self.singles.extend(members.odd);
        for (key, place) in order.iter().zip(start..).chain(members.odd.iter().zip([odd_place])) {
            if let Some((_, known)) = self.shared.get_mut(key) {
                *known = Some(place);
            }
        }
        for &[[ax, ay], [bx, by]] in &order {
            self.placed.push(&[ax, ay, bx, by].map(|at| at as u64))?;
        }
        Ok(true)
    }

    fn finish(self) -> Result<Order> {
        let OrderJob { kind, records, .. } = *self.job;
        let mut swaps = BitWriter::default();
        let lines = kind == Kind::Lines;
        if records > FEW {
            let widths = Widths::new(records, lines, self.slots.len() as u32);
            let end =
                u64::from(widths.slot(0)) + u64::from(widths.slot_bits()) * self.slots.len() as u64;
            // A number overflows its field only if the tree does not fit the array. The caller then
            // discards this order.
            let mut put = |value: u64, bits: u32| swaps.put(value % (1 << bits), bits);
            put(self.slots.len() as u64, widths.pair);
            put(self.placed.rows() / 2, widths.pair);
            for (at, slot) in self.slots.iter().enumerate() {
                let (cut, points, low) =
                    self.nodes.get(at).map_or((0, [0; 2], 0), |(choice, low)| {
                        let point = |(key, end): (Key, bool)| {
                            let place = self.shared[&key].1.expect("each record is in a leaf");
                            u64::from(place) << u32::from(lines) | u64::from(end)
                        };
                        match (choice.cut, choice.points.map(point)) {
                            (Cut::Across(axis, _), [point, _]) => (axis as u64, [point, 0], *low),
                            (Cut::Along(..), points) => (2, points, *low),
                        }
                    });
                put(cut, 2);
                points.into_iter().for_each(|point| put(point, widths.point));
                put(low as u64, widths.leaves);
                put(slot.first_pair.into(), widths.pair);
                put(slot.first_id, widths.id);
                put(end + slot.overflow, widths.pair);
                put(slot.reach.into(), REACH_BITS);
            }
        } else if kind == Kind::Polygons {
            swaps.put(false, 1);
        }
        swaps.append(&self.overflow);
        let placed = self.placed.finish()?;
        let regions = self.regions.covers;
        Ok(Order { pairs: placed.rows / 2, placed, singles: self.singles, swaps, regions })
    }
}
