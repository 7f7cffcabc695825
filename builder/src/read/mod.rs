//! Streaming readers for mesh files.
