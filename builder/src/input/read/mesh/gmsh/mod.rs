//! Gmsh .msh, versions 2 and 4.1, ASCII or binary, with the file's own ids.
//!
//! The corners of triangles and quadrangles of any order make the faces. Points, lines, solids and
//! all sections but those of nodes and elements are passed over.

mod values;

use std::ops::Range;

use self::values::{INT, SectionValues};
use super::passed::PassedOver;
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::limits::NodeIds;
use crate::input::read::text::lines::{quote, to_text};
use crate::input::read::text::tokens::{Syntax, Tokens};
use crate::{Result, Schema, Sink};

/// The nodes of each type of element, from type 1.
const NODES: [u8; 31] = [
    2, 3, 4, 4, 8, 6, 5, 3, 6, 9, 10, 27, 18, 14, 1, 8, 20, 15, 13, 9, 10, 12, 15, 15, 21, 4, 5, 6,
    20, 35, 56,
];
/// The bytes of the memory budget that are charged for each run of consecutive node ids in a block.
/// A run really takes a quarter of this.
const BYTES_A_RUN: u64 = 64;
const SAVE_AGAIN: &str = "save it from Gmsh in format 4.1 or 2.2";

/// The nodes of a type of element, and how many of the first are a face's corners.
fn shape(kind: u64) -> Option<(usize, usize)> {
    let nodes = match kind {
        1..=31 => NODES[kind as usize - 1],
        36..=41 => [16, 25, 36, 12, 16, 20][kind as usize - 36],
        42..=46 => [28, 36, 45, 55, 66][kind as usize - 42],
        47..=51 => [49, 64, 81, 100, 121][kind as usize - 47],
        52..=56 => 18 + 3 * (kind as u8 - 52),
        57..=61 => 24 + 4 * (kind as u8 - 57),
        62..=66 => kind as u8 - 55,
        _ => return None,
    };
    let corners = match kind {
        2 | 9 | 20..=25 | 42..=46 | 52..=56 => 3,
        3 | 10 | 16 | 36..=41 | 47..=51 | 57..=61 => 4,
        _ => 0,
    };
    Some((nodes.into(), corners))
}

fn find_format(tokens: &mut Tokens) -> Result<bool> {
    while tokens.next_line()? {
        if tokens.next_is("$MeshFormat") {
            return Ok(true);
        }
    }
    Ok(false)
}

pub fn recognise(head: &[u8]) -> Result<bool> {
    find_format(&mut Tokens::new(Input::from_bytes(head), Syntax::Plain)?)
}

struct GmshReader<'a> {
    values: SectionValues,
    /// Version 4 groups nodes and elements in blocks.
    in_blocks: bool,
    /// The bytes in an id.
    width: usize,
    ids: NodeIds,
    last_face: [u64; 4],
    passed: PassedOver,
    sink: &'a mut dyn Sink,
}

pub fn read(input: Input, sink: &mut dyn Sink) -> Result<()> {
    let crs = input.text_beside("prj")?;
    let mut reader = GmshReader::new(Tokens::new(input, Syntax::Plain)?, sink)?;
    reader.sink.begin(&Schema { vertex_columns: vec!["z".into()], crs, ..Schema::default() })?;
    while reader.values.tokens.next_line()? {
        let word = reader.values.tokens.word().unwrap_or_default();
        let Some(name) = word.strip_prefix(b"$").map(to_text) else { continue };
        let mark = format!("$End{name}");
        match name.to_ascii_lowercase().as_str() {
            "nodes" if reader.in_blocks => reader.blocks("nodes", 4, GmshReader::node_block)?,
            "nodes" => reader.nodes(false)?,
            "parametricnodes" => reader.nodes(true)?,
            "elements" if reader.in_blocks => {
                reader.blocks("elements", 2, GmshReader::element_block)?
            }
            "elements" => reader.elements()?,
            lower => {
                if lower.ends_with("data") || lower == "physicalnames" {
                    reader.passed.add(&format!("${name}"));
                }
                reader.values.skip_to(&mark)?;
                continue;
            }
        }
        reader.values.close(&mark)?;
    }
    reader.passed.tell(reader.sink);
    reader.ids.check(reader.values.tokens.input(), "triangles or quadrangles")
}

impl<'a> GmshReader<'a> {
    fn new(mut tokens: Tokens, sink: &'a mut dyn Sink) -> Result<Self> {
        if !find_format(&mut tokens)? {
            return Err(tokens.error("there is no $MeshFormat", SAVE_AGAIN));
        }
        let mut values = SectionValues { tokens, big_endian: None };
        values.line("the version")?;
        let tokens = &mut values.tokens;
        let version = tokens.float("the version")?;
        if version != 4.1 && version.trunc() != 2.0 {
            let cause = format!("version {} is not read", quote(tokens.current()));
            return Err(tokens.error(cause, SAVE_AGAIN));
        }
        let in_blocks = version > 4.0;
        let binary = tokens.whole("the file type")? != 0;
        let size = tokens.whole("the data size")?;
        if binary {
            values.big_endian = Some(match values.bytes("the byte order", INT)? {
                one @ (1 | 0x100_0000) if size == 8 || (size == 4 && in_blocks) => one != 1,
                _ => return Err(values.tokens.error("the binary header is damaged", SAVE_AGAIN)),
            });
        }
        values.close("$EndMeshFormat")?;
        let width = if in_blocks { size as usize } else { INT };
        let (ids, last_face, passed) = Default::default();
        Ok(Self { values, in_blocks, width, ids, last_face, passed, sink })
    }

    /// Reads the count that opens a section of version 2, which is always text.
    fn count(&mut self, what: &str, numbers: u64) -> Result<u64> {
        let wanted = format!("the number of {what}");
        self.values.line(&wanted)?;
        let count = self.values.tokens.whole(&wanted)?;
        self.values.check_count(what, count, numbers).map(|()| count)
    }

