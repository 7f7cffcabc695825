//! The navigation trait, and the Schnyder layouts behind it.

mod attributes;
mod cursor;
mod faults;
mod golden;
mod support;
mod tables;
