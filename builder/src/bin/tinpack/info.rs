//! `tinpack info`: what a blob says about itself, for people or as JSON. It reads no zone.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Map, Value, json};
use tinpack::{Blob, Column, Kind, Mesh, QueryError, Sizes, Work};
use tinpack_core::MIN_READ_BUFFER;
use tinpack_core::raw::tables;

use crate::{Outcome, text};

/// The name of the one layout there is.
const LAYOUT: &str = "pieces";

/// Describe a blob: counts, bounds, columns and what its bytes are spent on
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tinpack info bay.tin\n  tinpack info bay.tin --json")]
pub struct Args {
    /// The blob
    blob: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

struct Facts<'a> {
    mesh: Mesh<&'a [u8]>,
    sizes: Sizes,
    bounds: [[f64; 2]; 2],
    crs: Option<&'a str>,
    columns: Vec<(&'a str, Column)>,
    source_ids: bool,
    pieces: u64,
    zones: u64,
    shapes: u64,
    /// A surface cannot locate, so it has none.
    worst_case: Option<Work>,
}

pub fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let blob = Blob::open(&args.blob)?;
    let facts = blob.check(Facts::of(blob.mesh()))?;
    Ok(if args.json { facts.write_json(out) } else { facts.write_text(out) }?)
}

fn carrier(column: &Column) -> &'static str {
    if column.on_faces() { "faces" } else { "vertices" }
}

impl<'a> Facts<'a> {
    fn of(mesh: Mesh<&'a [u8]>) -> Result<Self, QueryError> {
        let named = |column: Column| Ok((mesh.column_name(&column)?, column));
        let (tables, header) = (tables(&mesh), tables(&mesh).header());
        Ok(Self {
            mesh,
            sizes: mesh.sizes()?,
            bounds: mesh.bounds()?,
            crs: mesh.crs()?,
            columns: mesh.columns().map(|column| named(column?)).collect::<Result<_, _>>()?,
            source_ids: tables.source_column()?.is_some(),
            pieces: header.pieces.get(),
            zones: tables.zone_count,
            shapes: header.shapes.get().into(),
            worst_case: Some(mesh.worst_case()?).filter(|_| mesh.kind() != Kind::Surface),
        })
    }

    /// The least workspace that a cursor needs, and the least with which it can navigate.
    fn workspace_bytes(&self) -> [u64; 2] {
        [0, 1].map(|pieces| (self.mesh.workspace_words(pieces) * size_of::<u32>()) as u64)
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let mesh = &self.mesh;
        let mut line = |label: &str, value: &str| writeln!(out, "{label:16}{value}");
        line("kind", text::kind(mesh.kind()))?;
        line("layout", LAYOUT)?;
        line("triangles", &text::grouped(mesh.face_count()))?;
        line("vertices", &text::grouped(mesh.vertex_count()))?;
        for (axis, name) in ["x", "y"].into_iter().enumerate() {
            let [least, greatest] = self.bounds.map(|corner| text::number(corner[axis]));
            line(name, &format!("{least} to {greatest}"))?;
        }
        line("step", &text::number(mesh.step()))?;
        line("CRS", &self.crs.map_or("not given".to_owned(), text::printable))?;
        for (name, column) in &self.columns {
            let (name, step) = (text::printable(name), text::number(column.step()));
            line("column", &format!("{name}, on {}, step {step}", carrier(column)))?;
        }
        line("source ids", if self.source_ids { "kept" } else { "not kept" })?;
        line("pieces", &text::grouped(self.pieces))?;
        line("zones", &text::grouped(self.zones))?;
        line("catalog shapes", &text::grouped(self.shapes))?;
        if let Some(work) = self.worst_case {
            let comparisons = text::counted(work.comparisons.into(), "comparison", "comparisons");
            let pieces = text::counted(work.pieces.into(), "piece", "pieces");
            line("worst locate", &format!("{comparisons} and {pieces}"))?;
        }
        let [locating, navigating] = self.workspace_bytes().map(text::grouped);
        line("workspace", &format!("{locating} bytes, or {navigating} to navigate"))?;
        line(
            "read buffer",
            &format!("{MIN_READ_BUFFER} bytes or more, if the flash is not mapped"),
        )?;
        writeln!(out)?;
        text::breakdown(out, &self.sizes, mesh.face_count())
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let bits = text::purposes(&self.sizes).map(|(name, bits)| (name.to_owned(), bits.into()));
        let column = |(name, column): &(&str, Column)| json!({ "name": name, "on": carrier(column), "step": column.step() });
        let work = |work: Work| json!({ "comparisons": work.comparisons, "pieces": work.pieces });
        let object = json!({
            "kind": text::kind(self.mesh.kind()).replace(' ', "_"),
            "layout": LAYOUT,
            "vertices": self.mesh.vertex_count(),
            "faces": self.mesh.face_count(),
            "bytes": self.sizes.bytes,
            "bits": Map::from_iter(bits),
            "bounds": { "min": self.bounds[0], "max": self.bounds[1] },
            "step": self.mesh.step(),
            "crs": self.crs,
            "columns": Value::from_iter(self.columns.iter().map(column)),
            "source_ids": self.source_ids,
            "pieces": self.pieces,
            "zones": self.zones,
            "catalog_shapes": self.shapes,
            "workspace_bytes": self.workspace_bytes()[0],
            "navigation_workspace_bytes": self.workspace_bytes()[1],
            "read_buffer_bytes": MIN_READ_BUFFER,
            "worst_case": self.worst_case.map(work),
        });
        // JSON itself escapes only the first 32 control characters.
        for letter in format!("{object:#}\n").chars() {
            if letter != '\n' && text::steers_a_terminal(letter) {
                write!(out, "\\u{:04x}", u32::from(letter))?;
            } else {
                write!(out, "{letter}")?;
            }
        }
        Ok(())
    }
}
