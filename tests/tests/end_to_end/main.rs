//! The library from source to answer: real files, known traps, the contracts, streaming and damage.

mod batch;
mod cases;
mod cluster;
mod contracts;
mod corpus;
mod damage;
mod decoders;
mod export;
mod generated;
mod globe;
mod indexes;
mod layers;
mod locator;
mod lonlat;
mod missing;
mod nasty;
mod paths;
mod regions;
mod resuming;
mod rim;
mod streaming;
mod support;
