//! The readers of mesh files, one module for each format.

pub mod adcirc;
pub mod dhi;
pub mod gmsh;
#[cfg_attr(not(feature = "landxml"), path = "landxml/absent.rs")]
pub mod landxml;
#[cfg_attr(not(feature = "netcdf"), path = "netcdf/absent.rs")]
pub mod netcdf;
pub mod obj;
pub mod off;
pub mod passed;
pub mod ply;
pub mod selafin;
pub mod sms;
pub mod stl;
pub mod tinshift;
pub mod triangle;
mod variables;
pub mod vtk;
