//! `tinpack`: opened blobs, and what is made from them.

use std::fmt::Debug;
use std::path::Path;

use tinpack::{
    Blob, BlobCursor, ColumnSummary, Drawn, Layout, Picture, Placement, Result, Summary,
    locate_batch, locate_batch_ids,
};
use tinpack_core::implicit::Implicit;
use tinpack_core::optimal::{Cursor, Surface};
use tinpack_core::schnyder::Table;
use tinpack_core::{FaceId, Kind, Location, Map, Mesh, Sizes, Work};

use super::AutoTraits;

fn calls_locate_batch() {
    let _: fn(&Mesh<&[u8]>, &[[f64; 2]], usize) -> tinpack_core::Result<Vec<Option<Location>>> =
        locate_batch;
}

fn calls_locate_batch_ids() {
    let _: fn(&Mesh<&[u8]>, &[[f64; 2]], usize) -> tinpack_core::Result<Vec<Option<FaceId>>> =
        locate_batch_ids;
}

fn blob_open(path: impl AsRef<Path>) -> Result<Blob> {
    Blob::open(path)
}

fn blob_check<T>(it: &Blob, result: tinpack_core::Result<T>) -> Result<T> {
    Blob::check::<T>(it, result)
}

fn blob_draw(it: &Blob, path: impl AsRef<Path>, picture: &Picture) -> Result<Drawn> {
    Blob::draw(it, path, picture)
}

fn blob_emit(it: &Blob, path: impl AsRef<Path>, placement: Placement) -> Result<()> {
    Blob::emit(it, path, placement)
}

fn blob_export(it: &Blob, path: impl AsRef<Path>) -> Result<()> {
    Blob::export(it, path)
}

fn blob_methods() {
    let _: fn(Vec<u8>) -> Result<Blob> = Blob::from_bytes;
    let _: fn(&Blob, bool) = Blob::read_ahead;
    let _: fn(&Blob) -> &[u8] = Blob::bytes;
    let _: fn(&Blob) -> Result<Summary> = Blob::summary;
    let _: fn(&Blob) -> Result<Mesh<&[u8]>> = Blob::mesh;
    let _: fn(&Blob, usize) -> Result<BlobCursor<'_>> = Blob::cursor;
    let _: fn(&Blob) = Blob::release_pages;
    let _: fn(&Blob) -> Result<Implicit<&[u8]>> = Blob::implicit;
    let _: fn(&Blob) -> Result<Map<&[u8]>> = Blob::map;
    let _: fn(&Blob) -> Result<Surface<&[u8]>> = Blob::optimal;
    let _: fn(&Blob, usize) -> Result<Cursor<&[u8], Vec<u32>>> = Blob::optimal_cursor;
    let _: fn(&Blob) -> Result<Table<&[u8]>> = Blob::schnyder;
    let _: fn(&Blob) -> Result<()> = Blob::verify;
}

fn blob_traits(it: Blob) -> impl Debug + AutoTraits {
    it
}

fn blob_cursor_alias<'a>(it: BlobCursor<'a>) -> tinpack_core::Cursor<&'a [u8], Vec<u32>> {
    it
}

fn drawn_fields(it: Drawn) {
    let Drawn { size, hidden_points, is_blank, .. } = it;
    let _: [u32; 2] = size;
    let _: u64 = hidden_points;
    let _: bool = is_blank;
}

fn drawn_traits(it: Drawn) -> impl Clone + Copy + Debug + PartialEq + AutoTraits {
    it
}

fn picture_column(it: Picture, name: impl Into<String>) -> Picture {
    Picture::column(it, name)
}

fn picture_points(it: Picture, points: impl IntoIterator<Item = [f64; 2]>) -> Picture {
    Picture::points(it, points)
}

fn picture_methods() {
    let _: fn() -> Picture = Picture::new;
    let _: fn(Picture, u32) -> Picture = Picture::size;
    let _: fn(Picture, [f64; 2], [f64; 2]) -> Picture = Picture::window;
    let _: fn(Picture) -> Picture = Picture::pieces;
    let _: fn(Picture) -> Picture = Picture::edges;
}

fn picture_traits(it: Picture) -> impl Clone + Debug + Default + AutoTraits {
    it
}

fn placement_address(it: Placement, address: impl Into<Option<u64>>) -> Placement {
    Placement::address(it, address)
}

fn placement_family(it: Placement, family: impl Into<Option<u32>>) -> Placement {
    Placement::family(it, family)
}

fn placement_methods() {
    let _: fn() -> Placement = Placement::new;
}

fn placement_traits(
    it: Placement,
) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + AutoTraits {
    it
}

fn column_summary_fields(it: ColumnSummary) {
    let ColumnSummary { name, on_faces, step, .. } = it;
    let _: String = name;
    let _: bool = on_faces;
    let _: f64 = step;
}

fn column_summary_traits(it: ColumnSummary) -> impl Clone + Debug + PartialEq + AutoTraits {
    it
}

fn summary_fields(it: Summary) {
    let Summary {
        kind,
        layout,
        faces,
        vertices,
        sizes,
        bounds,
        step,
        crs,
        lonlat,
        columns,
        label,
        source_ids,
        workspace_words,
        worst_case,
        counts,
        settings,
        ..
    } = it;
    let _: Kind = kind;
    let _: Layout = layout;
    let _: u64 = faces;
    let _: u64 = vertices;
    let _: Sizes = sizes;
    let _: [[f64; 2]; 2] = bounds;
    let _: f64 = step;
    let _: Option<String> = crs;
    let _: bool = lonlat;
    let _: Vec<ColumnSummary> = columns;
    let _: Option<String> = label;
    let _: bool = source_ids;
    let _: [usize; 2] = workspace_words;
    let _: Option<Work> = worst_case;
    let _: Vec<(&'static str, u64)> = counts;
    let _: Vec<(&'static str, &'static str)> = settings;
}

fn summary_traits(it: Summary) -> impl Clone + Debug + AutoTraits {
    it
}
