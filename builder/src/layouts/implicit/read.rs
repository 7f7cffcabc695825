//! What a file says about itself, and its whole content, from the order alone.

use tinpack_core::implicit::raw::{self, Description, SCANNED, Tree};
use tinpack_core::implicit::{Implicit, Workspace};
use tinpack_core::raw::{Scale, Xy, minus, unzigzag};
use tinpack_core::{Part, Result as Decoded};

use super::file::sizes;
use super::verify::wedges;
use crate::model::arrangement::{Arrangement, Edge};
use crate::model::blob::RawBlob;
use crate::model::codec::{Outline, Unpacked};
use crate::support::geometry::{Bounds, bounds_of};
use crate::{ColumnSummary, Kind, Layout, QueryError, Result, Summary};

pub type Array<'a> = Implicit<&'a [u8]>;

pub const DAMAGED: QueryError = QueryError::Corrupt(Part::Geometry);

/// A file's description.
pub struct Described {
    pub faces: u64,
    pub columns: Vec<(String, Scale)>,
    pub crs: Option<String>,
    pub bounds: Bounds,
    /// Its length.
    pub bytes: u32,
}

/// The box of the records. `touch` is called now and then.
pub fn scan(array: &Array<'_>, mut touch: impl FnMut()) -> Bounds {
    let records = raw::tree(array).records;
    let indices =
        (0..array.record_count() as u32).inspect(|index| _ = (index % 4096 == 0).then(&mut touch));
    if array.record_count() == 0 {
        [[0; 2]; 2]
    } else {
        bounds_of(indices.flat_map(|it| records.key(it)))
    }
}

pub fn about(array: &Array<'_>) -> Decoded<Described> {
    let text =
        |bytes: Vec<u8>| String::from_utf8(bytes).map_err(|_| QueryError::Corrupt(Part::Metadata));
    let mut description = Description::new(array);
    let faces = description.number()?;
    let mut columns = Vec::new();
    for _ in 0..array.fields().columns {
        let mut name = Vec::new();
        let scale = description.column(|letter| name.push(letter))?;
        columns.push((text(name)?, scale));
    }
    let crs =
        text((0..description.number()?).map(|_| description.byte()).collect::<Decoded<_>>()?)?;
    let mut bounds = [[0; 2]; 2];
    if array.record_count() <= SCANNED.into() {
        bounds = scan(array, || ());
    } else {
        for at in bounds.as_flattened_mut() {
            *at = unzigzag(description.number()?);
        }
    }
    Ok(Described {
        faces,
        columns,
        crs: Some(crs).filter(|it| !it.is_empty()),
        bounds,
        bytes: description.at,
    })
}

pub fn summary(blob: &RawBlob) -> Result<Summary> {
    let array = blob.implicit()?;
    let about = blob.check(about(&array))?;
    let (grid, turn) = raw::grid(&array);
    let kind = array.kind();
    let records = array.record_count();
    let fields = array.fields();
    let describe = |(name, scale): (String, Scale)| ColumnSummary {
        name,
        on_faces: false,
        step: scale.step(),
        has_missing: raw::has_missing(&array),
    };
    let width = |wide: bool| if wide { "i64" } else { "i32" };
    let mut settings = vec![("coordinate_type", width(fields.wide))];
    settings.extend((fields.columns > 0).then_some(("column_type", width(fields.wide_columns))));
    Ok(Summary {
        kind,
        layout: Layout::Implicit,
        faces: about.faces,
        vertices: records << u8::from(kind == Kind::Lines),
        sizes: sizes(kind, records, fields),
        bounds: about.bounds.map(|corner| [0, 1].map(|axis| grid[axis].value(corner[axis] as u64))),
        step: grid[0].step(),
        cell: None,
        crs: about.crs,
        lonlat: turn > 0,
        columns: about.columns.into_iter().map(describe).collect(),
        label: None,
        max_error: None,
        depth: false,
        source_ids: false,
        decoders: None,
        workspace_words: [size_of::<Workspace>() / size_of::<u32>(); 2],
        worst_case: None,
        counts: vec![
            ("records", records),
            ("record_bytes", fields.bytes(kind == Kind::Lines).into()),
            ("leaves", raw::tree(&array).leaves.into()),
        ],
        settings,
    })
}

