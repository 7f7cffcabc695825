//! Offsets past 2^40, ids past 2^32 and zone numbers past 2^16, without a terabyte of disk.
//!
//! A real blob is spread over a sparse device: each section, zone and record of links moves up by
//! terabytes, and its zones are numbered after many stand-ins, which lie far off and take up the
//! low ids. The top split tree becomes one leaf, so wide offsets within that tree are not covered.

use std::collections::BTreeMap;

use tinpack::Blob;
use tinpack_core::raw::{
    BOX_FANOUT_BITS, Container, GridBox, Header, MeshHeader, Section, SectionEntry, ZoneEntry,
    node, tables,
};
use tinpack_core::{External, ReadAt};
use zerocopy::IntoBytes;

use crate::support::{BLOBS, QUERIES, Query, Said, TERRAIN, cursor, points};

const TERABYTE: u64 = 1 << 40;
const STAND_INS: u64 = 1 << 17;
const FACES_BEFORE: u64 = STAND_INS << 16;
const VERTICES_BEFORE: u64 = STAND_INS * 40_000;
/// The width of a zone's number, once the stand-ins are counted.
const LABEL_BITS: u64 = 18;
const SECTION_BYTES: u64 = 64 * TERABYTE;

/// Runs of bytes by their offsets, with zeros between them.
#[derive(Default)]
struct Sparse(BTreeMap<u64, Vec<u8>>);

impl ReadAt for Sparse {
    type Error = ();

    fn size(&self) -> u64 {
        1 << 60
    }

    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<(), ()> {
        for (byte, at) in buffer.iter_mut().zip(offset..) {
            let run = self.0.range(..=at).next_back();
            *byte = run.and_then(|(start, run)| run.get((at - start) as usize)).map_or(0, |b| *b);
        }
        Ok(())
    }
}

fn start_of(section: u32) -> u64 {
    u64::from(section) * SECTION_BYTES + 1
}

/// A leaf that lists every real zone.
fn leaf(zones: u64) -> Vec<u8> {
    let labels = (0..zones).map(|zone| (STAND_INS + zone, LABEL_BITS));
    let fields = [(node::LEAF.into(), 2), (8, 6), (zones, 8)].into_iter().chain(labels);
    let bits: Vec<u8> = fields
        .flat_map(|(value, width)| (0..width).map(move |at| (value >> at & 1) as u8))
        .collect();
    bits.chunks(8).map(|byte| byte.iter().rfold(0, |sum, bit| sum << 1 | bit)).collect()
}

/// The levels of boxes above the directory.
fn boxes(directory: &[ZoneEntry]) -> Vec<GridBox> {
    let union = |group: &[GridBox]| {
        let join = |[low, high]: [[i64; 2]; 2], [min, max]: [[i64; 2]; 2]| {
            [[0, 1].map(|i| low[i].min(min[i])), [0, 1].map(|i| high[i].max(max[i]))]
        };
        GridBox::new(group.iter().map(GridBox::corners).reduce(join).unwrap())
    };
    let mut level: Vec<GridBox> = directory.iter().map(|entry| entry.bounds).collect();
    let mut levels = Vec::new();
    while level.len() > 1 << BOX_FANOUT_BITS {
        level = level.chunks(1 << BOX_FANOUT_BITS).map(union).collect();
        levels.extend(&level);
    }
    levels
}

fn spread(blob: &Blob) -> Sparse {
    let (mesh, container) = (blob.mesh().unwrap(), Container::open(blob.bytes()).unwrap());
    let (tables, mut device) = (tables(&mesh), Sparse::default());
    assert!(tables.zone_count > 1, "links between zones must be crossed");

    let mut table: Vec<SectionEntry> = container.entries().collect();
    for entry in &mut table {
        let bytes = &blob.bytes()[entry.offset.get() as usize..][..entry.bytes.get() as usize];
        entry.offset.set(start_of(entry.id.get()));
        if [Section::Zones as u32, Section::Links as u32].contains(&entry.id.get()) {
            // Each zone finds its own part in a copy of its own, and nothing at the old offset.
            for zone in 1..=tables.zone_count {
                device.0.insert(entry.offset.get() + zone * TERABYTE, bytes.to_vec());
            }
            entry.bytes.set(SECTION_BYTES - 1);
        } else {
            device.0.insert(entry.offset.get(), bytes.to_vec());
        }
    }

    let stand_in = |zone: u64| ZoneEntry {
        bounds: GridBox::new([[1 << 39; 2]; 2]),
        first_face: (zone * (FACES_BEFORE / STAND_INS)).into(),
        first_vertex: (zone * (VERTICES_BEFORE / STAND_INS)).into(),
        ..tables.entry(0)
    };
    let moved = |zone: u64| {
        let mut entry = tables.entry(zone);
        entry.offset += (zone + 1) * TERABYTE;
        entry.links += (zone + 1) * TERABYTE;
        entry.first_face += FACES_BEFORE;
        entry.first_vertex += VERTICES_BEFORE;
        entry
    };
    let directory: Vec<ZoneEntry> =
        (0..STAND_INS).map(stand_in).chain((0..tables.zone_count).map(moved)).collect();
    let counts = MeshHeader {
        faces: (mesh.face_count() + FACES_BEFORE).into(),
        vertices: (mesh.vertex_count() + VERTICES_BEFORE).into(),
        root: 0.into(),
        ..tables.header()
    };
    for (section, bytes) in [
        (Section::Mesh, counts.as_bytes()),
        (Section::Directory, directory.as_bytes()),
        (Section::Boxes, boxes(&directory).as_bytes()),
        (Section::Tree, &leaf(tables.zone_count)),
    ] {
        let entry = table.iter_mut().find(|entry| entry.id.get() == section as u32).unwrap();
        entry.bytes.set(bytes.len() as u64);
        device.0.insert(entry.offset.get(), bytes.to_vec());
    }
    let header = Header { bytes: device.size().into(), ..container.header() };
    device.0.insert(0, [header.as_bytes(), table.as_bytes()].concat());
    device
}

#[test]
fn wide_offsets_and_ids_give_the_same_answers() {
    let (blob, mut buffer) = (&BLOBS[0], [0; 512]);
    let external = External::new(spread(blob), &mut buffer).unwrap();
    let (mut huge, mut small) = (cursor(external.storage(), 4), blob.cursor(4).unwrap());
    assert!(huge.mesh().face_count().min(huge.mesh().vertex_count()) > 1 << 32);
    let renumbered = |said| match said {
        Said::Face(id) => Said::Face(id + FACES_BEFORE),
        Said::Vertex(id) => Said::Vertex(id + VERTICES_BEFORE),
        other => other,
    };
    let mut hits = 0;
    for point in points(&TERRAIN, 150) {
        for query in QUERIES {
            let wanted: Vec<Said> =
                query.answer(&mut small, point).into_iter().map(renumbered).collect();
            assert_eq!(query.answer(&mut huge, point), wanted, "{query:?} at {point:?}");
        }
        hits += usize::from(Query::Locate.answer(&mut huge, point) != [Said::Outside]);
    }
    assert!(hits > 300);
}
