//! Stands in for the stages of a cloud when the `terrain` feature is off.

use super::Job;
use super::ingest::Ingested;
use super::join::Joined;
use super::rounds::Staged;
use crate::{Result, Source};

pub enum Cloud {}

impl Cloud {
    pub fn of(_: &mut [&mut dyn Source]) -> Result<Option<Self>> {
        Ok(None)
    }

    pub fn run(&self, _: &Job<'_>, _: &mut Ingested) -> Staged<Joined> {
        match *self {}
    }
}
