//! The implicit layout, against brute force on its inputs.

mod damage;
mod flips;
mod golden;
mod maps;
mod meshes;
mod rays;
mod support;
