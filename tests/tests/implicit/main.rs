//! The implicit layout, against brute force on its inputs.

mod damage;
mod flips;
mod maps;
mod meshes;
mod rays;
mod support;
