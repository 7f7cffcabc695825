//! What every layout reads its bytes through: the storage, bit fields, the container with its
//! sections and checksums, the metadata, and the account of a blob's size.

pub mod bits;
pub mod container;
pub mod metadata;
pub mod sizes;
pub mod storage;
