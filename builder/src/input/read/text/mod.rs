//! What the readers of text share: encodings, lines, words, numbers and JSON.

pub mod json;
pub mod lines;
pub mod number;
pub mod tokens;
pub mod utf8;
