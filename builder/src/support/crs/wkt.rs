//! Well-known text: version 1 as GDAL and ESRI write it, and version 2.

use std::fmt::Write;

use super::definition::{DEGREE, Datum, Definition, Parameter, Projection, Vertical, folded};
use super::{Crs, WEB_MERCATOR};

const MAX_DEPTH: usize = 16;
const PROJECTED: &str = "PROJCS PROJCRS PROJECTEDCRS";
const GEOGRAPHIC: &str = "GEOGCS GEOGCRS GEOGRAPHICCRS GEODCRS GEODETICCRS BASEGEOGCRS BASEGEODCRS";
const LOCAL: &str = "LOCAL_CS ENGCRS ENGINEERINGCRS";
const VERTICAL: &str = "VERT_CS VERTCS VERTCRS VERTICALCRS";
const UNIT: &str = "UNIT LENGTHUNIT ANGLEUNIT SCALEUNIT";

/// `KEYWORD[word, "word", NODE[...]]`
#[derive(Default)]
struct Node {
    keyword: String,
    words: Vec<String>,
    nodes: Vec<Node>,
}

impl Node {
    /// Reads items up to the bracket that closes this node, or to the end at depth 0.
    fn fill(mut self, text: &mut &str, depth: usize) -> Option<Self> {
        loop {
            *text = text.trim_start_matches(|it: char| it.is_whitespace() || it == ',');
            if let Some(rest) = text.strip_prefix([']', ')']) {
                *text = rest;
                return (depth > 0).then_some(self);
            } else if text.is_empty() {
                return (depth == 0).then_some(self);
            } else if text.starts_with('"') {
                let mut pieces = Vec::new();
                while let Some(rest) = text.strip_prefix('"') {
                    let piece;
                    (piece, *text) = rest.split_once('"')?;
                    pieces.push(piece);
                }
                self.words.push(pieces.join("\""));
                continue;
            }
            let (word, rest) = text.split_at(text.find(['[', '(', ']', ')', ','])?);
            *text = rest;
            if let Some(rest) = rest.strip_prefix(['[', '(']) {
                *text = (depth < MAX_DEPTH).then_some(rest)?;
                let node = Self { keyword: word.trim().to_ascii_uppercase(), ..Self::default() };
                self.nodes.push(node.fill(text, depth + 1)?);
            } else {
                self.words.push(word.trim().to_owned());
            }
        }
    }

    fn is(&self, keywords: &str) -> bool {
        keywords.split(' ').any(|keyword| keyword == self.keyword)
    }

    fn all<'a>(&'a self, keywords: &'a str) -> impl Iterator<Item = &'a Self> {
        self.nodes.iter().filter(move |node| node.is(keywords))
    }

    fn get<'a>(&'a self, keywords: &'a str) -> Option<&'a Self> {
        self.all(keywords).next()
    }

    /// The first such node, looking into compound and bound systems.
    fn find<'a>(&'a self, keywords: &'a str) -> Option<&'a Self> {
        let mut wrappers = self.all("COMPD_CS COMPOUNDCRS BOUNDCRS SOURCECRS");
        self.get(keywords).or_else(|| wrappers.find_map(|node| node.find(keywords)))
    }

    fn name(&self) -> &str {
        self.words.first().map_or("", String::as_str)
    }

