//! Every query of the implicit layout.

use tinpack_core::Storage;

pub fn api<S: Storage>() {}
