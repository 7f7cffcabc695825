//! What a small device relies on: external storage, read failures, stated limits and wide offsets.

mod external;
mod faults;
mod huge;
mod limits;
mod support;
