//! The navigation trait, and the Schnyder layouts behind it.

mod attributes;
mod cursor;
mod faults;
mod support;
mod tables;
