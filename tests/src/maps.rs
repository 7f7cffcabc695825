//! Generated maps, and brute force on them.
