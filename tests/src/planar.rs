//! Uniform random planar maps.
