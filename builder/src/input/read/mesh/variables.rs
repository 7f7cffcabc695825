//! The variables that a model's file has on its mesh, and those that `--columns` and `--time` pick.

use crate::input::read::bytes::input::Input;
use crate::input::read::input_file::Settings;
use crate::model::source::MAX_COLUMNS;
use crate::{Place, Result, Schema, Sink};

/// The most variables that a message lists for the vertices, or for the faces.
const LISTED: usize = 60;

#[derive(Clone, Default, PartialEq)]
pub struct Variable {
    pub name: String,
    pub on_faces: bool,
    /// How many components or layers it has. Each is a column, such as `velocity_1`.
    pub parts: u64,
    /// It has a value for each time step.
    pub timed: bool,
}

impl Variable {
    pub fn plain(name: impl Into<String>, on_faces: bool) -> Self {
        Self { name: name.into(), on_faces, parts: 1, timed: false }
    }

    /// The part that a column's name stands for.
    fn part(&self, column: &str, same: fn(&str, &str) -> bool) -> Option<u64> {
        if self.parts == 1 {
            return same(&self.name, column).then_some(0);
        }
        let (name, number) = column.rsplit_once('_')?;
        let part = number.parse::<u64>().ok()?.checked_sub(1)?;
        (same(&self.name, name) && part < self.parts).then_some(part)
    }
}

/// What a file offers.
#[derive(Default)]
pub struct Catalog {
    pub variables: Vec<Variable>,
    /// The variable that is `z`. Its first part is taken.
    pub z: Option<usize>,
    /// The reader sends a `z` of its own, before the picked values.
    pub own_z: bool,
    pub steps: u64,
}

/// A column's variable and part.
#[derive(Clone, Copy)]
pub struct Pick {
    pub variable: usize,
    pub part: u64,
}

pub struct Selection {
    /// It has the names of the columns.
    pub schema: Schema,
    /// For the vertices and for the faces.
    pub picks: [Vec<Pick>; 2],
    /// The time step, from 0.
    pub step: u64,
}

/// Names are alike whatever their letter case, and whether they have spaces or underscores.
fn alike(a: &str, b: &str) -> bool {
    let plain = |name: &str| name.to_lowercase().replace(' ', "_");
    plain(a) == plain(b)
}

impl Catalog {
    /// Adds a variable, under another name if its own is taken.
    pub fn add(&mut self, mut variable: Variable) {
        let on_vertices = |it: &Variable| !it.on_faces && it.name == variable.name;
        if variable.on_faces && (self.variables.iter().any(on_vertices) || variable.name == "z") {
            variable.name.insert_str(0, "face_");
        } else if self.own_z && variable.name == "z" {
            variable.name.insert_str(0, "vertex_");
        }
        self.variables.push(variable);
    }

