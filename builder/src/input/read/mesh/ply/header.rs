//! The PLY header, read into a schema and a plan of what to do with each property.
//!
//! A row's kept values land in slots: x, y and then the columns for a vertex, with `z` first; only
//! the columns for a face.

use crate::input::read::bytes::input::CUT_SHORT;
use crate::input::read::bytes::limits::{self, Fault};
use crate::input::read::text::lines::{quote, to_text};
use crate::input::read::text::tokens::Tokens;
use crate::model::source::MAX_COLUMNS;
use crate::{Result, Schema};

/// The most elements and properties in a header, and the longest name: they bound its memory.
const MAX_DECLARATIONS: usize = 4 * MAX_COLUMNS;
const MAX_NAME: usize = 255;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Ascii,
    Little,
    Big,
}

#[derive(Clone, Copy)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

/// What to do with a property. The actions for lists carry the type of the list's length.
#[derive(Clone, Copy)]
pub(super) enum Action {
    Keep(usize),
    Skip,
    Corners(Scalar),
    SkipList(Scalar),
}

pub(super) struct Property {
    pub name: String,
    pub scalar: Scalar,
    pub action: Action,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ElementKind {
    Vertex,
    Face,
    Other,
}

pub(super) struct Element {
    pub kind: ElementKind,
    /// What messages call its rows.
    pub plural: String,
    pub count: u64,
    pub properties: Vec<Property>,
    pub slots: usize,
    line: u64,
}

pub(super) struct PlyHeader {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    pub vertices: u64,
    pub schema: Schema,
}

impl PlyHeader {
    /// Reads up to `end_header`, in a file of `length` bytes.
    pub fn read(tokens: &mut Tokens, length: Option<u64>) -> Result<Self> {
        if !(tokens.next_line()? && tokens.next_is("ply")) {
            return Err(tokens.expected("the word ply"));
        }
        let mut encoding = None;
        let mut crs = None;
        let mut declarations = 0;
        let mut elements: Vec<Element> = Vec::new();
        // Unknown lines are skipped, as exporters write remarks without the word `comment`.
        loop {
            if !tokens.next_line()? {
                return Err(tokens.error("the file ends before end_header", CUT_SHORT));
            } else if tokens.next_is("end_header") {
                break;
            } else if tokens.is("format") {
                encoding = Some(Encoding::read(tokens)?);
            } else if tokens.is("comment") {
                crs = crs.or_else(|| named_crs(tokens.rest()));
            } else if tokens.is("element") {
                elements.push(Element::read(tokens)?);
                declarations += 1;
            } else if tokens.is("property") {
                let Some(element) = elements.last_mut() else {
                    return Err(tokens.expected("an element before its properties"));
                };
                element.properties.push(Property::read(tokens)?);
                declarations += 1;
            }
            if declarations > MAX_DECLARATIONS {
                let cause = format!("more than {MAX_DECLARATIONS} elements and properties");
                return Err(tokens.error(cause, "export the mesh with fewer"));
            }
        }
        let encoding = encoding.ok_or_else(|| {
            tokens.error("the header has no format line", "add one, such as \"format ascii 1.0\"")
        })?;
        for element in &elements {
            limits::count(&element.plural, element.count, element.least_bytes(encoding), length)
                .map_err(|(cause, remedy)| tokens.lines().error_on(element.line, cause, remedy))?;
        }
        let (vertices, vertex_columns) = plan(tokens, &mut elements, ElementKind::Vertex)?;
        let (faces, face_columns) = plan(tokens, &mut elements, ElementKind::Face)?;
        let announced = Some((vertices, faces));
        let schema = Schema { vertex_columns, face_columns, crs, announced, ..Schema::default() };
        Ok(Self { encoding, elements, vertices, schema })
    }
}

/// Plans the one element of `kind`, and gives its count and its columns.
fn plan(
    tokens: &Tokens,
    elements: &mut [Element],
    kind: ElementKind,
) -> Result<(u64, Vec<String>)> {
    let mut found = elements.iter_mut().filter(|element| element.kind == kind);
    let (Some(element), None) = (found.next(), found.next()) else {
        let name = if kind == ElementKind::Vertex { "vertex" } else { "face" };
        let cause = format!("the header does not have exactly one {name} element");
        return Err(tokens.error(cause, "export a mesh with vertices and faces, not bare points"));
    };
    match element.plan() {
        Ok(columns) => Ok((element.count, columns)),
        Err((cause, remedy)) => Err(tokens.lines().error_on(element.line, cause, remedy)),
    }
}

fn named_crs(comment: &[u8]) -> Option<String> {
    let (label, crs) = comment.split_at_checked(4)?;
    (label.eq_ignore_ascii_case(b"crs:") && !crs.is_empty()).then(|| to_text(crs.trim_ascii()))
}

fn read_name(tokens: &mut Tokens) -> Result<String> {
    let name = tokens.word().filter(|word| word.len() <= MAX_NAME).map(to_text);
    name.ok_or_else(|| tokens.expected(&format!("a name of at most {MAX_NAME} bytes")))
}

impl Encoding {
    fn read(tokens: &mut Tokens) -> Result<Self> {
        match tokens.word().unwrap_or_default().to_ascii_lowercase().as_slice() {
            b"ascii" => Ok(Self::Ascii),
            b"binary_little_endian" => Ok(Self::Little),
            b"binary_big_endian" => Ok(Self::Big),
            _ => Err(tokens.expected("ascii, binary_little_endian or binary_big_endian")),
        }
    }
}

impl Scalar {
    /// The type that the last word names.
    fn named(tokens: &Tokens) -> Result<Self> {
        Ok(match tokens.current().to_ascii_lowercase().as_slice() {
            b"char" | b"int8" => Self::I8,
            b"uchar" | b"uint8" => Self::U8,
            b"short" | b"int16" => Self::I16,
            b"ushort" | b"uint16" => Self::U16,
            b"int" | b"int32" => Self::I32,
            b"uint" | b"uint32" => Self::U32,
            b"int64" => Self::I64,
            b"uint64" => Self::U64,
            b"float" | b"float32" => Self::F32,
            b"double" | b"float64" => Self::F64,
            _ => return Err(tokens.expected("a type such as uchar, int, float or double")),
        })
    }

