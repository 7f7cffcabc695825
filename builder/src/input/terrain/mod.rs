//! Makes a mesh of heights that have none: scattered points, or the cells of a raster.
//!
//! Both work part by part through temporary files, in stages of a
//! [`Crew`](crate::model::crew::Crew). The parts never depend on the budget.

pub mod cloud;
mod raster;

pub use self::raster::{Cells, Frame, Ruler, Sheet, Spool, Terrain};
