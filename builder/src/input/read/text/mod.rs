//! What the readers of text share: encodings, lines, words, numbers and JSON.

pub mod json;
pub mod lines;
pub mod number;
pub mod tags;
pub mod tokens;
pub mod utf8;
pub mod words;