    pub fn size(self) -> u64 {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

impl Property {
    fn read(tokens: &mut Tokens) -> Result<Self> {
        let mut action = Action::Skip;
        if tokens.next_is("list") {
            tokens.word();
            action = Action::SkipList(Scalar::named(tokens)?);
            tokens.word();
        }
        Ok(Self { scalar: Scalar::named(tokens)?, name: read_name(tokens)?, action })
    }
}

impl Element {
    fn read(tokens: &mut Tokens) -> Result<Self> {
        let name = read_name(tokens)?;
        let (kind, plural) = match name.to_ascii_lowercase().as_str() {
            "vertex" => (ElementKind::Vertex, "vertices".into()),
            "face" => (ElementKind::Face, "faces".into()),
            _ => (ElementKind::Other, format!("{} elements", quote(name.as_bytes()))),
        };
        let count = tokens.whole("the element's count")?;
        let line = tokens.lines().number();
        Ok(Self { kind, plural, count, properties: Vec::new(), slots: 0, line })
    }

    /// The fewest bytes that a row can take.
    fn least_bytes(&self, encoding: Encoding) -> u64 {
        let least = |property: &Property| match property.action {
            _ if encoding == Encoding::Ascii => 2,
            Action::Keep(_) | Action::Skip => property.scalar.size(),
            Action::Corners(length) | Action::SkipList(length) => length.size(),
        };
        self.properties.iter().map(least).sum()
    }

    /// Marks the properties to keep, and gives the names of the columns.
    fn plan(&mut self) -> Result<Vec<String>, Fault> {
        let mut names = Vec::new();
        if self.kind == ElementKind::Vertex {
            if !(self.keep_axis("x", &mut names) && self.keep_axis("y", &mut names)) {
                let cause = "the vertices lack the property x or y".into();
                return Err((cause, "name the coordinates x and y"));
            }
            self.keep_axis("z", &mut names);
        } else {
            self.keep_corners()?;
        }
        for property in self.properties.iter_mut().filter(|p| matches!(p.action, Action::Skip)) {
            if names.contains(&property.name) {
                let cause = format!("two properties are named {}", quote(property.name.as_bytes()));
                return Err((cause, "rename one of them"));
            }
            property.action = Action::Keep(names.len());
            names.push(property.name.clone());
        }
        self.slots = names.len();
        let columns = names.split_off(if self.kind == ElementKind::Vertex { 2 } else { 0 });
        if columns.len() > MAX_COLUMNS {
            let cause = format!("{} columns, and the limit is {MAX_COLUMNS}", columns.len());
            return Err((cause, "export the mesh with fewer properties"));
        }
        Ok(columns)
    }

    fn keep_axis(&mut self, axis: &str, names: &mut Vec<String>) -> bool {
        let mut scalars = self.properties.iter_mut().filter(|p| matches!(p.action, Action::Skip));
        let Some(property) = scalars.find(|p| p.name.eq_ignore_ascii_case(axis)) else {
            return false;
        };
        property.action = Action::Keep(names.len());
        names.push(axis.into());
        true
    }

    fn keep_corners(&mut self) -> Result<(), Fault> {
        for property in &mut self.properties {
            if let Action::SkipList(length) = property.action
                && matches!(&*property.name.to_ascii_lowercase(), "vertex_indices" | "vertex_index")
            {
                property.action = Action::Corners(length);
                return Ok(());
            }
        }
        Err(("the faces have no list of vertices".into(), "name that list vertex_indices"))
    }
}
