//! Building a terrain from LAZ tiles with the real command, in a fixed budget.
//!
//! The tiles are mirrored copies of one survey, laid side by side so that the ground is continuous.

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::scale::measure;

const SURVEY: &str = "terrain/pdal_extra_bytes.laz";
/// Where a LAS header has the offset, the greatest and the least value of x, and those of y.
const PLACES: [[usize; 3]; 2] = [[155, 179, 187], [163, 195, 203]];

struct Survey {
    /// The file as it is, mirrored in x, in y, and in both, each with its positions.
    mirrors: Vec<(Vec<u8>, Vec<[f64; 2]>)>,
    /// The distance from one tile to the next.
    pitch: [f64; 2],
}

impl Survey {
    fn read(path: &Path) -> Self {
        let mut reader = las::Reader::from_path(path).unwrap();
        let header = reader.header().clone();
        let points = reader.read_points(header.number_of_points()).unwrap();
        let las::Bounds { min, max } = header.bounds();
        let mirror = |way: u8| {
            let mut writer = las::Writer::new(Cursor::new(Vec::new()), header.clone()).unwrap();
            let mut positions = Vec::new();
            for mut point in points.points().map(Result::unwrap) {
                point.x = if way & 1 == 0 { point.x } else { min.x + max.x - point.x };
                point.y = if way & 2 == 0 { point.y } else { min.y + max.y - point.y };
                // The reader takes a zero for no value, and the writer wants one.
                let format = header.point_format();
                point.nir = point.nir.or(format.has_nir.then_some(0));
                point.gps_time = point.gps_time.or(format.has_gps_time.then_some(0.0));
                positions.push([point.x, point.y]);
                writer.write_point(point).unwrap();
            }
            (writer.into_inner().unwrap().into_inner(), positions)
        };
        let pitch = [max.x - min.x, max.y - min.y].map(|side| (100.0 * side + 1.0).round() / 100.0);
        Self { mirrors: (0..4).map(mirror).collect(), pitch }
    }

    fn points(&self, tiles: usize) -> usize {
        tiles * self.mirrors[0].1.len()
    }

    /// The mirror and the shift of each of so many tiles, which make a square as nearly as may be.
    fn layout(&self, tiles: usize) -> impl Iterator<Item = (usize, [f64; 2])> {
        let across = (tiles as f64).sqrt().ceil() as usize;
        (0..tiles).map(move |tile| {
            let [column, row] = [tile % across, tile / across];
            let shift = [column as f64 * self.pitch[0], row as f64 * self.pitch[1]];
            (column % 2 + 2 * (row % 2), shift.map(|by| (100.0 * by).round() / 100.0))
        })
    }

    fn write(&self, tiles: usize, folder: &Path) -> Vec<PathBuf> {
        let _ = fs::remove_dir_all(folder);
        fs::create_dir(folder).unwrap();
        let write = |(tile, (mirror, shift)): (usize, (usize, [f64; 2]))| {
            let mut bytes = self.mirrors[mirror].0.clone();
            for (axis, places) in PLACES.iter().enumerate() {
                for &place in places {
                    let field = bytes[place..].first_chunk_mut().unwrap();
                    *field = (f64::from_le_bytes(*field) + shift[axis]).to_le_bytes();
                }
            }
            let path = folder.join(format!("{tile:05}.laz"));
            fs::write(&path, bytes).map(|()| path).unwrap()
        };
        self.layout(tiles).enumerate().map(write).collect()
    }

    /// The seconds that Triangle takes for the bare triangulation, if `python` has it.
    fn triangle(&self, tiles: usize, folder: &Path) -> Option<f64> {
        let moved = self.layout(tiles).flat_map(|(mirror, [east, north])| {
            self.mirrors[mirror].1.iter().flat_map(move |[x, y]| [x + east, y + north])
        });
        let path = folder.join("positions.f64");
        fs::write(&path, Vec::from_iter(moved.flat_map(f64::to_ne_bytes))).unwrap();
        let mut python = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
        let output = python.args(["-c", include_str!("../triangle_peer.py")]).arg(path).output();
        String::from_utf8(output.ok()?.stdout).ok()?.trim().parse().ok()
    }
}

/// Builds the tiles and prints a row. Returns the seconds.
fn row(survey: &Survey, tiles: usize, folder: &Path, options: &str) -> f64 {
    let (inputs, work) = (folder.join("tiles"), folder.join("work"));
    survey.write(tiles, &inputs);
    fs::create_dir(&work).unwrap();
    let output = work.join("out.tin");
    let mut arguments = vec!["build", inputs.to_str().unwrap(), "-o", output.to_str().unwrap()];
    arguments.extend("--duplicates first".split(' ').chain(options.split(' ')));
    if !options.contains("--threads") {
        arguments.extend(["--threads", "2"]);
    }
    let (seconds, peak, disk) = measure(&arguments, &work);
    let points = survey.points(tiles);
    let each = |amount: f64| amount / points as f64;
    println!(
        "| {points} | {tiles} | `{options}` | {seconds:.1} | {:.0} | {peak:.0} | {:.0} | {:.2} |",
        each(1e9 * seconds),
        each(disk as f64),
        each(output.metadata().unwrap().len() as f64)
    );
    fs::remove_dir_all(work).map(|()| seconds).unwrap()
}

/// Times the same tiles in Triangle, and in the command that `TINPACK_PEER` names.
fn peers(survey: &Survey, folder: &Path, ours: f64) {
    match survey.triangle(16, folder) {
        Some(peer) => {
            println!("Triangle: {peer:.1} s. The build takes {:.2} of that.", ours / peer)
        }
        None => println!("Triangle is skipped: python3, or PYTHON, needs numpy and triangle."),
    }
    let Some(command) = std::env::var_os("TINPACK_PEER") else { return };
    let (inputs, start) = (survey.write(16, &folder.join("tiles")), Instant::now());
    let mut peer = Command::new(command);
    peer.arg("build").args(inputs).arg("-o").arg(folder.join("peer.tin"));
    peer.args(["--memory", "8G", "--threads", "2"]).stdout(Stdio::null()).stderr(Stdio::null());
    assert!(peer.status().unwrap().success());
    let peer = start.elapsed().as_secs_f64();
    println!("TINPACK_PEER in 8G: {peer:.1} s. The build is {:.2} times as fast.", peer / ours);
}

/// Builds 11 million points. Beside those it builds so many `millions`, or else runs the small
/// budgets, the thinning and the peers.
pub fn run(millions: Option<f64>, folder: &Path) {
    let Some(path) = tinpack_testkit::corpus(SURVEY) else { return };
    let (survey, folder) = (Survey::read(&path), tempfile::tempdir_in(folder).unwrap());
    let row = |tiles, options| row(&survey, tiles, folder.path(), options);
    println!(
        "\n| points | tiles | options | seconds | ns a point | peak MiB | disk, bytes a point | blob, bytes a point |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    let sixteen = row(16, "--memory 256M");
    if let Some(millions) = millions {
        let tiles = (1e6 * millions / survey.points(1) as f64).ceil().max(1.0) as usize;
        let ratio = row(tiles, "--memory 256M") / tiles as f64 / (sixteen / 16.0);
        return println!("\nTime a point: {ratio:.2} of that for 16 tiles.");
    }
    row(5, "--memory 128M");
    row(2, "--memory 64M --threads 16");
    row(16, "--memory 256M --classes 2 --max-error 0.1");
    println!();
    peers(&survey, folder.path(), sixteen);
}
