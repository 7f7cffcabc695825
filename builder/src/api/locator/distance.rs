//! The greatest distance of a search: a bare number, or a length on the ground.

use std::str::FromStr;

use crate::{Error, Result};

/// Each unit's name, and the metres in it.
const UNITS: [(&str, f64); 7] = [
    ("m", 1.0),
    ("km", 1000.0),
    ("cm", 0.01),
    ("mm", 0.001),
    ("ft", 0.3048),
    ("mi", 1609.344),
    ("nmi", 1852.0),
];

/// How far to look for the nearest triangle or border. A number converts to [`Plane`](Self::Plane).
///
/// ```
/// use tinpack::Distance;
///
/// assert_eq!("50km".parse::<Distance>()?, Distance::Metres(50_000.0));
/// assert_eq!("0.5".parse::<Distance>()?, Distance::Plane(0.5));
/// # Ok::<(), tinpack::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Distance {
    /// In the units of x and y, even if those are degrees.
    Plane(f64),
    /// On the ground, within 0.5%. The blob must have been built with
    /// [`lonlat`](crate::Builder::lonlat), or name a projection whose scale is that even over it.
    Metres(f64),
}

impl From<f64> for Distance {
    fn from(distance: f64) -> Self {
        Self::Plane(distance)
    }
}

impl FromStr for Distance {
    type Err = Error;

    /// Reads a number of 0 or more, which m, km, cm, mm, ft, mi or nmi may follow.
    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse().ok().filter(|&number: &f64| number >= 0.0);
        let with_unit = |&(name, metres): &(&str, f64)| {
            Some(Self::Metres(number(text.trim_end().strip_suffix(name)?)? * metres))
        };
        number(text).map(Self::Plane).or_else(|| UNITS.iter().find_map(with_unit)).ok_or_else(|| {
            Error::Options(format!(
                "{text:?} is no distance; give a distance of 0 or more, bare for the units of x and \
                 y, or in {}",
                UNITS.map(|(name, _)| name).join(", ")
            ))
        })
    }
}
