//! Picking one of the surfaces, meshes or layers of a file.

use super::bytes::input::Input;
use crate::{Place, Result};

/// Which of the `names` is `wanted`: by its name, in any letter case, or by its number from 1. If
/// none is wanted, there must be just one. Messages call them `one` and `many`, and name the `option`.
pub fn choose(
    input: &Input,
    names: &[String],
    wanted: Option<&str>,
    [one, many, option]: [&str; 3],
) -> Result<usize> {
    let matching = |test: &dyn Fn(usize, &str) -> bool| {
        let found: Vec<usize> = (0..names.len()).filter(|&at| test(at, &names[at])).collect();
        <[usize; 1]>::try_from(found).ok().map(|[at]| at)
    };
    let found = match wanted.map(str::trim) {
        None => matching(&|_, _| true),
        Some(wanted) => matching(&|_, name| name == wanted)
            .or_else(|| matching(&|_, name| name.to_lowercase() == wanted.to_lowercase()))
            .or_else(|| matching(&|at, _| wanted.parse() == Ok(at + 1))),
    };
    found.ok_or_else(|| {
        let cause = match wanted {
            Some(wanted) => format!("no single {one} is called {wanted:?}"),
            None => format!("it has {} {many}", names.len()),
        };
        let entry = |(number, name): (u32, &String)| format!("{number} {name:?}");
        let list: Vec<String> = (1..=50).zip(names).map(entry).collect();
        let remedy = format!("pick one by name or number with {option}: {}", list.join(", "));
        input.error(Place::Whole, cause, &remedy)
    })
}
