//! The builder's folders import in the one direction that ARCHITECTURE.md gives.

use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up.
const LAYERS: [&str; 7] = ["error", "support", "model", "input", "layouts", "output", "api"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

fn code_of(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The names that follow `crate::`, alone or in braces.
fn imports(code: &str) -> Vec<&str> {
    let paths = code.split("crate::").skip(1);
    paths
        .flat_map(|path| match path.strip_prefix('{') {
            Some(list) => words(list.split('}').next().unwrap()).collect::<Vec<_>>(),
            None => words(path).take(1).collect(),
        })
        .collect()
}

/// The layer of a top-level module, or of the one that the crate's root exports `name` from.
fn layer_of(name: &str, root: &str) -> Option<usize> {
    let position = |name: &str| LAYERS.iter().position(|layer| *layer == name);
    let exports = root.split("pub use ").skip(1).map(|it| it.split(';').next().unwrap());
    let mut exporting = exports.filter(|export| {
        words(export).last() == Some(name) || {
            export.split_once('{').is_some_and(|(_, list)| words(list).any(|word| word == name))
        }
    });
    position(name).or_else(|| exporting.find_map(|export| position(words(export).next()?)))
}

#[test]
fn no_folder_imports_from_one_above_it() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("../builder/src");
    let root = code_of(&src.join("lib.rs"));
    assert_eq!(layer_of("Blob", &root), Some(6));
    assert_eq!(root.matches("\nmod ").count(), LAYERS.len());
    for (layer, folder) in LAYERS.iter().enumerate() {
        for path in sources(&src.join(folder)) {
            for name in imports(&code_of(&path)) {
                let from = layer_of(name, &root).unwrap_or(0);
                assert!(from <= layer, "{} imports {name} from {}", path.display(), LAYERS[from]);
            }
        }
    }
}

#[test]
fn the_command_uses_nothing_raw() {
    for path in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../builder/src/bin")) {
        assert!(words(&code_of(&path)).all(|word| word != "raw"), "{}", path.display());
    }
}
