//! Choosing the catalog from a sample of the pieces, and coding shapes with it.
//!
//! A *phrase* is a string of moves, as in a Tunstall code. The phrases form a trie in which every
//! prefix of a phrase is a phrase, so taking the longest match always ends exactly on the last
//! move. The trie grows where the sample goes most often.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{
    BOUNDARY, MAX_PHRASE_MOVES, PHRASE_BYTES, PHRASE_LENGTH_SHIFT, expand, moves, width,
};

/// The most moves that phrases are fitted to.
const SAMPLE_MOVES: usize = 200_000;
/// The most shapes in a catalog.
const MAX_SHAPES: usize = 1 << 16;

/// The shape of a piece: the length of its boundary, and the moves that peel it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Shape {
    /// Boundary edges.
    pub boundary: usize,
    /// One of [`moves`] a byte.
    pub moves: Vec<u8>,
}

impl Shape {
    /// How many of the moves are `action`.
    pub fn count(&self, action: u32) -> usize {
        self.moves.iter().filter(|&&found| u32::from(found) == action).count()
    }

    /// Triangles.
    pub fn faces(&self) -> usize {
        self.moves.len() - self.count(moves::TURN)
    }

    /// The room that the loop needs while it is peeled.
    pub fn queue(&self) -> usize {
        self.boundary + 2 * self.count(moves::NEW) + self.count(moves::TURN)
    }

    /// The corner table, as the reader decodes it; `None` if the moves describe no disk.
    pub fn corners(&self) -> Option<Vec<u32>> {
        let mut queue = vec![0; self.queue()];
        let mut outside = vec![0; self.queue()];
        let mut corners = vec![0; 3 * self.faces()];
        let sizes = (self.boundary + self.count(moves::NEW), self.boundary);
        let actions = self.moves.iter().map(|&action| action.into());
        expand(actions, sizes, (&mut queue, &mut outside), &mut corners).map(|()| corners)
    }

    fn fits_a_table(&self) -> bool {
        3 * self.faces() + self.boundary <= 256
    }
}

/// A tree of phrases. The first four are the single moves.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Phrases {
    /// Each phrase as the blob stores it.
    stored: Vec<u32>,
    /// The phrase that is one move longer, or zero.
    longer: Vec<[u16; 4]>,
}

impl Phrases {
    fn new() -> Self {
        Self {
            stored: (0..4).map(|action| 1 << PHRASE_LENGTH_SHIFT | action).collect(),
            longer: vec![[0; 4]; 4],
        }
    }

    /// Calls `each` with every phrase of `actions`, and the move that follows it.
    fn parse(&self, actions: &[u8], mut each: impl FnMut(u16, Option<u8>)) {
        let Some((&first, rest)) = actions.split_first() else { return };
        let last = rest.iter().fold(u16::from(first), |phrase, &action| {
            match self.longer[usize::from(phrase)][usize::from(action)] {
                0 => {
                    each(phrase, Some(action));
                    action.into()
                }
                longer => longer,
            }
        });
        each(last, None);
    }

    /// How many phrases the sample takes, and how often each phrase is followed by each move.
    fn survey(&self, sample: &[&Shape]) -> (u64, Vec<[u32; 4]>) {
        let mut used = 0;
        let mut followed = vec![[0; 4]; self.stored.len()];
        for shape in sample {
            self.parse(&shape.moves, |phrase, next| {
                used += 1;
                next.into_iter()
                    .for_each(|next| followed[usize::from(phrase)][usize::from(next)] += 1);
            });
        }
        (used, followed)
    }

    /// Adds up to `room` of the most wanted extensions, and returns whether there were any.
    fn grow(&mut self, followed: &[[u32; 4]], room: usize) -> bool {
        let length = |phrase: usize| self.stored[phrase] >> PHRASE_LENGTH_SHIFT;
        let all = (0..followed.len()).flat_map(|phrase| (0..4).map(move |action| (phrase, action)));
        let mut wanted: Vec<_> = all
            .filter(|&(phrase, action)| {
                followed[phrase][action] > 1 && length(phrase) < MAX_PHRASE_MOVES
            })
            .collect();
        wanted.sort_by_key(|&(phrase, action)| Reverse(followed[phrase][action]));
        for &(phrase, action) in wanted.iter().take(room) {
            let stem = self.stored[phrase];
            self.longer[phrase][action] = self.stored.len() as u16;
            self.stored.push(
                (stem + (1 << PHRASE_LENGTH_SHIFT))
                    | (action as u32) << (2 * (stem >> PHRASE_LENGTH_SHIFT)),
            );
            self.longer.push([0; 4]);
        }
        !wanted.is_empty()
    }

