//! `tinpack info`: what a blob says about itself, for people or as JSON.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Map, Value, json};
use tinpack::{Blob, ColumnSummary, Summary, Work};
use tinpack_core::{MIN_READ_BUFFER, decoders};

use crate::{Outcome, text};

/// Describe a blob: counts, bounds, columns and what its bytes are spent on
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tinpack info bay.tin\n  tinpack info bay.tin --json")]
pub struct Args {
    /// The blob: a file, or an http or https URL
    blob: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let blob = Blob::open(&args.blob)?.summary()?;
    Ok(if args.json { write_json(&blob, out) } else { write_text(&blob, out) }?)
}

fn carrier(column: &ColumnSummary) -> &'static str {
    if column.on_faces { "faces" } else { "vertices" }
}

fn workspace_bytes(blob: &Summary) -> [u64; 2] {
    blob.workspace_words.map(|words| (words * size_of::<u32>()) as u64)
}

fn decoder_names(blob: &Summary) -> Option<Vec<&'static str>> {
    let needed = blob.decoders?;
    Some(decoders::NAMED.iter().filter(|(bit, _)| needed & bit != 0).map(|it| it.1).collect())
}

fn write_text(blob: &Summary, out: &mut dyn Write) -> io::Result<()> {
    let noun = text::Noun::of(blob.kind, blob.layout);
    let mut line =
        |label: &str, value: &str| writeln!(out, "{:15} {value}", label.replace('_', " "));
    line("kind", text::kind(blob.kind))?;
    line("layout", &blob.layout.to_string())?;
    line(noun.words()[1], &text::grouped(blob.faces))?;
    line("vertices", &text::grouped(blob.vertices))?;
    for (axis, name) in ["x", "y"].into_iter().enumerate() {
        let [least, greatest] = blob.bounds.map(|corner| text::number(corner[axis]));
        let wraps = if axis == 0 && blob.lonlat { ", modulo 360" } else { "" };
        line(name, &format!("{least} to {greatest}{wraps}"))?;
    }
    match blob.cell.map(|size| size.map(text::number)) {
        Some([width, height]) => line("step", &format!("a cell of {width} by {height}"))?,
        None => line("step", &text::number(blob.step))?,
    }
    line("CRS", &blob.crs.as_deref().map_or("not given".to_owned(), text::printable))?;
    for column in &blob.columns {
        let (name, step) = (text::printable(&column.name), text::number(column.step));
        let lacks = if column.has_missing { ", with missing values" } else { "" };
        line("column", &format!("{name}, on {}, step {step}{lacks}", carrier(column)))?;
    }
    blob.max_error.iter().try_for_each(|&error| line("max error", &text::number(error)))?;
    if blob.depth {
        line("z", "a depth, positive down")?;
    }
    blob.label.iter().try_for_each(|field| line("label", &text::printable(field)))?;
    line("source ids", if blob.source_ids { "kept" } else { "not kept" })?;
    blob.settings.iter().try_for_each(|(name, value)| line(name, value))?;
    blob.counts.iter().try_for_each(|(name, count)| line(name, &text::grouped(*count)))?;
    if let Some(work) = blob.worst_case {
        let nodes = text::counted(work.comparisons.into(), "tree node", "tree nodes");
        let pieces = text::counted(work.pieces.into(), "piece", "pieces");
        line("worst locate", &format!("{nodes} and {pieces}"))?;
    }
    match workspace_bytes(blob).map(text::grouped) {
        [least, navigating] if least == navigating => line("workspace", &format!("{least} bytes"))?,
        [least, navigating] => {
            line("workspace", &format!("{least} bytes, or {navigating} to navigate"))?
        }
    }
    decoder_names(blob).iter().try_for_each(|names| line("decoders", &names.join(",")))?;
    line("read buffer", &format!("{MIN_READ_BUFFER} bytes or more, if the flash is not mapped"))?;
    writeln!(out)?;
    text::breakdown(out, &blob.sizes, noun.unit(blob.faces, blob.vertices))
}

fn write_json(blob: &Summary, out: &mut dyn Write) -> io::Result<()> {
    let bits = text::purposes(&blob.sizes).map(|(name, bits)| (name.to_owned(), bits.into()));
    let column = |column: &ColumnSummary| {
        let mut object = json!({ "name": column.name, "on": carrier(column), "step": column.step });
        if column.has_missing {
            object["has_missing"] = true.into();
        }
        object
    };
    let work = |work: Work| json!({ "comparisons": work.comparisons, "pieces": work.pieces });
    let mut object = json!({
        "kind": text::kind(blob.kind).replace(' ', "_"),
        "layout": blob.layout.to_string(),
        "vertices": blob.vertices,
        "faces": blob.faces,
        "bytes": blob.sizes.bytes,
        "bits": Map::from_iter(bits),
        "bounds": { "min": blob.bounds[0], "max": blob.bounds[1] },
        "step": blob.step,
        "cell": blob.cell,
        "crs": blob.crs,
        "lonlat": blob.lonlat,
        "columns": Value::from_iter(blob.columns.iter().map(column)),
        "max_error": blob.max_error,
        "depth": blob.depth,
        "label": blob.label,
        "source_ids": blob.source_ids,
        "workspace_bytes": workspace_bytes(blob)[0],
        "navigation_workspace_bytes": workspace_bytes(blob)[1],
        "decoders": decoder_names(blob),
        "read_buffer_bytes": MIN_READ_BUFFER,
        "worst_case": blob.worst_case.map(work),
    });
    blob.settings.iter().for_each(|&(name, value)| object[name] = value.into());
    blob.counts.iter().for_each(|&(name, count)| object[name] = count.into());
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
