//! No blob goes unchecked, and no layout or optional part of a mesh is left without a blob.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tinpack::{Blob, Kind, Layout};
use tinpack_core::raw::{Container, SplitTree, Table, feature, node, tables};

use crate::entry::{Entry, folder};

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

fn blobs() -> Vec<Blob> {
    Entry::all().iter().map(Entry::open).collect()
}

#[test]
fn each_blob_and_each_answers_file_has_one_command() {
    for extension in ["tin", "answers"] {
        let mut found = files(&folder());
        found.retain(|path| path.extension().is_some_and(|it| it == extension));
        let made = Entry::all().into_iter().map(|entry| entry.path().with_extension(extension));
        let made = Vec::from_iter(made);
        assert_eq!(made.len(), BTreeSet::from_iter(&made).len(), "a blob has two commands");
        found.retain(|path| !made.contains(path));
        assert!(found.is_empty(), "commands.txt has no line for {found:?}");
    }
}

#[test]
fn every_layout_and_kind_has_a_blob() {
    let about = blobs().into_iter().map(|blob| blob.summary().unwrap());
    let have = Vec::from_iter(about.map(|about| (about.layout, about.kind)));
    // The refusal of a name lists the layouts, so a new one is noticed here.
    let refusal = "?".parse::<Layout>().unwrap_err().to_string();
    for name in refusal.split_once("one of ").unwrap().1.split(", ") {
        let layout = name.parse().unwrap();
        let kinds: &[Kind] = match layout {
            Layout::Pieces => &[Kind::HeightField, Kind::Surface, Kind::Polygons, Kind::Lines],
            Layout::Implicit => &[Kind::HeightField, Kind::Polygons, Kind::Lines],
            _ => &[Kind::Surface],
        };
        for &kind in kinds {
            assert!(have.contains(&(layout, kind)), "no blob has {kind:?} in {layout}");
        }
    }
}

#[test]
fn every_feature_has_a_blob() {
    let has_container = |blob: &Blob| blob.summary().unwrap().layout != Layout::Implicit;
    let needs = |blob: Blob| Container { bytes: blob.bytes() }.header().features.get();
    let needed = blobs().into_iter().filter(has_container).map(needs);
    assert_eq!(needed.fold(0, |all, features| all | features), feature::KNOWN);
}

fn node_kinds(tree: &SplitTree<&[u8]>, at: u64, kinds: &mut BTreeSet<u32>) {
    kinds.insert(u32::from(tree.bytes[at as usize] & 3));
    let (children, _) = tree.branches(at, [[0; 2], [1 << 40; 2]]).unwrap();
    children.into_iter().flatten().for_each(|child| node_kinds(tree, child, kinds));
}

#[test]
fn every_optional_part_of_a_mesh_has_a_blob() {
    let (mut flags, mut most_zones, mut zone_trees, mut twisted) = (0, 0, 0, false);
    let (mut kinds, mut linked) = (BTreeSet::new(), [false; 4]);
    for mesh in blobs().iter().filter_map(|blob| blob.mesh().ok()) {
        let stored = tables(&mesh);
        flags |= stored.parameters.flags;
        most_zones = most_zones.max(stored.zone_count);
        if mesh.kind() == Kind::HeightField && stored.zone_count > 0 {
            node_kinds(&stored.split_tree(), stored.split_tree().root, &mut kinds);
        }
        for zone in 0..stored.zone_count {
            zone_trees += u32::from(stored.zone(zone).unwrap().header.tree.get() != 0);
            let last = |table| stored.spans(zone, table).before(u16::MAX);
            let all = [Table::Edges, Table::Copies, Table::FirstFan, Table::NextFan];
            linked.iter_mut().zip(all).for_each(|(it, table)| *it |= last(table).is_some());
            let edges = stored.spans(zone, Table::Edges);
            let starts = (0..).map_while(|span| edges.keys(span));
            twisted |=
                starts.filter_map(|keys| edges.before(keys.start as u16)).any(|it| it.extra == 1);
        }
    }
    assert_eq!(flags, u8::MAX);
    assert_eq!(kinds, [node::LEAF, node::AXIS, node::VERTEX, node::EDGE].into());
    assert_eq!((linked, twisted), ([true; 4], true));
    assert!(most_zones > 16 && zone_trees > 0, "{most_zones} zones, {zone_trees} with trees");
}
