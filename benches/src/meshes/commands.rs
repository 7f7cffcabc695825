//! `tinpack build` and `tinpack verify`, beside another release of the command.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};

use tinpack_testkit::Plain;

use super::ROUNDS;
use crate::race::{Entry, race};
use crate::shuffled_ply::header;

fn ply(mesh: &Plain) -> Vec<u8> {
    let mut bytes = header(mesh.points.len() as u64, mesh.triangles.len() as u64).into_bytes();
    for (&[x, y], &z) in mesh.points.iter().zip(&mesh.heights) {
        bytes.extend([x, y, z].map(f64::to_le_bytes).as_flattened());
    }
    for triangle in &mesh.triangles {
        bytes.push(3);
        bytes.extend(triangle.map(u32::to_le_bytes).as_flattened());
    }
    bytes
}

/// Times this checkout's command and the `other` on `mesh`.
pub fn run(mesh: &Plain, other: &Path) {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("mesh.ply");
    std::fs::write(&input, ply(mesh)).unwrap();
    let commands = [std::env::current_exe().unwrap().with_file_name("tinpack"), other.to_owned()];
    let blobs = ["this.tin", "other.tin"].map(|name| folder.path().join(name));
    println!("\n| Seconds | This | The other | Speed against it |\n|---|---|---|---|");
    let build = [input.as_os_str(), "--threads".as_ref(), "2".as_ref(), "-o".as_ref()];
    for (verb, options) in [("build", &build[..]), ("verify", &[] as &[&OsStr])] {
        let entry = |(command, blob): (_, _)| -> Entry<'_> {
            let mut command = Command::new(command);
            command.arg(verb).args(options).arg(blob).stdout(Stdio::null());
            let run = move || {
                assert!(command.status().unwrap().success(), "{command:?}");
                0
            };
            (verb.to_owned(), Box::new(run))
        };
        let (times, _) = race(commands.iter().zip(&blobs).map(entry).collect(), ROUNDS / 2);
        let [this, other] = [times[0].1, times[1].1];
        println!("| `{verb}` | {this:.2} | {other:.2} | {:.1} |", other / this);
    }
    let [this, other] = blobs.map(|blob| std::fs::read(blob).unwrap());
    println!("\nThe two blobs {}.", if this == other { "have the same bytes" } else { "differ" });
}
