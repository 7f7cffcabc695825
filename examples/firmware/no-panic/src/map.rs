//! Every query of the map layout.

use tinpack_core::Storage;

pub fn api<S: Storage>() {}
