//! `tinpack build`: turns the options into a [`Builder`], runs it, and says what it found.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use tinpack::{Builder, Error, Layout, Profile, Report, Rounding};

use crate::help::{self, CONTENT, PACKING, READING, RESOURCES};
use crate::index::IndexArgs;
use crate::inputs::{InputArgs, MaxError};
use crate::progress::Bar;
use crate::{Outcome, signals, text};

/// Pack one or more meshes or maps into a blob
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tinpack build hgrid.gr3 -o bay.tin
  tinpack build countries.geojson -o world.tin --label NAME
  tinpack build survey.laz -o ground.tin --classes 2 --max-error 0.1
  tinpack build tiles/*.ply.gz -o land.tin --precision 0.01 --columns z --memory 256M")]
pub struct Args {
    #[command(flatten)]
    inputs: InputArgs,
    /// The blob to write. It appears whole or not at all
    #[arg(short, long, value_name = "BLOB")]
    output: PathBuf,
    /// Also write a CSV file of the source id behind each triangle and vertex
    #[arg(long, value_name = "FILE")]
    ids_out: Option<PathBuf>,
    /// Fail on anything that would be a warning
    #[arg(long)]
    strict: bool,
    /// Take x for a longitude: modulo 360, with edges that go the short way across the seam
    #[arg(long, help_heading = READING)]
    lonlat: bool,
    /// Project x and y to this CRS: a code such as EPSG:4326, WKT, a PROJ string, or a .prj file
    #[arg(long, value_name = "CRS", value_parser = help::crs, help_heading = READING)]
    to_crs: Option<String>,
    /// The CRS of the inputs [default: the one that each names]
    #[arg(long, value_name = "CRS", value_parser = help::crs, help_heading = READING)]
    from_crs: Option<String>,
    /// Round x and y to multiples of STEP [default: keep them exactly where they fit]
    #[arg(long, value_name = "STEP", allow_negative_numbers = true, help_heading = CONTENT)]
    precision: Option<f64>,
    /// Keep only these columns; a file's height or depth is z [default: all, but only z of
    /// a model's results, and none of a map's properties]
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = CONTENT)]
    columns: Option<Vec<String>>,
    /// Keep no columns. A surface still keeps z
    #[arg(long, conflicts_with = "columns", help_heading = CONTENT)]
    no_columns: bool,
    /// Round a column to multiples of STEP; may be repeated
    #[arg(long, value_name = "NAME=STEP", value_parser = named_step, help_heading = CONTENT)]
    column_precision: Vec<(String, f64)>,
    /// Take VALUE for a missing value, in one column or in all; may be repeated. NaN always is
    #[arg(long, value_name = "[NAME=]VALUE", value_parser = named_mark, allow_hyphen_values = true, help_heading = CONTENT)]
    nodata: Vec<(Option<String>, f64)>,
    /// Store the text of this property with each feature of a map
    #[arg(long, value_name = "FIELD", help_heading = CONTENT)]
    label: Option<String>,
    /// Store each face's id in the source, which locate prints as source_face
    #[arg(long, help_heading = CONTENT)]
    keep_ids: bool,
    /// Store each vertex's id in the source, for the library and for export
    #[arg(long, help_heading = CONTENT)]
    keep_vertex_ids: bool,
    /// How the blob is laid out; pieces takes any input and has every query
    #[arg(long, default_value = "pieces", value_parser = help::layout(), help_heading = PACKING)]
    layout: Layout,
    /// The trade between quick queries and a small blob [default: balanced]
    #[arg(long, value_parser = help::profile(), help_heading = PACKING)]
    profile: Option<Profile>,
    /// Use the fastest profile whose blob fits SIZE, such as 200K, or say what would make it fit
    #[arg(long, value_name = "SIZE", value_parser = byte_count, help_heading = PACKING)]
    max_size: Option<u64>,
    /// The most triangles, edges or segments in a piece, from 1 to 1022 [default: the profile's]
    #[arg(long, value_name = "N", help_heading = PACKING)]
    piece_size: Option<usize>,
    #[command(flatten)]
    index: IndexArgs,
    /// The memory budget, such as 256M or 1.5GiB; at least 64M
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = byte_count, help_heading = RESOURCES)]
    memory: u64,
    /// Where temporary files go [default: beside the output]
    #[arg(long, value_name = "DIR", help_heading = RESOURCES)]
    temp_dir: Option<PathBuf>,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024), help_heading = RESOURCES)]
    threads: Option<u16>,
}

fn named_step(text: &str) -> Result<(String, f64), &'static str> {
    let parsed = text.rsplit_once('=').and_then(|(name, step)| Some((name, step.parse().ok()?)));
    let (name, step) = parsed.ok_or("give a column and a step, such as z=0.01")?;
    Ok((name.to_owned(), step))
}

fn named_mark(text: &str) -> Result<(Option<String>, f64), &'static str> {
    let (name, value) = text.rsplit_once('=').map_or((None, text), |(name, it)| (Some(name), it));
    let remedy = "give a number, or a column and a number, such as -99999 or z=-99999";
    Ok((name.map(str::to_owned), value.trim().parse().map_err(|_| remedy)?))
}

/// Reads a size such as `256M` or `1.5 GiB`. Every unit is a power of 1024.
fn byte_count(text: &str) -> Result<u64, &'static str> {
    const REMEDY: &str = "give a size such as 256M, 1G or 1.5GiB";
    let text = text.trim().to_ascii_lowercase();
    let (count, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit) {
        "" => 0,
        "k" => 10,
        "m" => 20,
        "g" => 30,
        "t" => 40,
        _ => return Err(REMEDY),
    };
    let count = count.trim().parse::<f64>().ok().filter(|&count| count >= 0.0).ok_or(REMEDY)?;
    Ok((count * (1u64 << shift) as f64) as u64)
}

impl Args {
    fn finds_error(&self) -> bool {
        self.inputs.max_error == Some(MaxError::Auto)
    }

    fn sets_pieces(&self) -> bool {
        self.profile.is_some() || self.piece_size.is_some()
    }

    fn builder(&self) -> Builder {
        let mut builder = Builder::new()
            .max_error_auto(self.finds_error())
            .layout(self.layout)
            .lonlat(self.lonlat)
            .keep_ids(self.keep_ids)
            .keep_vertex_ids(self.keep_vertex_ids)
            .strict(self.strict)
            .memory(self.memory)
            .threads(self.threads.unwrap_or(0).into());
        if let Some(profile) = self.profile {
            builder = builder.profile(profile);
        }
        if let Some(field) = &self.label {
            builder = builder.label(field);
        }
        if let Some(crs) = &self.from_crs {
            builder = builder.from_crs(crs);
        }
        if let Some(crs) = &self.to_crs {
            builder = builder.to_crs(crs);
        }
        if let Some(bytes) = self.max_size {
            builder = builder.max_size(bytes);
        }
        if let Some(triangles) = self.piece_size {
            builder = builder.piece_size(triangles);
        }
        if let Some(step) = self.precision {
            builder = builder.precision(step);
        }
        if self.no_columns || self.columns.is_some() {
            builder = builder.columns(self.columns.iter().flatten().map(|name| name.trim()));
        }
        for (name, step) in &self.column_precision {
            builder = builder.column_precision(name, *step);
        }
        for (name, value) in &self.nodata {
            builder = match name {
                Some(name) => builder.column_nodata(name, *value),
                None => builder.nodata(*value),
            };
        }
        if let Some(path) = &self.ids_out {
            builder = builder.ids_out(path);
        }
        if let Some(folder) = &self.temp_dir {
            builder = builder.temp_dir(folder);
        }
        builder
    }

    fn check(&self) -> tinpack::Result<()> {
        let is_stream = |path: &&PathBuf| *path == Path::new("-");
        let read = self.inputs.paths.iter().chain(&self.inputs.files_from);
        let problem = if read.filter(is_stream).count() > 1 {
            "standard input can be read only once; give - once"
        } else if self.ids_out.iter().chain([&self.output]).any(|path| is_stream(&path)) {
            "a build cannot write to standard output; name a file"
        } else if self.max_size.is_some() && self.sets_pieces() && !self.finds_error() {
            "--max-size picks the profile, so it cannot be used with --profile or --piece-size; \
             leave one out, or add --max-error auto"
        } else {
            return Ok(());
        };
        Err(Error::Options(problem.to_owned()))
    }
}

pub fn run(args: &mut Args, out: &mut dyn Write) -> Outcome {
    args.check()?;
    crate::heap::keep_within(args.memory, args.threads);
    args.inputs.expand()?.iter().for_each(|note| text::tell("note", note));
    let report = build(args.index.apply(args.builder())?, args)?;
    if report.resumed > 0 {
        let steps = text::counted(report.resumed, "finished step", "finished steps");
        text::tell("note", &format!("resumed an interrupted build, reusing {steps}"));
    }
    report.notes.iter().for_each(|note| text::tell("note", note));
    report.findings.iter().for_each(|finding| text::tell("warning", finding));
    if report.suggests_lonlat {
        let advice = "x looks like a longitude that passes 180 degrees; if it is, add --lonlat";
        text::tell("note", &advice);
    }
    summarise(out, args, &report)?;
    if let Some(error) = report.least_error {
        writeln!(out, "  max error: {}, the least that fits", text::number(error))?;
    }
    if args.max_size.is_some() && !args.sets_pieces() {
        writeln!(out, "  profile: {}, the fastest that fits", report.profile)?;
    }
    Ok(())
}

/// Builds under a progress bar, which is gone when this returns.
fn build(builder: Builder, args: &Args) -> tinpack::Result<Report> {
    let (bar, stop) = (Bar::new(), signals::stop_request());
    let watched = builder.progress(move |progress| {
        bar.show(progress);
        if stop.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    watched.build(args.inputs.sources(args.memory), &args.output)
}

fn summarise(out: &mut dyn Write, args: &Args, report: &Report) -> io::Result<()> {
    let (name, kind) = (text::printable(&args.output.to_string_lossy()), text::kind(report.kind));
    let noun = text::Noun::of(report.kind, args.layout);
    write!(out, "{name}: {kind}, {}", noun.elements(report.faces, report.vertices))?;
    write!(out, ", {} bytes", text::grouped(report.sizes.bytes))?;
    if let (unit, count @ 1..) = noun.unit(report.faces, report.vertices) {
        let each = 8.0 * report.sizes.bytes as f64 / count as f64;
        write!(out, " ({each:.1} bits a {unit})")?;
    }
    writeln!(out)?;
    writeln!(out, "  x, y: {}", rounding(&report.grid))?;
    for (name, grid) in &report.columns {
        writeln!(out, "  {}: {}", text::printable(name), rounding(grid))?;
    }
    if report.welded > 0 {
        writeln!(out, "  welded {}", text::counted(report.welded, "vertex", "vertices"))?;
    }
    Ok(())
}

fn rounding(grid: &Rounding) -> String {
    let moved = grid.largest_displacement;
    let three_digits = text::number(format!("{moved:.2e}").parse().unwrap_or(moved));
    let exact = if moved == 0.0 { " (exact)" } else { "" };
    format!("step {}, largest displacement {three_digits}{exact}", text::number(grid.step))
}
