//! Map files, their columns, and projection. The Python package's tests check more of each against
//! GDAL, shapely and PROJ.

mod columns;
mod files;
mod projection;
