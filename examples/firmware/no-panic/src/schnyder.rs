//! Every query of the schnyder layout.

use tinpack_core::Storage;

pub fn api<S: Storage>() {}
