//! What a tree is built over: triangles, borders or segments, in memory or on disk.

use tinpack_core::implicit::raw::Key;
use tinpack_core::raw::Xy;

use crate::support::geometry::scramble;
use crate::support::spill::{Store, Table, TableWriter};
use crate::{Kind, Result};

/// How many items a cut is chosen by.
const SAMPLE: u64 = 1024;

/// A triangle, counter-clockwise if it has an area, or a segment with its second end twice.
#[derive(Clone, Copy)]
pub struct Item {
    /// In steps, none below 0.
    pub corners: [Xy; 3],
    /// For a border, what covers its left and its right.
    pub sides: [u32; 2],
    /// Whether its centroid is in the cell at hand.
    pub home: bool,
}

impl Item {
    pub fn segment([a, b]: [Xy; 2], sides: [u32; 2]) -> Self {
        Self { corners: [a, b, b], sides, home: true }
    }

    pub fn ends(&self) -> [Xy; 2] {
        [self.corners[0], self.corners[1]]
    }

    /// The record that has one of its corners.
    pub fn record(&self, kind: Kind, corner: usize) -> Key {
        if kind == Kind::Lines { self.ends() } else { [self.corners[corner]; 2] }
    }

    /// Every record that it is made of, some perhaps more than once.
    pub fn records(&self, kind: Kind) -> impl Iterator<Item = Key> {
        let count = match kind {
            Kind::Lines => 1,
            Kind::Polygons => 2,
            _ => 3,
        };
        (0..count).map(move |corner| self.record(kind, corner))
    }

    fn row(&self) -> [u64; 7] {
        let [[ax, ay], [bx, by], [cx, cy]] = self.corners.map(|xy| xy.map(|at| at as u64));
        let rest = u64::from(self.sides[0]) << 32 | u64::from(self.sides[1]) << 1;
        [ax, ay, bx, by, cx, cy, rest | u64::from(self.home)]
    }

    fn from_row(row: &[u64]) -> Self {
        Self {
            corners: [0, 2, 4].map(|at| [row[at] as i64, row[at + 1] as i64]),
            sides: [(row[6] >> 32) as u32, row[6] as u32 >> 1],
            home: row[6] & 1 == 1,
        }
    }
}

enum Place<T> {
    Memory(Vec<Item>),
    Disk(T),
}

/// A list of items.
pub struct Items {
    place: Place<Table>,
    pub count: u64,
    /// How many are at home.
    pub homes: u64,
}

/// Makes an [`Items`].
pub struct Gatherer<'s> {
    place: Place<TableWriter<'s>>,
    count: u64,
    homes: u64,
}

impl<'s> Gatherer<'s> {
    /// For up to `most` items, which stay in memory if they take no more than `memory` bytes.
    pub fn new(store: &'s Store, most: u64, memory: usize) -> Self {
        let place = if most <= (memory / size_of::<Item>()) as u64 {
            Place::Memory(Vec::with_capacity(most as usize))
        } else {
            Place::Disk(TableWriter::scratch(store, 7))
        };
        Self { place, count: 0, homes: 0 }
    }

    #[inline]
    pub fn push(&mut self, item: Item) -> Result<()> {
        (self.count, self.homes) = (self.count + 1, self.homes + u64::from(item.home));
        match &mut self.place {
            Place::Memory(items) => items.push(item),
            Place::Disk(table) => table.push(&item.row())?,
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Items> {
        let place = match self.place {
            Place::Memory(mut items) => {
                items.shrink_to_fit();
                Place::Memory(items)
            }
            Place::Disk(table) => Place::Disk(table.finish()?),
        };
        Ok(Items { place, count: self.count, homes: self.homes })
    }
}

impl Items {
    pub fn new(items: Vec<Item>) -> Self {
        let count = items.len() as u64;
        Self { place: Place::Memory(items), count, homes: count }
    }

    #[inline]
    pub fn for_each(&self, store: &Store, mut each: impl FnMut(&Item) -> Result<()>) -> Result<()> {
        match &self.place {
            Place::Memory(items) => items.iter().try_for_each(each),
            Place::Disk(table) => table.for_each(store, |row| each(&Item::from_row(row))),
        }
    }

    /// One item from each of up to `count` equal parts of the list.
    pub fn some(&self, store: &Store, count: u64) -> Result<Vec<Item>> {
        let count = count.min(self.count);
        let mut wanted = (0..count).map(|part| {
            let [start, end] = [part, part + 1].map(|at| at * self.count / count);
            start + scramble(part) % (end - start)
        });
        if let Place::Memory(items) = &self.place {
            return Ok(wanted.map(|at| items[at as usize]).collect());
        }
        let (mut found, mut next, mut at) = (Vec::new(), wanted.next(), 0);
        self.for_each(store, |item| {
            if next == Some(at) {
                found.push(*item);
                next = wanted.next();
            }
            at += 1;
            Ok(())
        })?;
        Ok(found)
    }

    /// Enough items to choose a cut by.
    pub fn sample(&self, store: &Store) -> Result<Vec<Item>> {
        self.some(store, SAMPLE)
    }

    /// Frees the memory or the file.
    pub fn discard(self, store: &Store) {
        if let Place::Disk(table) = self.place {
            store.remove(&table.name);
        }
    }
}
