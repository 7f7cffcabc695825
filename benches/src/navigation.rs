//! Navigation in each layout, beside a winged-edge structure.

pub fn run(_: &[String]) {}
