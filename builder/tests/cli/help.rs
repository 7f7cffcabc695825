//! What `build --help` and the completions show.

use std::collections::BTreeSet;

use crate::support::{Site, assert_has};

/// The text from `start` to the next `end`.
fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let rest = text.split_once(start).unwrap_or_else(|| panic!("{start:?} is not in:\n{text}")).1;
    rest.split_once(end).unwrap().0
}

#[test]
fn the_options_of_build_stand_under_headings() {
    let help = Site::new().run(0, "build --help").out;
    for (heading, options) in [
        ("Reading the input:", ["--format", "--lonlat"]),
        ("What the blob keeps:", ["--precision", "--keep-ids"]),
        ("Size and speed:", ["--layout", "--index"]),
        ("Resources:", ["--memory", "--threads"]),
    ] {
        assert_has(between(&help, heading, "\n\n"), &options);
    }
}

/// The library names all of its values when it refuses one, so a value that help lacks fails here.
#[test]
fn help_and_completions_have_every_value_that_the_library_takes() {
    let site = Site::new();
    let help = site.run(0, "build --help").out;
    let bash = site.run(0, "completions bash").out;
    for option in ["--format", "--layout", "--profile", "--index"] {
        let refusal = site.run(2, &format!("build in -o out.tin {option} nonsense")).err;
        // An entry may go on with its extensions, as in "adcirc (fort.14, .gr3, .ll)".
        let entries = between(&refusal, "use one of ", "\n").split(", ");
        let names = entries.filter_map(|entry| entry.split(' ').next());
        let taken: BTreeSet<_> = names.filter(|name| !name.starts_with('.')).collect();

        let line = between(&help, &format!("{option} <"), "\n");
        let listed: BTreeSet<_> = between(line, "[possible values: ", "]").split(", ").collect();
        assert_eq!(listed, taken, "{option}");
        let case = between(&bash, &format!("{option})"), ";;");
        let completed: BTreeSet<_> = between(case, "compgen -W \"", "\"").split(' ').collect();
        assert_eq!(completed, taken, "{option}");
    }
}
