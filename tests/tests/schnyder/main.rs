//! The navigation trait, and the Schnyder layouts behind it.

mod cursor;
