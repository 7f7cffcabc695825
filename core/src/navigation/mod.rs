//! Navigation that is the same in every layout.
