//! The optimal layout, from the bijections to storage that fails.

mod bijections;
mod faults;
mod navigation;
mod sizes;
mod support;
