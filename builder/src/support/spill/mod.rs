//! Data that may not fit in memory: named files, tables and lists in them, and sorting.

mod buckets;
mod list;
mod merge;
mod reader;
mod sort;
mod store;
mod table;

pub use buckets::{Buckets, RowsFromBucket, Run};
pub use list::{List, ListWriter, Row};
pub use reader::Reader;
pub use sort::{Sorted, Sorter};
#[cfg(feature = "terrain")]
pub use store::Writer;
pub use store::{Store, WorkDir};
pub use table::{FlatReader, FlatWriter, RowTable, TableReader, TableWriter};

/// The words that one thread hands to another at a time.
const BATCH_WORDS: usize = 1 << 16;

/// Appends a row to `words`. Most rows are so short that a call to copy them would cost the most.
#[inline(always)]
pub fn append(words: &mut Vec<u64>, row: &[u64]) {
    match *row {
        [a, b] => words.extend([a, b]),
        [a, b, c, d] => words.extend([a, b, c, d]),
        [a, b, c, d, e] => words.extend([a, b, c, d, e]),
        [a, b, c, d, e, f] => words.extend([a, b, c, d, e, f]),
        [a] => words.push(a),
        [a, b, c] => words.extend([a, b, c]),
        _ => words.extend_from_slice(row),
    }
}
