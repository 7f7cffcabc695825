//! The benchmarks behind the figures in `docs`. Start them with `benches/run`.

mod heap;
mod implicit;
mod indexes;
#[cfg(feature = "map-peers")]
mod maps;
mod meshes;
mod navigation;
mod optimal;
#[cfg(target_os = "linux")]
mod points;
mod race;
mod remote;
#[cfg(target_os = "linux")]
mod scale;
mod shuffled_ply;

use std::process::ExitCode;

const USAGE: &str = "\
usage: benches/run                          all of the next six
       benches/run meshes [NAME...]         u2m, lidar, chesapeake, headland, bohai, hostile
                          [--against COMMAND]    and build and verify, beside another tinpack
       benches/run maps [NAME...]           countries, county, tz, rivers, tzf
       benches/run navigation [FILE [ROUNDS]]
       benches/run indexes [POINTS]
       benches/run implicit [smallest]
       benches/run optimal [CELLS]
       benches/run scale [TRIANGLES [FOLDER]]
       benches/run points [MILLIONS [FOLDER]]
       benches/run remote BLOB              heights from it, served on loopback
       benches/run ply TRIANGLES            writes the input of scale";

type Benchmark = fn(&[String]);

const BENCHMARKS: &[(&str, Benchmark)] = &[
    ("meshes", meshes::run),
    #[cfg(feature = "map-peers")]
    ("maps", maps::run),
    ("navigation", navigation::run),
    ("indexes", indexes::run),
    ("implicit", implicit::run),
    ("optimal", optimal::run),
];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.first().map(String::as_str) {
        None => BENCHMARKS.iter().for_each(|(_, run)| run(&[])),
        #[cfg(target_os = "linux")]
        Some("scale") => {
            let triangles =
                arguments.get(1).map_or(100_000_000, |count| count.parse().expect(USAGE));
            scale::run(triangles, arguments.get(2).map_or("target", String::as_str).as_ref());
        }
        #[cfg(target_os = "linux")]
        Some("points") => {
            let millions = arguments.get(1).map(|count| count.parse().expect(USAGE));
            points::run(millions, arguments.get(2).map_or("target", String::as_str).as_ref());
        }
        Some("remote") => remote::run(arguments.get(1).expect(USAGE)),
        Some("ply") => {
            let side = shuffled_ply::side(
                arguments.get(1).and_then(|count| count.parse().ok()).expect(USAGE),
            );
            shuffled_ply::write(side, &mut std::io::BufWriter::new(std::io::stdout().lock()))
                .unwrap();
        }
        #[cfg(target_os = "linux")]
        Some("peak-memory") => scale::peak_memory(&arguments[1..]),
        Some(name) => match BENCHMARKS.iter().find(|(known, _)| *known == name) {
            Some((_, run)) => run(&arguments[1..]),
            None => {
                eprintln!("{USAGE}");
                return ExitCode::from(2);
            }
        },
    }
    ExitCode::SUCCESS
}
