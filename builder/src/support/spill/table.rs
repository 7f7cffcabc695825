//! Tables: rows of a fixed number of 64-bit words, in a file of the store.
//!
//! A *packed* table is read in order. Each block stores a column as its least value and the bytes
//! that the differences need, which about halves the temporary disk:
//!
//! ```text
//! block   length u32 | (least u64, bytes u8) * width | differences, column after column | 8 spare
//! ```
//!
//! A *flat* table holds the words as they are, and is read at any row.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::store::{Store, Writer};
use super::{BATCH_WORDS, Reader, append};
use crate::Result;
use crate::support::threads::relay;

/// The words in a block, unless a single row is longer.
const BLOCK_WORDS: usize = 4096;
/// The rows that are converted together, so that their cache misses can overlap.
const FEW_ROWS: usize = 64;

/// A finished table.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RowTable {
    /// Its file.
    pub name: String,
    /// The words in a row.
    pub width: usize,
    /// The number of rows.
    pub rows: u64,
}

impl RowTable {
    fn block_rows(&self) -> usize {
        (BLOCK_WORDS / self.width).max(1)
    }

    /// One or more flat tables as one.
    pub fn concatenate(store: &Store, name: &str, parts: &[Self]) -> Result<Self> {
        let width = parts[0].width;
        let rows = parts.iter().map(|part| part.rows).sum();
        let files = parts.iter().map(|part| (part.name.clone(), 8 * width as u64 * part.rows));
        Ok(Self { name: store.concatenate(name, files.collect())?, width, rows })
    }

    /// Passes each row of a packed table to `each`.
    pub fn for_each(
        &self,
        store: &Store,
        mut each: impl FnMut(&[u64]) -> Result<()>,
    ) -> Result<()> {
        let mut reader = TableReader::new(store, self)?;
        while let Some(row) = reader.next()? {
            each(row)?;
        }
        Ok(())
    }

    /// As [`for_each`](Self::for_each), for rows of `width` words that `convert` makes of a few
    /// rows at a time. Other threads read and convert the rows meanwhile.
    pub fn for_each_converted(
        &self,
        store: &Store,
        (width, convert): (usize, impl Fn(&[u64], &mut [u64]) + Sync),
        mut each: impl FnMut(&[u64]) -> Result<()>,
    ) -> Result<()> {
        let mut reader = TableReader::new(store, self)?;
        let mut rows = Vec::new();
        let fill = |batch: &mut Vec<u64>| {
            rows.clear();
            while rows.len() < BATCH_WORDS && reader.table.rows > 0 {
                reader.unpack()?;
                rows.extend_from_slice(&reader.block);
            }
            batch.resize(rows.len() / self.width * width, 0);
            let parts = rows.par_chunks(FEW_ROWS * self.width);
            let parts = parts.zip(batch.par_chunks_mut(FEW_ROWS * width));
            parts.with_min_len(16).for_each(|(from, to)| convert(from, to));
            Ok(())
        };
        relay(None, fill, |batch| batch.chunks_exact(width).try_for_each(&mut each))
    }
}

/// Writes a flat table.
pub struct FlatWriter<'s> {
    file: Writer<'s>,
    table: RowTable,
    block: Vec<u64>,
}

impl<'s> FlatWriter<'s> {
    /// Starts the table `name`.
    pub fn new(store: &'s Store, name: &str, width: usize) -> Self {
        let table = RowTable { name: name.to_owned(), width, rows: 0 };
        Self { file: store.create(name), table, block: Vec::new() }
    }

    /// The rows so far.
    pub fn rows(&self) -> u64 {
        self.table.rows
    }

    /// Adds a row to the block, and returns whether the block is full.
    #[inline]
    fn add(&mut self, row: &[u64]) -> bool {
        debug_assert_eq!(row.len(), self.table.width);
        append(&mut self.block, row);
        self.table.rows += 1;
        self.block.len() + self.table.width > BLOCK_WORDS
    }

    /// Appends a row.
    #[inline]
    pub fn push(&mut self, row: &[u64]) -> Result<()> {
        if self.add(row) { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.file.write(bytemuck::cast_slice(&self.block))?;
        self.block.clear();
        Ok(())
    }

    /// Ends the table.
    pub fn finish(mut self) -> Result<RowTable> {
        self.flush()?;
        self.file.finish().map(|()| self.table)
    }
}

/// Reads a flat table through a window of one block.
pub struct FlatReader {
    file: Reader,
    table: RowTable,
    first: u64,
    window: Vec<u64>,
}

impl FlatReader {
    /// Opens `table`.
    pub fn new(store: &Store, table: &RowTable) -> Result<Self> {
        Ok(Self {
            file: store.read(&table.name)?,
            table: table.clone(),
            first: 0,
            window: Vec::new(),
        })
    }

    /// A row that exists.
    #[inline]
    pub fn get(&mut self, row: u64) -> Result<&[u64]> {
        let width = self.table.width;
        let end = self.first + (self.window.len() / width) as u64;
        if !(self.first..end).contains(&row) {
            // Reading straight on earns a whole block; a jump gets a short one.
            let wanted = self.table.block_rows().div_ceil(if row == end { 1 } else { 16 });
            self.first = row;
            self.window.resize((self.table.rows - row).min(wanted as u64) as usize * width, 0);
            self.file
                .read_at(row * 8 * width as u64, bytemuck::cast_slice_mut(&mut self.window))?;
        }
        Ok(&self.window[(row - self.first) as usize * width..][..width])
    }

