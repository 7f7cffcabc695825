//! The optimal layout beside its bounds.

pub fn run(_: &[String]) {}
