//! Data that may not fit in memory: named files, tables of rows in them, and sorting.

mod sort;
mod store;
mod table;

pub use sort::{Sorted, Sorter};
pub use store::{Reader, Store, WorkDir};
pub use table::{FlatReader, FlatWriter, Table, TableReader, TableWriter};