    /// The tree that codes the mesh in the fewest bits, its own included. The mesh is `scale` times
    /// the sample. Its numbers have one of these `widths`, if the sample has enough phrases.
    fn fit(sample: &[&Shape], scale: f64, widths: &RangeInclusive<u32>) -> Self {
        let mut tree = Self::new();
        let mut best = (f64::INFINITY, Self::new());
        loop {
            let (used, followed) = tree.survey(sample);
            let size = tree.stored.len();
            let table_bits = f64::from(8 * PHRASE_BYTES) * size as f64;
            let bits = used as f64 * f64::from(tree.bits()) * scale + table_bits;
            if bits < best.0 || best.1.bits() < *widths.start() {
                best = (bits, tree.clone());
            }
            let room = ((size + 1).next_power_of_two() - size).min(size.div_ceil(8));
            let too_large = table_bits > best.0 && tree.bits() > *widths.start();
            if size >= 1 << widths.end() || too_large || !tree.grow(&followed, room) {
                return best.1;
            }
        }
    }

    fn bits(&self) -> u32 {
        width(self.stored.len() as u64 - 1)
    }
}

/// What the pieces of one blob share.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Catalog {
    phrases: Phrases,
    /// Each stored shape's number.
    shapes: HashMap<Shape, u32>,
}

/// A shape as a piece's record holds it.
pub enum Coded {
    /// Its number in the catalog.
    Stored(u32),
    /// Its phrases.
    Phrases(Vec<u16>),
}

impl Catalog {
    /// Fits a catalog to `sample`, which counts the shapes in a part of the mesh; the whole is
    /// `scale` times that. With `every_shape`, shapes are stored whether or not that pays.
    /// `widths` are those that a phrase's number may have.
    pub fn fit(
        sample: HashMap<Shape, u64>,
        scale: f64,
        every_shape: bool,
        widths: RangeInclusive<u32>,
    ) -> Self {
        let mut counted: Vec<(Shape, u64)> = sample.into_iter().collect();
        counted.sort_unstable_by(|a, b| (b.1, &a.0).cmp(&(a.1, &b.0)));
        let fit = |counted: &[(Shape, u64)]| {
            let total: usize =
                counted.iter().map(|(shape, count)| shape.moves.len() * *count as usize).sum();
            let stride = total.div_ceil(SAMPLE_MOVES).max(1);
            let all = counted
                .iter()
                .flat_map(|(shape, count)| std::iter::repeat_n(shape, *count as usize));
            Phrases::fit(&all.step_by(stride).collect::<Vec<_>>(), scale * stride as f64, &widths)
        };
        let mut phrases = if every_shape { Phrases::new() } else { fit(&counted) };
        let pays = |shape: &Shape, count: u64| {
            let mut phrase_bits = 0;
            phrases.parse(&shape.moves, |_, _| phrase_bits += phrases.bits());
            let saved = f64::from(phrase_bits) - f64::from(width(counted.len() as u64));
            count > 2 && count as f64 * scale * saved > (48 * shape.faces() + 32) as f64
        };
        let stored = counted
            .iter()
            .filter(|(shape, count)| shape.fits_a_table() && (every_shape || pays(shape, *count)));
        let shapes: HashMap<Shape, u32> =
            stored.map(|(shape, _)| shape.clone()).take(MAX_SHAPES).zip(0..).collect();
        if !shapes.is_empty() {
            counted.retain(|(shape, _)| !shapes.contains_key(shape));
            phrases = fit(&counted);
        }
        Self { phrases, shapes }
    }

    /// The width of a phrase number.
    pub fn phrase_bits(&self) -> u32 {
        self.phrases.bits()
    }

    /// The number of stored shapes.
    pub fn shape_count(&self) -> u32 {
        self.shapes.len() as u32
    }

    /// The width of a shape number.
    pub fn shape_bits(&self) -> u32 {
        width(self.shape_count().saturating_sub(1).into())
    }

    /// Codes a shape.
    pub fn code(&self, shape: &Shape) -> Coded {
        if let Some(&number) = self.shapes.get(shape) {
            return Coded::Stored(number);
        }
        let mut phrases = Vec::with_capacity(shape.moves.len() / 2);
        self.phrases.parse(&shape.moves, |phrase, _| phrases.push(phrase));
        Coded::Phrases(phrases)
    }

    /// The Phrases section.
    pub fn phrase_bytes(&self) -> Vec<u8> {
        self.phrases
            .stored
            .iter()
            .flat_map(|phrase| phrase.to_le_bytes().into_iter().take(PHRASE_BYTES as usize))
            .collect()
    }

    /// The Shapes section.
    pub fn shape_bytes(&self) -> Vec<u8> {
        let mut shapes: Vec<(&Shape, &u32)> = self.shapes.iter().collect();
        shapes.sort_unstable_by_key(|&(_, number)| number);
        let mut offsets = Vec::new();
        let mut tables = Vec::new();
        for (shape, _) in &shapes {
            offsets.extend(((4 * shapes.len() + tables.len()) as u32).to_le_bytes());
            let corners = shape.corners().expect("the encoder's moves peel a disk");
            for word in &corners {
                let across = word >> 16;
                let beyond = if across & BOUNDARY == 0 { 0 } else { corners.len() as u32 };
                tables.extend([*word as u8, ((across & !BOUNDARY) + beyond) as u8]);
            }
        }
        offsets.append(&mut tables);
        offsets
    }
}
