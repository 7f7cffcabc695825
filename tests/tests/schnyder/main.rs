//! The navigation trait, and the Schnyder layouts behind it.

mod attributes;
mod cursor;
mod damage;
mod golden;
mod support;
mod tables;
