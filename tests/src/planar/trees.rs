//! Plane trees with stems, all of a size or uniform at random, as the walks round them.
//!
//! Each is planted: its walk starts with a stem of node 0. They come from words in which `true` is a
//! node and `false` a leaf.

use fastrand::Rng;

/// A step of the walk round a tree.
#[derive(Clone, Copy)]
pub enum Step {
    /// Past a stem of this node.
    Stem(u32),
    /// Along an edge, away from this node.
    Edge(u32),
}

/// A uniform word that spells `trees` trees of `nodes` nodes in all, each with `arity` places.
fn random_word(nodes: usize, arity: usize, trees: usize, rng: &mut Rng) -> Vec<bool> {
    let mut word: Vec<bool> = (0..arity * nodes + trees).map(|at| at < nodes).collect();
    rng.shuffle(&mut word);
    // By the cycle lemma, `trees` rotations are such words: those that start where the count of open
    // places first falls to one of its `trees` lowest values.
    let open = word.iter().scan(0, |open, &node| {
        *open += if node { arity as i64 - 1 } else { -1 };
        Some(*open)
    });
    let level = open.clone().min().unwrap() + rng.i64(0..trees as i64);
    let start = open.take_while(|&open| open != level).count() + 1;
    word.rotate_left(start);
    word
}

/// All such words.
fn all_words(nodes: usize, arity: usize, trees: usize) -> Vec<Vec<bool>> {
    if trees == 0 {
        return vec![Vec::new(); usize::from(nodes == 0)];
    }
    let start = |first, rests: Vec<Vec<bool>>| {
        rests.into_iter().map(move |rest| [vec![first], rest].concat())
    };
    let grown = nodes.checked_sub(1).map(|fewer| all_words(fewer, arity, trees + arity - 1));
    start(false, all_words(nodes, arity, trees - 1))
        .chain(start(true, grown.unwrap_or_default()))
        .collect()
}

/// The word has node 0's two lists of children. Every other node has three lists, which its stems
/// part, and a leaf ends a list.
fn with_two_stems(word: Vec<bool>) -> Vec<Step> {
    let (mut walk, mut path, mut nodes) = (vec![Step::Stem(0)], vec![(0, 1)], 1);
    for is_node in word {
        let (node, stems) = path.pop().unwrap();
        if is_node {
            walk.push(Step::Edge(node));
            path.extend([(node, stems), (nodes, 0)]);
            nodes += 1;
        } else if stems < 2 {
            walk.push(Step::Stem(node));
            path.push((node, stems + 1));
        } else if node != 0 {
            walk.push(Step::Edge(node));
        }
    }
    walk
}

/// The word has the two subtrees of node 0, and each leaf is a stem.
fn binary(word: Vec<bool>) -> Vec<Step> {
    let (mut walk, mut path, mut nodes) = (vec![Step::Stem(0)], vec![(0, 0)], 1);
    for is_node in word {
        let (node, filled) = path.pop().unwrap();
        path.push((node, filled + 1));
        walk.push(if is_node { Step::Edge(node) } else { Step::Stem(node) });
        if is_node {
            path.push((nodes, 0));
            nodes += 1;
        }
        while let Some(&(node @ 1.., 2)) = path.last() {
            walk.push(Step::Edge(node));
            path.pop();
        }
    }
    walk
}

pub fn random_with_two_stems(nodes: usize, rng: &mut Rng) -> Vec<Step> {
    with_two_stems(random_word(nodes - 1, 4, 2, rng))
}

pub fn all_with_two_stems(nodes: usize) -> impl Iterator<Item = Vec<Step>> {
    all_words(nodes - 1, 4, 2).into_iter().map(with_two_stems)
}

pub fn random_binary(nodes: usize, rng: &mut Rng) -> Vec<Step> {
    binary(random_word(nodes - 1, 2, 2, rng))
}

pub fn all_binary(nodes: usize) -> impl Iterator<Item = Vec<Step>> {
    all_words(nodes - 1, 2, 2).into_iter().map(binary)
}
