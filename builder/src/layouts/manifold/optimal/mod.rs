//! The optimal layout. A mesh with the topology of a sphere is *opened* into a spanning tree with
//! *stems*, which are edges cut loose at one end. The tree is cut into pieces and stored. The
//! reader's *closure* joins the stems up again.
//!
//! `docs/internals/optimal-format.md` defines the terms and the bits.
//!
//! ```text
//! half-edges -> shelling -> triangulation or quadrangulation -> tree -> pieces -> write
//! ```

mod heights;
mod pieces;
mod quadrangulation;
mod shelling;
mod tree;
mod triangulation;
mod verify;
mod write;

use tinpack_core::optimal::raw::{MAX_PIECE_CELLS, tables};
use tinpack_core::optimal::{self, Class, Cursor};
use tinpack_core::raw::{LAYOUT_OPTIMAL, Section};
use zerocopy::IntoBytes;

use self::tree::SpanningTree;
use super::half_edges::{HalfEdges, Linked};
use super::surface::{self, Encoded, Stored, Surface};
use crate::model::blob::RawBlob;
use crate::model::codec::Codec;
use crate::{Builder, Layout, Profile, Result, Summary};

pub(crate) const CODEC: Codec = Codec {
    build: |builder, sources, output| {
        let cells = builder.recipe.piece_size.unwrap_or(match builder.recipe.profile {
            Profile::Fast | Profile::Chip => 254,
            Profile::Balanced => 1022,
            Profile::Small => MAX_PIECE_CELLS,
        });
        // Tiny pieces take more memory than the mesh does.
        let bytes_a_corner = 64 + 640 / cells as u64;
        let class = surface::Class { polygons: true, sphere: true, pieces: true, bytes_a_corner };
        surface::build(builder, sources, output, &CODEC, &class, |surface| {
            encode(builder, surface, cells)
        })
    },
    open: |bytes| optimal::Surface::open(bytes).map(drop),
    summary: |blob| blob.check(summary(blob)),
    checksums: RawBlob::verify_sections,
    verify: verify::check,
    unpack: |blob, out| {
        let (stored, mut cursor) = blob.check(open_whole(blob))?;
        stored.unpack(&mut cursor, out)
    },
};

/// The most words of decoded pieces that are kept during a pass over a whole blob.
const PASS_WORDS: usize = 4 << 20;

type OptimalCursor<'a> = Cursor<&'a [u8], Vec<u32>>;

/// A piece gets at most `cells` triangles, or edges of a map of polygons.
fn encode(builder: &Builder, surface: &Surface, cells: usize) -> Result<Encoded> {
    let mesh = &surface.topology;
    let halves = || 0..mesh.half_edge_count();
    let face_of: Vec<u32> = halves().map(|half| mesh.face(half)).collect();
    let map = Linked::new(
        halves().map(|half| mesh.next(half)).collect(),
        halves().map(|half| mesh.twin(half)).collect(),
        halves().map(|half| mesh.origin(half)).collect(),
    );
    let counts = [mesh.vertex_count(), mesh.face_count()].map(|count| count as usize);
    let (class, nodes) = match map.len() == 3 * counts[1] {
        true => (Class::Triangulation, (cells / 2).max(1)),
        false => (Class::ThreeConnected, cells),
    };
    let wood = shelling::schnyder_wood(&map, &face_of, counts, 0);
    builder.report("opening", 0, None)?;
    let tree = (wood.and_then(|wood| SpanningTree::open(class, map, &wood, &face_of, counts)))
        .expect("every 3-connected map of the sphere has its tree");
    builder.report("cutting", 0, None)?;
    let (pieces, names) = pieces::describe(&tree, &tree.cut(nodes), &face_of, counts[0]);
    let owned = |kind: usize| pieces.iter().flat_map(move |piece| &piece.owned[kind]).copied();
    builder.report("coding", 0, None)?;
    let written = write::write(class, &pieces, &names);
    Ok(Encoded {
        layout: LAYOUT_OPTIMAL,
        sections: vec![
            (Section::Mesh, written.header.as_bytes().to_vec()),
            (Section::Directory, written.directory.as_bytes().to_vec()),
            (Section::Zones, written.zones),
        ],
        vertices: std::iter::once(mesh.origin(0)).chain(owned(0)).collect(),
        faces: owned(1).collect(),
    })
}

/// Opens the attributes, and a cursor with a cache large enough for a pass over the whole blob.
fn open_whole(blob: &RawBlob) -> tinpack_core::Result<(Stored<'_>, OptimalCursor<'_>)> {
    let surface = optimal::Surface::open(blob.bytes())?;
    let workspace = vec![0; surface.workspace_words(usize::MAX).min(PASS_WORDS)];
    Ok((Stored::new(blob, *surface.attributes())?, Cursor::new(surface, workspace)?))
}

fn summary(blob: &RawBlob) -> tinpack_core::Result<Summary> {
    let surface = optimal::Surface::open(blob.bytes())?;
    let mut summary = Stored::new(blob, *surface.attributes())?.summary(Layout::Optimal)?;
    let tables = tables(&surface);
    summary.workspace_words = [surface.workspace_words(1); 2];
    summary.counts = vec![
        ("edges", surface.vertex_count() + surface.face_count() - 2),
        ("pieces", tables.header.pieces.get().into()),
        ("zones", tables.zone_count().into()),
        ("shape_bits", tables.header.shape_bits.get()),
    ];
    let triangles = surface.class() == Class::Triangulation;
    summary.settings = vec![("class", if triangles { "triangulation" } else { "3-connected" })];
    Ok(summary)
}
