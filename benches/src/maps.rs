//! Maps beside their peers.

pub fn run(_: &[String]) {}