    fn number(&self, at: usize) -> Option<f64> {
        self.words.get(at)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    fn code(&self) -> Option<u32> {
        let mut ids = self.all("AUTHORITY ID");
        ids.find(|id| id.name().eq_ignore_ascii_case("EPSG"))?.words.get(1)?.parse().ok()
    }

    /// Its own unit or that of its first axis, in metres or radians.
    fn unit(&self) -> Option<f64> {
        self.get(UNIT).or_else(|| self.get("AXIS")?.get(UNIT))?.number(1)
    }
}

/// An angle in degrees. Those that are in degrees already keep their digits.
fn degrees(angle: f64, unit: f64) -> f64 {
    if (unit / DEGREE - 1.0).abs() < 1e-6 { angle } else { angle * unit / DEGREE }
}

fn datum(base: &Node) -> Option<Datum> {
    let node = base.get("DATUM GEODETICDATUM TRF ENSEMBLE")?;
    let ellipsoid = node.get("SPHEROID ELLIPSOID")?;
    let radius = ellipsoid.number(1)? * ellipsoid.unit().unwrap_or(1.0);
    // Version 1 has the meridian in degrees, whatever its unit of angles.
    let meridian = |it: &Node| Some(degrees(it.number(1)?, it.unit().unwrap_or(DEGREE)));
    let shift = |it: &Node| std::array::from_fn(|at| it.number(at).unwrap_or(0.0));
    let datum = Datum {
        code: node.code().or_else(|| super::engine::datum_of(base.code()?)),
        name: node.name().to_owned(),
        ellipsoid: [radius, ellipsoid.number(2)?],
        meridian: base.get("PRIMEM PRIMEMERIDIAN").map_or(Some(0.0), meridian)?,
        to_wgs84: node.get("TOWGS84").map(shift),
        gridded: node.get("EXTENSION").is_some(),
    };
    Some(datum.identified())
}

/// Takes the shift of a `BOUNDCRS`.
fn bind(datum: &mut Datum, transformation: &Node) {
    let method = transformation.get("METHOD").map(|it| folded(it.name())).unwrap_or_default();
    let sense = if method.starts_with("coordinateframe") { -1.0 } else { 1.0 };
    let mut shift = [0.0; 7];
    for parameter in transformation.all("PARAMETER") {
        let value = parameter.number(1).unwrap_or_default();
        match parameter.code() {
            Some(code @ 8605..=8607) => shift[code as usize - 8605] = value,
            Some(code @ 8608..=8610) => shift[code as usize - 8605] = sense * value,
            Some(8611) => shift[6] = (value - 1.0) * 1e6,
            _ => return datum.gridded = true,
        }
    }
    datum.gridded = transformation.get("PARAMETERFILE").is_some();
    datum.to_wgs84 = (!datum.gridded).then_some(shift);
}

fn projection(node: &Node, metres: f64, radians: f64) -> Option<Projection> {
    let holder = node.get("CONVERSION").unwrap_or(node);
    let parameter = |node: &Node| {
        let (parameter, value) = (Parameter::named(node.name()), node.number(1)?);
        let value = match () {
            _ if parameter.is_angle() => degrees(value, node.unit().unwrap_or(radians)),
            _ if parameter.is_length() => value * node.unit().unwrap_or(metres),
            _ => value,
        };
        Some((parameter, value))
    };
    let parameters: Option<Vec<_>> = holder.all("PARAMETER").map(parameter).collect();
    // Version 1 has no name for this method, so GDAL adds a PROJ string.
    let mut extensions = node.all("EXTENSION").flat_map(|it| &it.words);
    let is_web = extensions.any(|it| it.contains("=merc") && it.contains("+nadgrids=@null"))
        || matches!(node.code(), Some(WEB_MERCATOR));
    let method = if is_web { "webmerc" } else { holder.get("PROJECTION METHOD")?.name() };
    Some(Projection::new(method, parameters?))
}

fn definition(node: &Node) -> Option<Definition> {
    let name = node.name().to_owned();
    if node.is(LOCAL) {
        return Some(Definition { name, unit: node.unit()?, ..Definition::default() });
    }
    let base = if node.is(PROJECTED) { node.get(GEOGRAPHIC)? } else { node };
    let radians = base.unit().unwrap_or(DEGREE);
    let (unit, projection) = if node.is(PROJECTED) {
        (node.unit()?, Some(projection(node, node.unit()?, radians)?))
    } else if node.get("CS").is_some_and(|it| !it.name().eq_ignore_ascii_case("ellipsoidal"))
        || node.get("DERIVINGCONVERSION").is_some()
    {
        return None;
    } else {
        (radians, None)
    };
    // At a pole both axes are said to point south, or both north.
    let ways: Vec<_> = node.all("AXIS").filter_map(|it| Some(folded(it.words.get(1)?))).collect();
    let reversed =
        ways.iter().any(|way| way == "west" || way == "south") && ways.first() != ways.get(1);
    Some(Definition { name, datum: Some(datum(base)?), projection, unit, reversed })
}

pub(super) fn parse(mut text: &str) -> Option<Crs> {
    let root = Node::default().fill(&mut text, 0)?;
    let node = [PROJECTED, GEOGRAPHIC, LOCAL].iter().find_map(|kind| root.find(kind))?;
    let mut definition = definition(node);
    let bound = root.find("ABRIDGEDTRANSFORMATION");
    if let Some((datum, shift)) = definition.as_mut().and_then(|it| it.datum.as_mut()).zip(bound) {
        bind(datum, shift);
    }
    let vertical = root.find(VERTICAL).map(|it| Vertical { code: it.code(), unit: it.unit() });
    let is_web = |it: &Projection| {
        it.method == "Pseudo_Mercator" && it.parameters.values().all(|&it| it == 0.0 || it == 1.0)
    };
    let web = definition.as_ref().filter(|it| it.unit == 1.0).and_then(|it| it.projection.as_ref());
    if web.is_some_and(is_web) {
        return Some(Crs { code: Some(WEB_MERCATOR), definition: None, vertical });
    }
    let code = node.code();
    (code.is_some() || definition.is_some()).then_some(Crs { code, definition, vertical })
}

/// The definition in version 1.
pub fn write(definition: &Definition) -> String {
    let Definition { name, datum, projection, unit, .. } = definition;
    let quoted = |name: &str| format!("\"{}\"", name.replace('"', "'"));
    let length = format!("UNIT[\"{}\",{unit}]", if *unit == 1.0 { "metre" } else { "unit" });
    let Some(datum) = datum else { return format!("LOCAL_CS[{},{length}]", quoted(name)) };
    let [radius, inverse_flattening] = datum.ellipsoid;
    let mut inner = format!("SPHEROID[\"unnamed\",{radius},{inverse_flattening}]");
    if let Some(shift) = datum.to_wgs84 {
        _ = write!(inner, ",TOWGS84[{}]", shift.map(|it| it.to_string()).join(","));
    }
    if let Some(code) = datum.code {
        _ = write!(inner, ",AUTHORITY[\"EPSG\",\"{code}\"]");
    }
    let radians = if projection.is_some() { DEGREE } else { *unit };
    let base = format!(
        "GEOGCS[{},DATUM[{},{inner}],PRIMEM[\"{}\",{}],UNIT[\"{}\",{radians}]]",
        quoted(if projection.is_some() { "unnamed" } else { name }),
        quoted(&datum.name),
        if datum.meridian == 0.0 { "Greenwich" } else { "unnamed" },
        datum.meridian,
        if radians == DEGREE { "degree" } else { "unit" },
    );
    let Some(Projection { method, parameters }) = projection else { return base };
    let method = match &**method {
        "Mercator" if parameters.contains_key(&Parameter::Parallel1) => "Mercator_2SP",
        "Mercator" => "Mercator_1SP",
        other => other,
    };
    let centred =
        ["Hotine", "Laborde", "Azimuthal", "Albers", "Equidistant_Conic", "Sinu", "Robin"];
    let centred = centred.iter().any(|word| method.contains(word));
    let mut text = format!("PROJCS[{},{base},PROJECTION[{}]", quoted(name), quoted(method));
    for (parameter, &value) in parameters {
        let name = match parameter {
            Parameter::Latitude if centred => "latitude_of_center",
            Parameter::Longitude if centred => "longitude_of_center",
            Parameter::Latitude => "latitude_of_origin",
            Parameter::Longitude => "central_meridian",
            Parameter::Parallel1 => "standard_parallel_1",
            Parameter::Parallel2 => "standard_parallel_2",
            Parameter::Azimuth => "azimuth",
            Parameter::Skew => "rectified_grid_angle",
            Parameter::Scale => "scale_factor",
            Parameter::Easting => "false_easting",
            Parameter::Northing => "false_northing",
            Parameter::Other(name) => name,
        };
        let value = if parameter.is_length() { value / unit } else { value };
        _ = write!(text, ",PARAMETER[{},{value}]", quoted(name));
    }
    format!("{text},{length}]")
}
