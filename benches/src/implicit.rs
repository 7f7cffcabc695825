//! The implicit layout beside the default one.

pub fn run(_: &[String]) {}
