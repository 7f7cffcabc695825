//! A horizontal system spelt out, in terms that WKT, PROJ strings and GeoTIFF keys all share.

use std::collections::BTreeMap;

use super::{Units, engine};

pub const DEGREE: f64 = std::f64::consts::PI / 180.0;

/// Whether two numbers differ by no more than printing would explain.
pub fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-10 * a.abs().max(1.0)
}

/// A name's letters and digits in lower case, which is what its spellings have in common.
pub fn folded(name: &str) -> String {
    name.chars().filter(|it| it.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

#[derive(Clone, Copy, Debug)]
pub struct Vertical {
    pub code: Option<u32>,
    /// In metres.
    pub unit: Option<f64>,
}

impl Vertical {
    pub fn is_like(self, other: Self) -> bool {
        self.code.zip(other.code).is_none_or(|(a, b)| a == b)
            && self.unit.zip(other.unit).is_none_or(|(a, b)| close(a, b))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Datum {
    pub code: Option<u32>,
    pub name: String,
    /// The ellipsoid's equatorial radius, and its inverse flattening, which is 0 for a sphere.
    pub ellipsoid: [f64; 2],
    /// Where longitudes start, in degrees east of Greenwich.
    pub meridian: f64,
    /// A Helmert shift that the text itself gives, in the order of `TOWGS84`.
    pub to_wgs84: Option<[f64; 7]>,
    /// The text names a grid for its shift.
    pub gridded: bool,
}

impl Datum {
    /// Finds its code from its name, if it has none and the ellipsoid agrees.
    pub fn identified(mut self) -> Self {
        let fits = |&code: &u32| {
            engine::datum(code).is_some_and(|known| same_ellipsoid(known.ellipsoid, self.ellipsoid))
        };
        self.code = self.code.or_else(|| engine::datum_code(&self.name).filter(fits));
        self
    }

    /// Two datums that nobody named are alike if all that is said of them is.
    pub fn is_like(&self, other: &Self) -> bool {
        let named = |datum: &Self| {
            let name = folded(datum.name.trim_start_matches("D_"));
            let blank = ["unknown", "unnamed", "notspecified"].iter().any(|it| name.contains(it));
            Some(name).filter(|name| !blank && !name.is_empty())
        };
        match (self.code, other.code) {
            (Some(a), Some(b)) => a == b,
            // A system given by its parameters alone often stands for one that has a code.
            (Some(_), None) | (None, Some(_)) => {
                let unnamed = if self.code.is_none() { self } else { other };
                named(unnamed).is_none()
                    && self.is_global()
                    && other.is_global()
                    && unnamed.to_wgs84.is_none_or(|shift| shift == [0.0; 7])
            }
            (None, None) => {
                same_ellipsoid(self.ellipsoid, other.ellipsoid)
                    && named(self) == named(other)
                    && self.to_wgs84.unwrap_or_default() == other.to_wgs84.unwrap_or_default()
            }
        }
    }

    /// Whether its ellipsoid is that of WGS 84 or GRS 80, as nearly all datums since 1984 have.
    pub fn is_global(&self) -> bool {
        same_ellipsoid(self.ellipsoid, [6_378_137.0, 298.257_223])
    }
}

fn same_ellipsoid(a: [f64; 2], b: [f64; 2]) -> bool {
    (a[0] - b[0]).abs() < 0.01 && (a[1] - b[1]).abs() < 1e-4
}

/// A projection's parameter. Angles are in degrees, and lengths in metres.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Parameter {
    Latitude,
    Longitude,
    Parallel1,
    Parallel2,
    Azimuth,
    Skew,
    Scale,
    Easting,
    Northing,
    /// One with no place in GeoTIFF keys, by its folded name and as it was given.
    Other(String),
}

impl Parameter {
    /// From its name in any dialect of WKT.
    pub fn named(name: &str) -> Self {
        let name = folded(name);
        let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
        match () {
            _ if has(&["pseudo", "ofpoint", "stpoint", "ndpoint", "ellipsoid"]) => {
                Self::Other(name)
            }
            _ if has(&["parallel2", "2ndstandard"]) => Self::Parallel2,
            _ if has(&["scalefactor"]) => Self::Scale,
            _ if has(&["standardparallel"]) => Self::Parallel1,
            _ if has(&["azimuth", "colatitude"]) => Self::Azimuth,
            _ if has(&["rectified"]) => Self::Skew,
            _ if has(&["easting"]) => Self::Easting,
            _ if has(&["northing"]) => Self::Northing,
            _ if has(&["longitude", "centralmeridian"]) => Self::Longitude,
            _ if has(&["latitude", "centralparallel"]) => Self::Latitude,
            _ => Self::Other(name),
        }
    }

    pub fn is_length(&self) -> bool {
        matches!(self, Self::Easting | Self::Northing)
    }

    pub fn is_angle(&self) -> bool {
        *self < Self::Scale
    }
}

/// Each method's name in WKT 1, its code in GeoTIFF keys or 0, and its other folded names in WKT
/// and in PROJ strings.
#[rustfmt::skip]
const METHODS: [(&str, u16, &str); 27] = [
    ("Transverse_Mercator", 1, "gausskruger transversemercatorcomplex tmerc etmerc"),
    ("Hotine_Oblique_Mercator", 3, "hotineobliquemercatorvarianta \
        hotineobliquemercatorazimuthnaturalorigin rectifiedskeworthomorphicnaturalorigin"),
    ("Hotine_Oblique_Mercator_Azimuth_Center", 9815, "hotineobliquemercatorvariantb \
        rectifiedskeworthomorphiccenter obliquemercator omerc somerc"),
    ("Laborde_Oblique_Mercator", 4, "labrd"),
    ("Mercator", 7, "mercator1sp mercator2sp mercatorvarianta mercatorvariantb merc"),
    ("Lambert_Conformal_Conic_2SP", 8, "lambertconformalconic lambertconicconformal2sp lcc"),
    ("Lambert_Conformal_Conic_1SP", 9, "lambertconicconformal1sp"),
    ("Lambert_Azimuthal_Equal_Area", 10, "laea"),
    ("Albers_Conic_Equal_Area", 11, "albers albersequalarea aea"),
    ("Azimuthal_Equidistant", 12, "aeqd modifiedazimuthalequidistant"),
    ("Equidistant_Conic", 13, "eqdc"),
    ("Stereographic", 14, "stere"),
    ("Polar_Stereographic", 15, "polarstereographicvarianta polarstereographicvariantb \
        stereographicnorthpole stereographicsouthpole"),
    ("Oblique_Stereographic", 16, "doublestereographic sterea"),
    ("Equirectangular", 17, "equidistantcylindrical platecarree eqc"),
    ("Cassini_Soldner", 18, "cassini cass"),
    ("Gnomonic", 19, "gnom"),
    ("Orthographic", 21, "ortho"),
    ("Polyconic", 22, "americanpolyconic poly"),
    ("Robinson", 23, "robin"),
    ("Sinusoidal", 24, "sinu"),
    ("New_Zealand_Map_Grid", 26, "nzmg"),
    ("Transverse_Mercator_South_Orientated", 27, ""),
    ("Cylindrical_Equal_Area", 28, "lambertcylindricalequalarea cea"),
    ("Krovak", 0, "krovaknorthorientated"),
    ("Equal_Earth", 0, "eqearth"),
    ("Pseudo_Mercator", 0, "popularvisualisationpseudomercator mercatorauxiliarysphere webmerc"),
];

#[derive(Clone, Debug, Default)]
pub struct Projection {
    /// Its name in [`METHODS`], or else as it was given.
    pub method: String,
    pub parameters: BTreeMap<Parameter, f64>,
}

impl Projection {
    pub fn new(method: &str, parameters: impl IntoIterator<Item = (Parameter, f64)>) -> Self {
        use Parameter::*;
        let wanted = folded(method);
        let row = METHODS.iter().find(|(name, _, others)| {
            folded(name) == wanted || others.split_whitespace().any(|other| other == wanted)
        });
        let method = row.map_or(method, |row| row.0).to_owned();
        let mut new = Self { method, parameters: parameters.into_iter().collect() };
        let first = new.parameters.get(&Parallel1).copied();
        match &*new.method {
            "Stereographic" if close(new.get(Latitude).abs(), 90.0) => {
                return Self::new("Polar_Stereographic", new.parameters);
            }
            // As in WKT 1, the latitude is that of true scale.
            "Polar_Stereographic" => {
                let true_scale = new.parameters.remove(&Parallel1).map(f64::abs);
                let pole = new.parameters.get(&Latitude).copied().or(first).unwrap_or(90.0);
                new.parameters.insert(Latitude, true_scale.unwrap_or(pole).copysign(pole));
            }
            "Lambert_Conformal_Conic_2SP" if !new.parameters.contains_key(&Parallel2) => {
                if first.is_none_or(|first| close(first, new.get(Latitude))) {
                    new.parameters.remove(&Parallel1);
                    new.method = "Lambert_Conformal_Conic_1SP".to_owned();
                } else {
                    new.parameters.insert(Parallel2, new.get(Parallel1));
                }
            }
            method if method.starts_with("Hotine") => {
                let rotation = new.parameters.remove(&Parameter::named("XY_Plane_Rotation"));
                let skew = rotation.unwrap_or(new.get(Azimuth));
                new.parameters.entry(Skew).or_insert(skew);
            }
            _ => {}
        }
        new
    }

    pub fn utm(zone: u16, south: bool) -> Self {
        use Parameter::*;
        let (meridian, northing) = (6.0 * f64::from(zone) - 183.0, if south { 1e7 } else { 0.0 });
        let all = [(Longitude, meridian), (Scale, 0.9996), (Easting, 5e5), (Northing, northing)];
        Self::new("tmerc", all)
    }

    pub fn method_of_key(code: u16) -> Option<&'static str> {
        METHODS.iter().find(|row| row.1 == code && code != 0).map(|row| row.0)
    }

    pub fn key(&self) -> Option<u16> {
        METHODS.iter().find(|row| row.0 == self.method && row.1 != 0).map(|row| row.1)
    }

    /// A parameter, or the value that leaving it out stands for.
    pub fn get(&self, parameter: Parameter) -> f64 {
        let default = if parameter == Parameter::Scale { 1.0 } else { 0.0 };
        self.parameters.get(&parameter).copied().unwrap_or(default)
    }

    fn is_like(&self, other: &Self) -> bool {
        let agree = |it: &Parameter| close(self.get(it.clone()), other.get(it.clone()));
        folded(&self.method) == folded(&other.method)
            && self.parameters.keys().chain(other.parameters.keys()).all(agree)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Definition {
    pub name: String,
    /// A site's own grid has none.
    pub datum: Option<Datum>,
    pub projection: Option<Projection>,
    /// In radians for longitude and latitude, and otherwise in metres.
    pub unit: f64,
    /// An axis points west or south.
    pub reversed: bool,
}

impl Definition {
    pub fn units(&self) -> Option<Units> {
        match (&self.datum, &self.projection) {
            (Some(_), None) => ((self.unit / DEGREE - 1.0).abs() < 1e-6).then_some(Units::Degrees),
            _ => (self.unit > 0.0).then_some(Units::Metres(self.unit)),
        }
    }

    /// Whether the two say the same, term by term.
    pub fn is_like(&self, other: &Self) -> bool {
        let datums = match (&self.datum, &other.datum) {
            (Some(a), Some(b)) => a.is_like(b) && (a.meridian - b.meridian).abs() < 1e-7,
            (a, b) => a.is_none() && b.is_none() && folded(&self.name) == folded(&other.name),
        };
        let projections = match (&self.projection, &other.projection) {
            (Some(a), Some(b)) => a.is_like(b),
            (a, b) => a.is_none() && b.is_none(),
        };
        datums && projections && close(self.unit, other.unit) && self.reversed == other.reversed
    }
}
