//! What sources and stages say in their own words: notes, and warnings that no [`Dirt`] names.

use serde::{Deserialize, Serialize};

use super::report::Count;
use super::source::SourceKey;
use crate::{Dirt, Finding, Place};

/// The most different notes, and the most different warnings, that a build keeps.
const MOST: usize = 100;
/// The most bytes of one.
const LONGEST: usize = 4096;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Remark {
    warns: bool,
    text: String,
    /// The inputs that it is about.
    inputs: Count,
}

/// Remarks in the order that they were first made. Tiles that say the same share one.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Remarks(Vec<Remark>);

impl Remarks {
    /// Records something about the source numbered `input` that is no fault.
    pub fn note(&mut self, input: usize, text: &str) {
        self.add(false, input, text);
    }

    /// Records something about that source which fails a strict build.
    pub fn warn(&mut self, input: usize, text: &str) {
        self.add(true, input, text);
    }

    /// Records a note or a warning about so many `inputs` as a whole.
    pub fn about_all(&mut self, warns: bool, inputs: usize, text: &str) {
        if let Some(all) = self.inputs_of(warns, text) {
            *all = Count { count: inputs as u64, approximate: false, least: vec![0] };
        }
    }

    fn add(&mut self, warns: bool, input: usize, text: &str) {
        let text = match text.char_indices().find(|&(at, _)| at > LONGEST) {
            Some((end, _)) => &format!("{}...", &text[..end]),
            None => text,
        };
        let key = SourceKey::new(input, 0).0;
        if let Some(inputs) = self.inputs_of(warns, text).filter(|it| !it.least.contains(&key)) {
            inputs.add(key);
        }
    }

    fn inputs_of(&mut self, warns: bool, text: &str) -> Option<&mut Count> {
        let known = self.0.iter().position(|it| it.warns == warns && it.text == text);
        let at = known.unwrap_or(self.0.len());
        if known.is_none() && self.0.iter().filter(|it| it.warns == warns).count() < MOST {
            self.0.push(Remark { warns, text: text.to_owned(), inputs: Count::default() });
        }
        self.0.get_mut(at).map(|remark| &mut remark.inputs)
    }

    /// Takes in those that were made later.
    pub fn merge(&mut self, later: &Self) {
        for remark in &later.0 {
            if let Some(inputs) = self.inputs_of(remark.warns, &remark.text) {
                inputs.merge(&remark.inputs);
            }
        }
    }

    /// The notes as they are shown, given the names of the `inputs`.
    pub fn notes(&self, inputs: &[String]) -> Vec<String> {
        self.findings(false, inputs).map(|note| note.to_string()).collect()
    }

    pub fn warnings(&self, inputs: &[String]) -> impl Iterator<Item = Finding> {
        self.findings(true, inputs)
    }

    fn findings(&self, warns: bool, inputs: &[String]) -> impl Iterator<Item = Finding> {
        let example = |&key: &u64| (inputs[SourceKey(key).input()].clone(), Place::Whole);
        self.0.iter().filter(move |it| it.warns == warns).map(move |remark| Finding {
            dirt: Dirt::Described,
            count: remark.inputs.count,
            approximate: false,
            examples: remark.inputs.least.iter().map(example).collect(),
            text: Some(remark.text.clone()),
        })
    }
}
