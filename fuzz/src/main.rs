//! One fuzzer for every target. `tools/fuzz` runs it.
//!
//! `TINPACK_FUZZ_TARGET` names the target, and its seeds are written to `TINPACK_FUZZ_SEEDS`.
#![no_main]

mod blob;
mod parsers;
mod seeds;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs, panic};

static TARGET: LazyLock<String> =
    LazyLock::new(|| env::var("TINPACK_FUZZ_TARGET").expect("tools/fuzz names the target"));

/// A path for a file that a target reads or writes.
fn scratch(name: &str) -> PathBuf {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| tempfile::tempdir().unwrap().keep());
    FOLDER.join(name)
}

fn start() {
    // The fuzzer's own hook aborts at once, but the LAZ reader catches its decoder's panics.
    // Any that reaches the fuzzer is still a crash.
    let abort = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| place.file().contains("/laz-")) {
            abort(panic);
        }
    }));
    if let Some(folder) = env::var_os("TINPACK_FUZZ_SEEDS") {
        let seeds = seeds::of(&TARGET);
        assert!(!seeds.is_empty(), "{} has no seeds", *TARGET);
        for (number, seed) in seeds.iter().enumerate() {
            fs::write(Path::new(&folder).join(format!("seed-{number}")), seed).unwrap();
        }
    }
}

libfuzzer_sys::fuzz_target!(init: start(), |bytes: &[u8]| match TARGET.as_str() {
    "queries" => blob::queries(bytes),
    "commands" => blob::commands(bytes),
    "build" => parsers::build(bytes),
    "points" => parsers::points(bytes),
    "sample" => parsers::query_sample(bytes),
    "zip" => parsers::archive(bytes),
    "crs" => parsers::crs(bytes),
    "labels" => parsers::labels(bytes),
    "shapefile" => parsers::files(&["input.shp", "input.dbf", "input.cpg"], bytes),
    "triangle" => parsers::files(&["input.node", "input.ele"], bytes),
    "hgt" => parsers::files(&["N44W072.hgt"], bytes),
    "sides" => parsers::files(&["input.asc", "input.asc.aux.xml", "input.asc.msk"], bytes),
    format => parsers::format(format.parse().unwrap(), bytes),
});
