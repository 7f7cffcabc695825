//! Pictures of a blob, as PNG or SVG.
//!
//! ```text
//! pieces (only where a sample falls) -+-> canvas -> palette -+-> scene -> PNG, SVG
//! unpacked (any other layout) --------+                      |
//! map (borders, clipped and thinned) ------------------------+
//! ```

mod canvas;
mod legend;
mod map;
mod mesh;
mod palette;
mod picture;
mod pieces;
mod scene;
mod svg;
mod trace;
mod unpacked;
mod view;

pub use self::picture::{Drawn, Picture, draw};
