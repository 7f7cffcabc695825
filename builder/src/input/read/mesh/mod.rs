//! The readers of mesh files, one module for each format.

pub mod adcirc;
pub mod gmsh;
#[cfg_attr(not(feature = "landxml"), path = "landxml/absent.rs")]
pub mod landxml;
pub mod obj;
pub mod off;
pub mod ply;
pub mod sms;
pub mod stl;
pub mod tinshift;
