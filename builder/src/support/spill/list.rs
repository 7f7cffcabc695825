//! A list that is in memory while it is short, and in the store once it is long.

use bytemuck::Pod;

use super::{RowTable, Store, TableWriter};
use crate::Result;

/// A list of unknown length holds at most this many items in memory.
const IN_MEMORY: usize = 4096;

/// A value that can be stored as one row of a table.
pub trait Row: Copy {
    /// The words in the row.
    const WIDTH: usize;

    fn write(&self, table: &mut TableWriter<'_>) -> Result<()>;

    fn read(row: &[u64]) -> Self;
}

/// Plain data that consists of whole words is its own row.
impl<T: Pod> Row for T {
    const WIDTH: usize = size_of::<T>() / 8;

    #[inline]
    fn write(&self, table: &mut TableWriter<'_>) -> Result<()> {
        table.push(bytemuck::cast_slice(std::slice::from_ref(self)))
    }

    #[inline]
    fn read(row: &[u64]) -> Self {
        *bytemuck::from_bytes(bytemuck::cast_slice(row))
    }
}

/// Items in the order that they came. Dropping the list deletes its file.
pub struct List<'s, T> {
    store: Option<&'s Store>,
    memory: Vec<T>,
    stored: Option<RowTable>,
}

impl<T> From<Vec<T>> for List<'_, T> {
    fn from(memory: Vec<T>) -> Self {
        Self { store: None, memory, stored: None }
    }
}

impl<T: Row> List<'_, T> {
    /// The number of items.
    pub fn len(&self) -> u64 {
        self.stored.as_ref().map_or(self.memory.len() as u64, |table| table.rows)
    }

    /// The items, if they are in memory.
    pub fn as_slice(&self) -> Option<&[T]> {
        self.stored.is_none().then_some(&self.memory[..])
    }

    /// Frees the memory that no item uses.
    pub fn shrink_to_fit(&mut self) {
        self.memory.shrink_to_fit();
    }

    /// Passes each item to `each`.
    #[inline]
    pub fn for_each(&self, mut each: impl FnMut(&T) -> Result<()>) -> Result<()> {
        let Some((table, store)) = self.stored.as_ref().zip(self.store) else {
            return self.memory.iter().try_for_each(each);
        };
        table.for_each(store, |row| each(&T::read(row)))
    }

    /// Divides the items between two lists. `sides` says whether an item goes to each.
    pub fn split(&self, mut sides: impl FnMut(&T) -> Result<[bool; 2]>) -> Result<[Self; 2]> {
        let mut halves = [ListWriter::new(self.store), ListWriter::new(self.store)];
        self.for_each(|item| {
            let wanted = halves.iter_mut().zip(sides(item)?).filter(|&(_, wanted)| wanted);
            wanted.map(|(half, _)| half).try_for_each(|half| half.push(*item))
        })?;
        let [first, second] = halves;
        Ok([first.finish()?, second.finish()?])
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
pub struct ListWriter<'s, T> {
    list: List<'s, T>,
    /// The most items that stay in memory.
    limit: usize,
    /// Takes every item once the list has moved to the store.
    writer: Option<TableWriter<'s>>,
}

impl<'s, T: Row> ListWriter<'s, T> {
    /// Starts a list that moves to `store`, if there is one, when it grows long.
    pub fn new(store: Option<&'s Store>) -> Self {
        Self {
            list: List { store, memory: Vec::new(), stored: None },
            limit: IN_MEMORY,
            writer: None,
        }
    }

    /// Starts a list of up to `most` items. It is in memory if that many fit in `memory` bytes.
    pub fn with_budget(store: &'s Store, most: u64, memory: usize) -> Self {
        let mut new = Self { limit: usize::MAX, ..Self::new(Some(store)) };
        if most <= (memory / size_of::<T>()) as u64 {
            new.list.memory.reserve_exact(most as usize);
        } else {
            new.writer = Some(TableWriter::scratch(store, T::WIDTH));
        }
        new
    }

    /// Adds an item.
    #[inline]
    pub fn push(&mut self, item: T) -> Result<()> {
        if let Some(writer) = &mut self.writer {
            return item.write(writer);
        }
        self.list.memory.push(item);
        if self.list.memory.len() > self.limit { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> Result<()> {
        let Some(store) = self.list.store else { return Ok(()) };
        let writer = self.writer.insert(TableWriter::scratch(store, T::WIDTH));
        std::mem::take(&mut self.list.memory).iter().try_for_each(|item| item.write(writer))
    }

    /// Ends the list.
    pub fn finish(mut self) -> Result<List<'s, T>> {
        self.list.stored = self.writer.map(TableWriter::finish).transpose()?;
        Ok(self.list)
    }
}
