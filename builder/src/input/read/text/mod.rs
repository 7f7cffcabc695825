//! What the readers of text share: encodings, lines, words, numbers, JSON and XML.

pub mod json;
pub mod lines;
pub mod number;
pub mod tags;
pub mod tokens;
pub mod utf8;
pub mod words;
#[cfg(any(feature = "kml", feature = "landxml"))]
pub mod xml;
