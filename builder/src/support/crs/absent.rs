//! Stands in for the registry and the projections when the `crs` feature is off.

use super::definition::{Datum, Definition, Vertical};
use super::{Crs, Units};

pub fn datum(_: u32) -> Option<Datum> {
    None
}

pub fn datum_code(_: &str) -> Option<u32> {
    None
}

pub use self::datum_of as base_of;

pub fn datum_of(_: u32) -> Option<u32> {
    None
}

pub fn horizontal(code: u32) -> u32 {
    code
}

pub fn units(code: u32) -> Option<Units> {
    (code == 4326).then_some(Units::Degrees)
}

pub(super) fn vertical(crs: &Crs) -> Option<Vertical> {
    crs.vertical
}

pub fn definition(_: u32) -> Option<Definition> {
    None
}

pub(super) fn behave_alike(_: &Crs, _: &Crs) -> bool {
    false
}

pub(super) fn scale_at(_: &Crs, _: [f64; 2]) -> Option<[f64; 2]> {
    None
}

#[derive(Clone)]
pub enum Transform {}

impl Transform {
    pub fn new(_: &str, _: &str) -> Result<Self, String> {
        Err("this build cannot project, as it lacks the `crs` feature".to_owned())
    }

    pub fn units(&self) -> [Units; 2] {
        match *self {}
    }

    pub fn apply(&mut self, _: [f64; 2]) -> Option<[f64; 2]> {
        match *self {}
    }

    pub fn along<const N: usize>(&self, _: [[f64; 2]; N]) -> Option<[[f64; 2]; N]> {
        match *self {}
    }

    pub fn is_patchy(&self) -> bool {
        match *self {}
    }

    pub fn remarks(&self) -> Vec<(bool, String)> {
        match *self {}
    }
}
