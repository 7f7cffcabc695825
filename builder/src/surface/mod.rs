//! A whole surface in memory, for the layouts that are built there.
