//! Making a mesh from samples of a terrain.
