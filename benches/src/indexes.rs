//! What each index of a mesh gains and costs.

pub fn run(_: &[String]) {}
