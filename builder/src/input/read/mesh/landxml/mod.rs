//! One surface of a LandXML file. Points keep their ids, and faces are numbered from 0.
//!
//! ```text
//! <Surface name=""><Definition>
//!   <Pnts><P id="">northing easting elevation</P></Pnts>
//!   <Faces><F i="1 if invisible">id id id</F></Faces>
//! ```
//!
//! A first reading finds the surfaces and the CRS, and a second sends the one that was chosen.

use super::passed::PassedOver;
use crate::input::read::bytes::input::Input;
use crate::input::read::bytes::limits::{self, Fault, NOT_FINITE, NodeIds};
use crate::input::read::choose::choose;
use crate::input::read::text::lines::quote;
use crate::input::read::text::number;
use crate::input::read::text::xml::{self, Stop, XmlStep, attribute};
use crate::{Place, Result, Schema, Sink};

const MAX_SURFACES: usize = 10_000;
/// How much of a surface's name is kept.
const NAME_LETTERS: usize = 255;
const EXPORT_AGAIN: &str = "correct it, or export the surface again with its points and faces";

pub fn read(input: Input, wanted: Option<&str>, sink: &mut dyn Sink) -> Result<()> {
    let (first, input) = input.twice()?;
    let mut names = Vec::<String>::new();
    let mut name = None::<String>;
    let (mut crs, mut passed) = (None, PassedOver::default());
    xml::walk(first, |step, element, _| {
        match (step, element) {
            (XmlStep::Open(tag), "surface") => {
                name = Some(attribute(tag, "name").unwrap_or_default())
            }
            (XmlStep::Open(_), "definition") if names.len() == MAX_SURFACES => {
                let cause = format!("there are more than {MAX_SURFACES} surfaces");
                return Err(Stop::Here((cause, "export only the one that is wanted")));
            }
            (XmlStep::Open(_), "definition") => {
                names.push(name.take().unwrap_or_default().chars().take(NAME_LETTERS).collect());
            }
            (XmlStep::Open(tag), "coordinatesystem") if crs.is_none() => {
                let code = attribute(tag, "epsgCode").and_then(|code| code.parse::<u32>().ok());
                let words = ["ogcWktCode", "horizontalCoordinateSystemName", "name", "desc"];
                crs = (code.filter(|&code| code > 0).map(|code| format!("EPSG:{code}")))
                    .or_else(|| words.iter().find_map(|name| attribute(tag, name)));
            }
            (XmlStep::Open(_), "breakline" | "contour" | "cgpoint" | "alignment" | "parcel") => {
                passed.add(&format!("{element} elements"));
            }
            (XmlStep::Open(_), "boundary") => passed.add("boundaries"),
            _ => {}
        }
        Ok(())
    })?;
    if names.is_empty() {
        let remedy = "export a TIN surface with its points and faces";
        return Err(input.error(Place::Whole, "it defines no surface", remedy));
    }
    let chosen = choose(&input, &names, wanted, ["surface", "surfaces", "--surface"])?;
    sink.begin(&Schema {
        vertex_columns: vec!["z".into()],
        planar: true,
        crs,
        ..Schema::default()
    })?;

    let mut ids = NodeIds::default();
    let mut surfaces = 0;
    let mut faces = 0;
    let mut id = 0;
    let mut visible = true;
    let mut corners = Vec::new();
    let input = xml::walk(input, |step, element, place| {
        match (step, element) {
            (XmlStep::Close(_), "definition") => surfaces += 1,
            _ if surfaces != chosen => {}
            (XmlStep::Open(tag), "p") => {
                id = point_id(&attribute(tag, "id").unwrap_or_default()).map_err(Stop::Here)?;
            }
            (XmlStep::Close(text), "p") => {
                let [north, east, z] = point(text).map_err(Stop::Here)?;
                ids.define(id);
                sink.vertex(id, [east, north], &[z]).map_err(Stop::Failed)?;
            }
            (XmlStep::Open(tag), "f") => {
                visible = !matches!(attribute(tag, "i").as_deref(), Some("1" | "true"));
            }
            (XmlStep::Close(text), "f") => {
                if visible {
                    limits::corners(text.split_whitespace().count() as u64).map_err(Stop::Here)?;
                    corners = (text.split_whitespace().map(point_id).collect::<Result<_, _>>())
                        .map_err(Stop::Here)?;
                    ids.refer(&corners, place);
                    sink.face(faces, &corners, &[]).map_err(Stop::Failed)?;
                } else {
                    passed.add("invisible faces");
                }
                faces += 1;
            }
            _ => {}
        }
        Ok(())
    })?;
    passed.tell(sink);
    ids.check(&input, "visible faces")
}

fn point_id(word: &str) -> Result<u64, Fault> {
    let unusable =
        || (format!("expected a point id, found {}", quote(word.as_bytes())), EXPORT_AGAIN);
    limits::id("a point id", number::whole(word.as_bytes()).ok_or_else(unusable)?)
}

fn point(text: &str) -> Result<[f64; 3], Fault> {
    let mut numbers = text.split_whitespace().map(|word| number::float(word.as_bytes()));
    let shown = || quote(text.trim().as_bytes());
    match std::array::from_fn(|_| numbers.next()) {
        [Some(Some(north)), Some(Some(east)), Some(Some(z)), None] => {
            let point = [north, east, z];
            let finite = point.iter().all(|value| value.is_finite());
            finite.then_some(point).ok_or_else(|| (format!("a point is {}", shown()), NOT_FINITE))
        }
        _ => Err((
            format!("expected northing, easting and elevation, found {}", shown()),
            EXPORT_AGAIN,
        )),
    }
}
