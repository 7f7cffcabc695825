//! The items of a cell, which move to the store when they are many.

use bytemuck::{Pod, Zeroable};
use tinpack_core::raw::Xy;

use crate::Result;
use crate::support::spill::{Store, Table, TableWriter};

/// A list holds at most this many items in memory.
const IN_MEMORY: usize = 4096;

/// A triangle, or a box as two of the corners, with the zone or piece that it stands for.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Item {
    /// The zone or piece.
    pub label: u64,
    /// For a triangle, bit `i` says that the edge from corner `i` is on the rim of its label. For
    /// a box, bit 0 says that the label is thin.
    pub marks: u64,
    /// The corners, counter-clockwise for a triangle.
    pub corners: [Xy; 3],
}

/// Items in the order that they came, which is that of their labels. They consist of words.
pub struct List<'s, T = Item> {
    store: Option<&'s Store>,
    memory: Vec<T>,
    stored: Option<Table>,
}

impl<T: Pod> List<'_, T> {
    /// The number of items.
    pub fn len(&self) -> u64 {
        self.stored.as_ref().map_or(self.memory.len() as u64, |table| table.rows)
    }

    /// Passes each item to `each`.
    pub fn for_each(&self, mut each: impl FnMut(&T) -> Result<()>) -> Result<()> {
        let Some((table, store)) = self.stored.as_ref().zip(self.store) else {
            return self.memory.iter().try_for_each(each);
        };
        table.for_each(store, |row| each(bytemuck::from_bytes(bytemuck::cast_slice(row))))
    }
}

impl List<'_> {
    /// The labels, each once.
    pub fn labels(&self) -> Result<Vec<u64>> {
        let mut labels = Vec::new();
        self.for_each(|item| {
            labels.extend(Some(item.label).filter(|label| labels.last() != Some(label)));
            Ok(())
        })?;
        Ok(labels)
    }

    /// Divides the items between a low and a high list. `sides` says which each belongs to.
    pub fn split(&self, sides: impl Fn(&Item) -> [bool; 2]) -> Result<[Self; 2]> {
        let mut halves = [ListWriter::new(self.store), ListWriter::new(self.store)];
        self.for_each(|item| {
            let wanted = halves.iter_mut().zip(sides(item)).filter(|&(_, wanted)| wanted);
            wanted.map(|(half, _)| half).try_for_each(|half| half.push(*item))
        })?;
        let [low, high] = halves;
        Ok([low.finish()?, high.finish()?])
    }
}

impl<T> Drop for List<'_, T> {
    fn drop(&mut self) {
        if let Some((table, store)) = self.stored.as_ref().zip(self.store) {
            store.remove(&table.name);
        }
    }
}

/// Makes a [`List`].
pub struct ListWriter<'s, T = Item> {
    list: List<'s, T>,
    writer: Option<TableWriter<'s>>,
}

impl<'s, T: Pod> ListWriter<'s, T> {
    /// Starts a list that may move to `store`.
    pub fn new(store: Option<&'s Store>) -> Self {
        Self { list: List { store, memory: Vec::new(), stored: None }, writer: None }
    }

    /// Adds an item.
    pub fn push(&mut self, item: T) -> Result<()> {
        self.list.memory.push(item);
        if self.list.memory.len() > IN_MEMORY { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> Result<()> {
        let Some(store) = self.list.store else { return Ok(()) };
        let writer =
            self.writer.get_or_insert_with(|| TableWriter::scratch(store, size_of::<T>() / 8));
        self.list.memory.drain(..).try_for_each(|item| writer.push(bytemuck::cast_slice(&[item])))
    }

    /// Ends the list.
    pub fn finish(mut self) -> Result<List<'s, T>> {
        if self.writer.is_some() {
            self.spill()?;
            self.list.memory = Vec::new();
        }
        self.list.stored = self.writer.map(TableWriter::finish).transpose()?;
        Ok(self.list)
    }
}
