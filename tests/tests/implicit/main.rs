//! The implicit layout, against brute force on its inputs.

mod flips;
mod golden;
mod maps;
mod meshes;
mod support;