/// The edges of a ring, which is region 0.
fn ring_edges(tree: &Tree<&[u8]>) -> Vec<Edge> {
    let edge =
        |[a, b]: [Xy; 2]| Edge { ends: [a.min(b), a.max(b)], sides: [a < b, a > b].map(u32::from) };
    raw::ring_edges(&tree.records).map(edge).collect()
}

/// Every border, or every segment, with each region or segment as a feature. They are sorted.
pub fn edges(array: &Array<'_>) -> Decoded<Vec<Edge>> {
    let tree = raw::tree(array);
    let workspace = &mut Workspace::new();
    let mut edges = Vec::new();
    if array.kind() == Kind::Lines {
        let segment = |index: u32| Edge { ends: tree.records.key(index), sides: [index + 1; 2] };
        edges.extend((0..array.record_count() as u32).map(segment));
    } else if raw::is_ring(&tree.records) {
        edges = ring_edges(tree);
    } else {
        for number in 0..tree.leaves {
            let mut leaf = tree.leaf(number, workspace, &|_| true)?.ok_or(DAMAGED)?;
            leaf.anchor()?;
            leaf.borders(tree.first_id(number), |_| 0, &mut |ends, [below, above]| {
                edges.push(Edge { ends, sides: [above, below] })
            })?;
        }
    }
    edges.sort_unstable();
    edges.dedup();
    Ok(edges)
}

fn unpack_map(blob: &RawBlob, array: &Array<'_>, about: Described) -> Result<Arrangement> {
    let mut edges = blob.check(edges(array))?;
    let (mut grid, turn) = raw::grid(array);
    let [least, most] = scan(array, || ());
    let near = (0..2).all(|axis| most[axis].abs_diff(least[axis]) >> 42 == 0);
    let named = |edge: &Edge| edge.sides.iter().all(|&cover| u64::from(cover) <= about.faces);
    let closed = |edges: &[Edge]| array.kind() == Kind::Lines || wedges(edges).is_ok();
    if !near
        || !closed(&edges)
        || about.faces > 4 * array.record_count()
        || !edges.iter().all(named)
    {
        return blob.check(Err(DAMAGED));
    }
    edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| minus(end, least)));
    grid.iter_mut()
        .zip(least)
        .for_each(|(scale, by)| scale.origin = scale.origin.get().wrapping_add(by).into());
    let kind = array.kind();
    let crs = about.crs;
    let features = about.faces as u32;
    let overlaps = Vec::new();
    let labels = None;
    let source_ids = None;
    let mut map = Arrangement {
        kind,
        grid,
        turn,
        crs,
        edges,
        features,
        overlaps,
        labels,
        columns: Vec::new(),
        source_ids,
    };
    if let Some(table) = super::id_table(blob)? {
        table.restore(&mut map);
    }
    Ok(map)
}

pub fn unpack(blob: &RawBlob, out: &mut dyn Unpacked) -> Result<()> {
    let array = blob.implicit()?;
    let about = blob.check(about(&array))?;
    let tree = raw::tree(&array);
    if array.kind() != Kind::HeightField {
        return out.map(&unpack_map(blob, &array, about)?);
    }
    out.begin(&Outline {
        grid: raw::grid(&array).0,
        crs: about.crs,
        vertices: array.record_count(),
        faces: about.faces,
        most_corners: 3,
        vertex_columns: about.columns,
        face_columns: Vec::new(),
    })?;
    let mut values = Vec::new();
    for index in 0..array.record_count() as u32 {
        values.clear();
        values.extend((0..array.fields().columns).map(|it| raw::stored(&array, index, it)));
        out.vertex(tree.records.xy(index), &values)?;
    }
    let workspace = &mut Workspace::new();
    let mut faces = Vec::new();
    for number in 0..tree.leaves {
        let mut leaf =
            blob.check(tree.leaf(number, workspace, &|_| true).and_then(|it| it.ok_or(DAMAGED)))?;
        blob.check(raw::homes(tree, number, &mut leaf, &mut |indices| {
            faces.push(indices.map(u64::from));
            false
        }))?;
        faces.drain(..).try_for_each(|corners| out.face(&corners, &[]))?;
    }
    Ok(())
}