    fn node(&mut self, id: u64) -> Result<()> {
        let [x, y, z] = self.values.point()?;
        self.ids.define(id);
        self.sink.vertex(id, [x, y], &[z])
    }

    /// Reads the nodes of version 2. A `parametric` one also has its place on a curve or a surface.
    fn nodes(&mut self, parametric: bool) -> Result<()> {
        for _ in 0..self.count("nodes", 4)? {
            self.values.record("the last node")?;
            let id = self.values.whole("the node id", INT)?;
            self.node(id)?;
            if parametric && self.values.is_binary() {
                let dimension = self.values.whole("the node's dimension", INT)?;
                self.values.skip("the node's entity", INT)?;
                (0..dimension % 3).try_for_each(|_| self.values.skip("a parameter", 8))?;
            }
        }
        Ok(())
    }

    fn shape(&mut self) -> Result<(usize, usize)> {
        let kind = self.values.whole("the element type", INT)?;
        shape(kind).ok_or_else(|| {
            let cause = format!("elements of type {kind} are not read");
            self.values.fault((cause, "mesh it again with elements of a lower order"))
        })
    }

    /// Reads an element's nodes, and sends it if it is a face.
    fn element(&mut self, id: u64, (nodes, corners): (usize, usize)) -> Result<()> {
        let place = self.values.place();
        let mut face = [0; 4];
        for at in 0..nodes {
            let node = self.values.whole("a node id", self.width)?;
            if let Some(corner) = face[..corners].get_mut(at) {
                *corner = node;
            }
        }
        if corners == 0 {
            self.passed.add("points, lines or solids");
        }
        // Version 2 writes an element again for each further physical group that it is in.
        if corners == 0 || (std::mem::replace(&mut self.last_face, face) == face && !self.in_blocks)
        {
            return Ok(());
        }
        self.ids.refer(&face[..corners], place);
        self.sink.face(id, &face[..corners], &[])
    }

    fn elements(&mut self) -> Result<()> {
        // A binary file gives the type and the number of tags once for each run of elements.
        let mut shape = (0, 0);
        let mut run = 0;
        let mut tags = 0;
        for _ in 0..self.count("elements", 4)? {
            while self.values.is_binary() && run == 0 {
                shape = self.shape()?;
                run = self.values.whole("the number of elements", INT)?;
                tags = self.values.whole("the number of tags", INT)?;
            }
            self.values.record("the last element")?;
            let id = self.values.whole("the element id", INT)?;
            if self.values.is_binary() {
                run -= 1;
            } else {
                (shape, tags) = (self.shape()?, self.values.whole("the number of tags", INT)?);
            }
            if tags > 0 {
                self.passed.add("the elements' tags");
            }
            (0..tags).try_for_each(|_| self.values.skip("a tag", INT))?;
            self.element(id, shape)?;
        }
        Ok(())
    }

    /// Reads a section of version 4. `block` takes the dimension and returns its count.
    fn blocks(
        &mut self,
        what: &str,
        numbers: u64,
        block: fn(&mut Self, u64) -> Result<u64>,
    ) -> Result<()> {
        self.values.record("the number of blocks")?;
        let blocks = self.values.whole("the number of blocks", self.width)?;
        let announced = self.values.whole(&format!("the number of {what}"), self.width)?;
        self.values.check_count("blocks", blocks, 4)?;
        self.values.check_count(what, announced, numbers)?;
        (0..2).try_for_each(|_| self.values.skip("the range of ids", self.width))?;
        let mut found = 0;
        for _ in 0..blocks {
            self.values.record("the last block")?;
            let dimension = self.values.whole("the block's dimension", INT)?;
            self.values.skip("the block's entity", INT)?;
            found += block(self, dimension)?;
        }
        if found != announced {
            let cause = format!("{announced} {what} are announced, and the blocks hold {found}");
            return Err(self.values.fault((cause, CUT_SHORT)));
        }
        Ok(())
    }

    fn node_block(&mut self, dimension: u64) -> Result<u64> {
        let parametric = self.values.whole("whether it is parametric", INT)? != 0;
        let count = self.values.whole("the number of nodes", self.width)?;
        self.values.check_count("nodes", count, 4)?;
        // All the ids come before the first position. They are nearly always one run.
        let mut runs: Vec<Range<u64>> = Vec::new();
        let most_runs = self.values.tokens.input().memory / BYTES_A_RUN;
        for _ in 0..count {
            if runs.len() as u64 > most_runs {
                let cause =
                    format!("more than {most_runs} node ids of a block are out of sequence");
                return Err(self.values.fault((cause, "renumber the nodes, or raise --memory")));
            }
            self.values.next_in_list("the last node")?;
            match (self.values.whole("a node id", self.width)?, runs.last_mut()) {
                (id, Some(run)) if run.end == id => run.end += 1,
                (id, _) => runs.push(id..id + 1),
            }
        }
        for id in runs.into_iter().flatten() {
            self.values.record("the last node")?;
            self.node(id)?;
            let parameters = if parametric { dimension } else { 0 };
            (0..parameters).try_for_each(|_| self.values.skip("a parameter", 8))?;
        }
        Ok(count)
    }

    fn element_block(&mut self, _: u64) -> Result<u64> {
        let shape = self.shape()?;
        let count = self.values.whole("the number of elements", self.width)?;
        self.values.check_count("elements", count, 2)?;
        for _ in 0..count {
            self.values.record("the last element")?;
            let id = self.values.whole("the element id", self.width)?;
            self.element(id, shape)?;
        }
        Ok(count)
    }
}
