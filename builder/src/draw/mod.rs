//! Pictures of a blob, as PNG or SVG.
//!
//! ```text
//! pieces (only where a sample falls) -+-> canvas -> palette -+-> scene -> PNG, SVG
//! unpacked (any other layout) --------+                      |
//! map (borders, clipped and thinned) ------------------------+
//! ```

#[cfg(feature = "draw")]
mod canvas;
#[cfg(feature = "draw")]
mod legend;
#[cfg(feature = "draw")]
mod map;
#[cfg(feature = "draw")]
mod mesh;
#[cfg(feature = "draw")]
mod palette;
#[cfg(feature = "draw")]
mod picture;
#[cfg(feature = "draw")]
mod pieces;
#[cfg(feature = "draw")]
mod scene;
#[cfg(feature = "draw")]
mod svg;
#[cfg(feature = "draw")]
mod trace;
#[cfg(feature = "draw")]
mod unpacked;
#[cfg(feature = "draw")]
mod view;

#[cfg(feature = "draw")]
pub use self::picture::{Drawn, Picture};
