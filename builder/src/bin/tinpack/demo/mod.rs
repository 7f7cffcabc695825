//! `tinpack demo`: the whole round on a generated terrain, with no files needed.

mod terrain;

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use tinpack::locator::Found;
use tinpack::{Arrays, Blob, Builder, Error, Picture};

use self::terrain::SIZE;
use crate::{Outcome, text};

/// The characters across and down the map, and the queries across and down that are timed.
const MAP: [u32; 2] = [72, 22];
const TIMED: [u32; 2] = [600, 400];
/// From the shore upwards, one for each [`BAND`] metres.
const SHADES: &[u8] = b".:-=+*#%@";
const BAND: f64 = 75.0;
const EXAMPLES: [[f64; 2]; 3] = [[6000.0, 3750.0], [3210.5, 4321.25], [1200.0, 1200.0]];

/// Generate a terrain, pack it, query it, draw it, and show what its bytes are spent on
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  tinpack demo\n  tinpack demo -o island.tin --picture island.svg"
)]
pub struct Args {
    /// Keep the blob in this file, to try the other commands on
    #[arg(short, long, value_name = "BLOB")]
    output: Option<PathBuf>,
    /// Where to draw it: a .png or .svg file [default: tinpack-demo.png]
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
}

pub fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let island = terrain::island();
    let source = Arrays::new(&island.points, &island.triangles).vertex_column("z", &island.heights);
    let started = Instant::now();
    let (blob, report) = match &args.output {
        Some(path) => {
            let report = Builder::new().build([source], path)?;
            (Blob::open(path)?, report)
        }
        None => {
            let (bytes, report) = Builder::new().build_to_vec([source])?;
            (Blob::from_bytes(bytes)?, report)
        }
    };
    let (seconds, bytes) = (started.elapsed().as_secs_f64(), report.sizes.bytes);
    blob.verify()?;

    let elements =
        text::Noun::of(report.kind, Default::default()).elements(report.faces, report.vertices);
    writeln!(out, "Packed an island of {elements} in {seconds:.2} s, and verified it.")?;
    writeln!(out, "Each character of this map is one query on the packed bytes:\n")?;
    draw_map(&blob, out)?;
    writeln!(out)?;
    show_queries(&blob, out)?;
    writeln!(out)?;
    text::breakdown(out, &report.sizes, ("triangle", report.faces))?;
    let plain = 12 * (report.vertices + report.faces);
    writeln!(
        out,
        "\nArrays of 32-bit floats and indices would take {} bytes, {:.1} times as much,\n\
         with no neighbours and no index. The blob keeps every coordinate and height exactly.\n",
        text::grouped(plain),
        plain as f64 / bytes as f64
    )?;
    let path = args.picture.clone().unwrap_or_else(|| "tinpack-demo.png".into());
    match blob.draw(&path, &Picture::new().points(EXAMPLES)) {
        Ok(_) => writeln!(out, "Drew it, with the queries as dots, in {}.", path.display())?,
        // A folder that cannot be written to is no reason for the demo to fail.
        Err(error @ Error::Io { .. }) if args.picture.is_none() => text::tell("warning", &error),
        Err(error) => return Err(error.into()),
    }
    match &args.output {
        Some(path) => writeln!(out, "Next: tinpack locate {} --at 6000,3750", path.display())?,
        None => writeln!(out, "Next: tinpack build YOUR_MESH -o mesh.tin")?,
    }
    Ok(())
}

/// The middles of the cells of a grid over the sea, row by row from the north.
fn lattice([columns, rows]: [u32; 2]) -> Vec<[f64; 2]> {
    let share = |at: u32, count: u32| (f64::from(at) + 0.5) / f64::from(count);
    let row =
        |y| (0..columns).map(move |x| [share(x, columns) * SIZE[0], share(y, rows) * SIZE[1]]);
    (0..rows).rev().flat_map(row).collect()
}

/// The triangle's id and the height at each point that is on land.
fn survey(blob: &Blob, points: &[[f64; 2]]) -> tinpack::Result<Vec<Option<(u64, f64)>>> {
    let mut locator = blob.locator()?.threads(1);
    let z = locator.column("z")?;
    let answer = |found: Found<'_>| Some((found.face().0, found.value(z)?));
    Ok(locator.locate_batch(points)?.iter().map(|found| answer(found?)).collect())
}

fn draw_map(blob: &Blob, out: &mut dyn Write) -> Outcome {
    let shade = |found: &Option<(u64, f64)>| {
        found.map_or(' ', |(_, z)| SHADES[((z / BAND) as usize).min(SHADES.len() - 1)].into())
    };
    for row in survey(blob, &lattice(MAP))?.chunks(MAP[0] as usize) {
        let line: String = row.iter().map(shade).collect();
        if !line.trim_end().is_empty() {
            writeln!(out, "{}", line.trim_end())?;
        }
    }
    Ok(())
}

fn show_queries(blob: &Blob, out: &mut dyn Write) -> Outcome {
    for ([x, y], found) in EXAMPLES.into_iter().zip(survey(blob, &EXAMPLES)?) {
        let answer = found.map_or("at sea, outside the mesh".to_owned(), |(face, z)| {
            format!("in triangle {face}, {z:.2} m high")
        });
        writeln!(out, "({x}, {y}) is {answer}.")?;
    }
    let (points, started) = (lattice(TIMED), Instant::now());
    let on_land = survey(blob, &points)?.iter().flatten().count();
    let milliseconds = started.elapsed().as_secs_f64() * 1e3;
    let [all, on_land] = [points.len(), on_land].map(|count| text::grouped(count as u64));
    Ok(writeln!(
        out,
        "{all} more points, {on_land} on land, took {milliseconds:.0} ms on one thread."
    )?)
}
