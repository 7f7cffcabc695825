//! The implicit layout, in which the order of the points is the whole index.
