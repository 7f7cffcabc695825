//! What a tree is built over: triangles, borders or segments, in memory or on disk.

use tinpack_core::implicit::raw::Key;
use tinpack_core::raw::Xy;

use crate::support::sample::stratified;
use crate::support::spill::{List, ListWriter, Row, Store, TableWriter};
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
    /// Whether the current cell is its *home*: the one cell that holds its centroid.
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
}

impl Row for Item {
    const WIDTH: usize = 7;

    fn write(&self, table: &mut TableWriter<'_>) -> Result<()> {
        let [[ax, ay], [bx, by], [cx, cy]] = self.corners.map(|xy| xy.map(|at| at as u64));
        let rest = u64::from(self.sides[0]) << 32 | u64::from(self.sides[1]) << 1;
        table.push(&[ax, ay, bx, by, cx, cy, rest | u64::from(self.home)])
    }

    fn read(row: &[u64]) -> Self {
        Self {
            corners: [0, 2, 4].map(|at| [row[at] as i64, row[at + 1] as i64]),
            sides: [(row[6] >> 32) as u32, row[6] as u32 >> 1],
            home: row[6] & 1 == 1,
        }
    }
}

/// The items of a cell.
pub struct Items<'s> {
    pub list: List<'s, Item>,
    /// How many have their centroid in the cell.
    pub homes: u64,
}

/// Makes an [`Items`].
pub struct ItemsWriter<'s> {
    list: ListWriter<'s, Item>,
    homes: u64,
}

impl<'s> ItemsWriter<'s> {
    /// For up to `most` items, which stay in memory if they take no more than `memory` bytes.
    pub fn new(store: &'s Store, most: u64, memory: usize) -> Self {
        Self { list: ListWriter::with_budget(store, most, memory), homes: 0 }
    }

    #[inline]
    pub fn push(&mut self, item: Item) -> Result<()> {
        self.homes += u64::from(item.home);
        self.list.push(item)
    }

    pub fn finish(self) -> Result<Items<'s>> {
        let mut list = self.list.finish()?;
        list.shrink_to_fit();
        Ok(Items { list, homes: self.homes })
    }
}

impl Items<'_> {
    pub fn new(items: Vec<Item>) -> Self {
        Self { homes: items.len() as u64, list: items.into() }
    }

    pub fn count(&self) -> u64 {
        self.list.len()
    }

    /// Every item, in memory.
    pub fn all(&self) -> Result<Vec<Item>> {
        stratified(&self.list, self.count())
    }

    /// Enough items to choose a cut by.
    pub fn sample(&self) -> Result<Vec<Item>> {
        stratified(&self.list, SAMPLE)
    }
}
