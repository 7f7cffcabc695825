//! The benchmarks behind the figures in `docs`. Start them with `benches/run`.

mod implicit;
mod indexes;
#[cfg(feature = "map-peers")]
mod maps;
mod meshes;
mod navigation;
mod optimal;
mod peers;
mod race;
#[cfg(target_os = "linux")]
mod scale;
mod shuffled_ply;

use std::process::ExitCode;

const USAGE: &str = "\
usage: benches/run [uniform | chesapeake | hostile | maps [NAME...] | indexes [POINTS] | implicit
                   | navigation [FILE [ROUNDS]] | optimal [CELLS] | scale [TRIANGLES [FOLDER]]
                   | ply TRIANGLES]";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.first().map(String::as_str) {
        None => [meshes::uniform, meshes::chesapeake, meshes::hostile].iter().for_each(|run| run()),
        Some("uniform") => meshes::uniform(),
        Some("chesapeake") => meshes::chesapeake(),
        Some("implicit") => implicit::run(&arguments[1..]),
        Some("indexes") => indexes::run(&arguments[1..]),
        #[cfg(feature = "map-peers")]
        Some("maps") => maps::run(&arguments[1..]),
        Some("navigation") => navigation::run(&arguments[1..]),
        Some("optimal") => optimal::run(&arguments[1..]),
        Some("hostile") => meshes::hostile(),
        #[cfg(target_os = "linux")]
        Some("scale") => {
            let triangles =
                arguments.get(1).map_or(100_000_000, |count| count.parse().expect(USAGE));
            scale::run(triangles, arguments.get(2).map_or("target", String::as_str).as_ref());
        }
        Some("ply") => {
            let side = shuffled_ply::side(
                arguments.get(1).and_then(|count| count.parse().ok()).expect(USAGE),
            );
            shuffled_ply::write(side, &mut std::io::BufWriter::new(std::io::stdout().lock()))
                .unwrap();
        }
        #[cfg(target_os = "linux")]
        Some("peak-memory") => scale::peak_memory(&arguments[1..]),
        Some(_) => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
