//! The library from source to answer: real files, known traps, the contracts, streaming and damage.

mod cases;
mod contracts;
mod corpus;
mod damage;
mod export;
mod regions;
mod resuming;
mod streaming;
mod support;
