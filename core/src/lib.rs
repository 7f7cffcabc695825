//! Reads tinpack blobs.
#![no_std]
