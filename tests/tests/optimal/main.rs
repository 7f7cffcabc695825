//! The optimal layout, from the bijections to damaged blobs.

mod bijections;
mod damage;
mod golden;
mod navigation;
mod sizes;
mod support;
