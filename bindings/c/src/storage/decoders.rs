//! The decoders that this build's features ask for.

use tinpack_core::decoders::*;

const fn unless(kept: bool, decoder: u32) -> u32 {
    if kept { 0 } else { decoder }
}

const LEFT_OUT: u32 = unless(cfg!(feature = "decimals"), DECIMALS)
    | unless(cfg!(feature = "cells"), CELLS)
    | unless(cfg!(feature = "rim"), RIM)
    | unless(cfg!(feature = "lonlat"), LONLAT)
    | unless(cfg!(feature = "poles"), POLES)
    | unless(cfg!(feature = "missing"), MISSING)
    | unless(cfg!(feature = "predicted"), PREDICTED)
    | unless(cfg!(feature = "wide"), WIDE)
    | unless(cfg!(feature = "shapes"), SHAPES);

pub(crate) type Trimmed<S> = tinpack_core::Trimmed<S, { !LEFT_OUT }>;
