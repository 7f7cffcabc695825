//! The Schnyder layouts, which navigate a surface through a few references a vertex.
