//! Every query of the optimal layout.

use tinpack_core::Storage;

pub fn api<S: Storage>() {}