    /// Picks what the settings ask for, and tells the user what else there is. `time_of` gives a
    /// step's time in the file's words.
    pub fn select(
        &self,
        (input, settings): (&Input, &Settings),
        time_of: impl FnOnce(u64) -> Option<String>,
        sink: &mut dyn Sink,
    ) -> Result<Selection> {
        let step = self.step(input, settings.time)?;
        let mut selection = Selection { schema: Schema::default(), picks: [vec![], vec![]], step };
        let Selection { schema, picks, .. } = &mut selection;
        schema.vertex_columns.extend(self.own_z.then(|| "z".to_owned()));
        let z = self.z.map(|variable| Pick { variable, part: 0 });
        let mut columns = Vec::from_iter(z.map(|pick| ("z", pick)));
        for name in settings.columns.iter().flatten().take(MAX_COLUMNS + 1) {
            if !(self.own_z && name == "z" || columns.iter().any(|column| column.0 == name)) {
                columns.push((name, self.find(name).ok_or_else(|| self.lacks(input, name))?));
            }
        }
        for &(name, pick) in &columns {
            let on_faces = self.variables[pick.variable].on_faces;
            picks[usize::from(on_faces)].push(pick);
            let names =
                if on_faces { &mut schema.face_columns } else { &mut schema.vertex_columns };
            names.push(name.to_owned());
        }
        let picked = |at: usize| columns.iter().any(|(_, pick)| pick.variable == at);
        let timed = columns.iter().any(|(_, pick)| self.variables[pick.variable].timed);
        if timed && self.steps == 0 {
            let remedy = "leave out the columns that change with time";
            return Err(input.error(Place::Whole, "it has no time step yet", remedy));
        }
        let mut says = Vec::new();
        says.extend(self.z.map(|at| format!("z is {}", self.variables[at].name)));
        if timed && self.steps > 1 {
            let time = time_of(step).map_or(String::new(), |time| format!(" ({time})"));
            says.push(format!("this is time step {} of {}{time}", step + 1, self.steps));
        } else if !timed && settings.time.is_some() {
            says.push("no column that is kept changes with time".to_owned());
        }
        says.extend(self.list(|at| !picked(at)).map(|rest| format!("--columns can add {rest}")));
        if self.steps > 1 && settings.time.is_none() {
            says.push(format!("--time picks a step from 1 to {}", self.steps));
        }
        if !says.is_empty() {
            sink.note(&says.join("; "));
        }
        Ok(selection)
    }

    fn step(&self, input: &Input, time: Option<i64>) -> Result<u64> {
        let Some(time) = time else { return Ok(0) };
        let step = match time {
            ..0 => self.steps.checked_sub(time.unsigned_abs()),
            _ => time.unsigned_abs().checked_sub(1),
        };
        step.filter(|&step| step < self.steps).ok_or_else(|| {
            let remedy = match self.steps {
                0 => "it has none, so leave --time out".to_owned(),
                steps => format!("give --time from 1 to {steps}, or first or last"),
            };
            input.error(Place::Whole, format!("there is no time step {time}"), &remedy)
        })
    }

    fn find(&self, column: &str) -> Option<Pick> {
        let tests: [fn(&str, &str) -> bool; 2] = [|a, b| a == b, alike];
        tests.into_iter().find_map(|same| {
            let mut all = self.variables.iter().enumerate();
            all.find_map(|(variable, it)| Some(Pick { variable, part: it.part(column, same)? }))
        })
    }

    fn lacks(&self, input: &Input, column: &str) -> crate::Error {
        let z = if self.own_z || self.z.is_some() { "z, or " } else { "" };
        let remedy = match self.list(|_| true) {
            Some(all) => format!("choose {z}among {all}"),
            None => "it has no variables on its vertices or faces".to_owned(),
        };
        input.error(Place::Whole, format!("there is no column {column:?}"), &remedy)
    }

    /// The `wanted` variables, if there are any.
    fn list(&self, wanted: impl Fn(usize) -> bool) -> Option<String> {
        let side = |(on_faces, place): (bool, &str)| {
            let all = self.variables.iter().enumerate();
            let here = all.filter(|&(at, it)| it.on_faces == on_faces && wanted(at));
            let mut names = Vec::from_iter(here.map(|(_, it)| match it.parts {
                1 => it.name.clone(),
                parts => format!("{}_1 to _{parts}", it.name),
            }));
            if names.len() > LISTED {
                let rest = names.drain(LISTED..).count();
                names.push(format!("{rest} more"));
            }
            (!names.is_empty()).then(|| format!("{} on {place}", names.join(", ")))
        };
        let sides = [(false, "vertices"), (true, "faces")].into_iter().filter_map(side);
        sides.reduce(|vertices, faces| format!("{vertices}, and {faces}"))
    }
}

/// Replaces `row` with the picked ones of a line's `values`, one for each variable from `first`.
pub fn pick_from(values: &[f64], first: usize, picks: &[Pick], row: &mut Vec<f64>) {
    row.clear();
    row.extend(picks.iter().map(|pick| values[pick.variable - first]));
}
