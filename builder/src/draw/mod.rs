//! Pictures of a blob.