    /// In a table sorted by its first word, the first row where that word is at least `key`.
    pub fn lower_bound(&mut self, key: u64) -> Result<u64> {
        let (mut low, mut high) = (0, self.table.rows);
        while low < high {
            let middle = low.midpoint(high);
            (low, high) =
                if self.get(middle)?[0] < key { (middle + 1, high) } else { (low, middle) };
        }
        Ok(low)
    }
}

/// Writes a packed table.
pub struct TableWriter<'s>(FlatWriter<'s>);

impl<'s> TableWriter<'s> {
    /// Starts the table `name`.
    pub fn new(store: &'s Store, name: &str, width: usize) -> Self {
        Self(FlatWriter::new(store, name, width))
    }

    /// Starts a table that lives only within a stage.
    pub fn scratch(store: &'s Store, width: usize) -> Self {
        Self::new(store, &store.scratch_name(), width)
    }

    /// The rows so far.
    pub fn rows(&self) -> u64 {
        self.0.rows()
    }

    /// The offset of the block that the next row will start, if it will start one.
    pub fn block_start(&self) -> Option<u64> {
        self.0.block.is_empty().then(|| self.0.file.len())
    }

    /// Appends a row.
    #[inline]
    pub fn push(&mut self, row: &[u64]) -> Result<()> {
        if self.0.add(row) { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let FlatWriter { file, table, block } = &mut self.0;
        if block.is_empty() {
            return Ok(());
        }
        let mut end = 4 + 9 * table.width;
        let mut bytes = vec![0u8; end + 8 * block.len() + 8];
        for column in 0..table.width {
            let values = || block.chunks_exact(table.width).map(|row| &row[column]);
            let (least, most) = values().fold((u64::MAX, 0), |(a, b), &v| (a.min(v), b.max(v)));
            let size = tinpack_core::raw::width(most - least).div_ceil(8) as usize;
            bytes[4 + 9 * column..][..8].copy_from_slice(&least.to_le_bytes());
            bytes[12 + 9 * column] = size as u8;
            for value in values() {
                bytes[end..end + 8].copy_from_slice(&(value - least).to_le_bytes());
                end += size;
            }
        }
        bytes[..4].copy_from_slice(&(end as u32 + 4).to_le_bytes());
        block.clear();
        file.write(&bytes[..end + 8])
    }

    /// Ends the table.
    pub fn finish(mut self) -> Result<RowTable> {
        self.flush()?;
        self.0.finish()
    }
}

/// Reads a packed table.
pub struct TableReader {
    file: Reader,
    /// Its `rows` are those not yet unpacked.
    table: RowTable,
    offset: u64,
    block: Vec<u64>,
    end: usize,
    /// There may be more readers than the limit on open files, so it closes its file after each
    /// block.
    one_of_many: bool,
}

impl TableReader {
    /// Opens `table`.
    pub fn new(store: &Store, table: &RowTable) -> Result<Self> {
        Ok(Self {
            file: store.read(&table.name)?,
            table: table.clone(),
            offset: 0,
            block: Vec::new(),
            end: 0,
            one_of_many: false,
        })
    }

    /// Opens `table` at a block that starts at `offset`. Also returns the rows before it.
    pub fn from_block(
        store: &Store,
        table: &RowTable,
        block: u64,
        offset: u64,
    ) -> Result<(Self, u64)> {
        let before = block * table.block_rows() as u64;
        let rest = RowTable { rows: table.rows - before, ..table.clone() };
        Ok((Self { offset, one_of_many: true, ..Self::new(store, &rest)? }, before))
    }

    /// The next row.
    #[inline]
    pub fn next(&mut self) -> Result<Option<&[u64]>> {
        if self.end == self.block.len() {
            if self.table.rows == 0 {
                return Ok(None);
            }
            self.unpack()?;
        }
        self.end += self.table.width;
        Ok(Some(self.current()))
    }

    /// The row that [`next`](Self::next) returned last.
    #[inline]
    pub fn current(&self) -> &[u64] {
        &self.block[self.end - self.table.width..self.end]
    }

    fn unpack(&mut self) -> Result<()> {
        let mut len = [0; 4];
        self.file.read_at(self.offset, &mut len)?;
        let mut bytes = vec![0; u32::from_le_bytes(len) as usize];
        self.file.read_at(self.offset + 4, &mut bytes)?;
        self.offset += 4 + bytes.len() as u64;
        if self.one_of_many {
            self.file.rest();
        }
        let width = self.table.width;
        let rows = self.table.rows.min(self.table.block_rows() as u64);
        self.table.rows -= rows;
        self.block.resize(rows as usize * width, 0);
        self.end = 0;
        let word = |at: usize| bytemuck::pod_read_unaligned::<u64>(&bytes[at..at + 8]).to_le();
        let mut at = 9 * width;
        for column in 0..width {
            let least = word(9 * column);
            let size = usize::from(bytes[9 * column + 8]);
            let mask = u64::MAX.unbounded_shr(64 - 8 * size as u32);
            for row in self.block.chunks_exact_mut(width) {
                row[column] = least + (word(at) & mask);
                at += size;
            }
        }
        Ok(())
    }
}
