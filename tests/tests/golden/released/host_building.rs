//! `tinpack`: the builder, its options, reports and errors.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use tinpack::{
    Builder, Dirt, Error, Finding, Index, Layout, Place, Profile, Progress, Report, Result,
    Rounding, Source,
};
use tinpack_core::{Kind, Sizes};

use super::AutoTraits;

fn error_variants(it: Error) {
    match it {
        Error::Input { name, place, cause, remedy, .. } => {
            let _: String = name;
            let _: Place = place;
            let _: String = cause;
            let _: String = remedy;
        }
        Error::Io { name, action, source, .. } => {
            let _: String = name;
            let _: &'static str = action;
            let _: std::io::Error = source;
        }
        Error::Options(field_0) => {
            let _: String = field_0;
        }
        Error::Blob { name, source, .. } => {
            let _: String = name;
            let _: tinpack_core::Error = source;
        }
        Error::Dirty(field_0) => {
            let _: Vec<Finding> = field_0;
        }
        Error::TooLarge { limit, sizes, precision, .. } => {
            let _: u64 = limit;
            let _: Sizes = sizes;
            let _: Option<f64> = precision;
        }
        Error::Interrupted { work_dir, .. } => {
            let _: Option<PathBuf> = work_dir;
        }
        _ => {}
    }
}

fn error_input(
    name: impl Into<String>,
    place: Place,
    cause: impl Into<String>,
    remedy: impl Into<String>,
) -> Error {
    Error::input(name, place, cause, remedy)
}

fn error_traits(it: Error) -> impl Send + Sync + Unpin + Debug + std::error::Error + Display {
    it
}

fn place_variants(it: Place) {
    match it {
        Place::Whole => {}
        Place::Line(field_0) => {
            let _: u64 = field_0;
        }
        Place::Byte(field_0) => {
            let _: u64 = field_0;
        }
        Place::Vertex(field_0) => {
            let _: u64 = field_0;
        }
        Place::Face(field_0) => {
            let _: u64 = field_0;
        }
        Place::Feature(field_0) => {
            let _: u64 = field_0;
        }
        _ => {}
    }
}

fn place_traits(it: Place) -> impl Clone + Copy + Debug + PartialEq + Eq + Display + AutoTraits {
    it
}

fn result_alias<T, E>(it: Result<T, E>) -> std::result::Result<T, E> {
    it
}

fn layout_variants(it: Layout) {
    match it {
        Layout::Pieces => {}
        Layout::Implicit => {}
        Layout::Optimal => {}
        Layout::Schnyder6n => {}
        Layout::Schnyder5n => {}
        Layout::Schnyder4n => {}
        Layout::Schnyder6nTarget => {}
        _ => {}
    }
}

fn layout_traits(
    it: Layout,
) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + Display + FromStr<Err = Error> + AutoTraits
{
    it
}

fn builder_query_sample(it: Builder, points: impl IntoIterator<Item = [f64; 2]>) -> Builder {
    Builder::query_sample(it, points)
}

fn builder_query_sample_file(it: Builder, path: impl AsRef<Path>) -> Result<Builder> {
    Builder::query_sample_file(it, path)
}

fn builder_label(it: Builder, field: impl Into<String>) -> Builder {
    Builder::label(it, field)
}

fn builder_columns(it: Builder, names: impl IntoIterator<Item = impl Into<String>>) -> Builder {
    Builder::columns(it, names)
}

fn builder_column_precision(it: Builder, name: impl Into<String>, step: f64) -> Builder {
    Builder::column_precision(it, name, step)
}

fn builder_ids_out(it: Builder, path: impl Into<PathBuf>) -> Builder {
    Builder::ids_out(it, path)
}

fn builder_temp_dir(it: Builder, folder: impl Into<PathBuf>) -> Builder {
    Builder::temp_dir(it, folder)
}

fn builder_progress(
    it: Builder,
    watcher: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
) -> Builder {
    Builder::progress(it, watcher)
}

fn builder_build<S: Source>(
    it: &Builder,
    sources: impl IntoIterator<Item = S>,
    output: impl AsRef<Path>,
) -> Result<Report> {
    Builder::build::<S>(it, sources, output)
}

fn builder_build_to_vec<S: Source>(
    it: &Builder,
    sources: impl IntoIterator<Item = S>,
) -> Result<(Vec<u8>, Report)> {
    Builder::build_to_vec::<S>(it, sources)
}

fn builder_methods() {
    let _: fn(Builder, Index) -> Builder = Builder::index;
    let _: fn() -> Builder = Builder::new;
    let _: fn(Builder, Layout) -> Builder = Builder::layout;
    let _: fn(Builder, bool) -> Builder = Builder::lonlat;
    let _: fn(Builder, Profile) -> Builder = Builder::profile;
    let _: fn(Builder, u64) -> Builder = Builder::max_size;
    let _: fn(Builder, usize) -> Builder = Builder::piece_size;
    let _: fn(Builder, f64) -> Builder = Builder::precision;
    let _: fn(Builder, bool) -> Builder = Builder::keep_ids;
    let _: fn(Builder, bool) -> Builder = Builder::keep_vertex_ids;
    let _: fn(Builder, bool) -> Builder = Builder::strict;
    let _: fn(Builder, u64) -> Builder = Builder::memory;
    let _: fn(Builder, usize) -> Builder = Builder::threads;
}

fn builder_traits(it: Builder) -> impl Send + Sync + Unpin + Clone + Default + Debug {
    it
}

fn index_variants(it: Index) {
    match it {
        Index::Default => {}
        Index::Comparisons => {}
        Index::Grid => {}
        _ => {}
    }
}

fn index_traits(
    it: Index,
) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + Display + FromStr<Err = Error> + AutoTraits
{
    it
}

fn profile_variants(it: Profile) {
    match it {
        Profile::Fast => {}
        Profile::Balanced => {}
        Profile::Small => {}
        _ => {}
    }
}

fn profile_traits(
    it: Profile,
) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + Display + FromStr<Err = Error> + AutoTraits
{
    it
}

fn progress_fields(it: Progress) {
    let Progress { stage, done, total, .. } = it;
    let _: &'static str = stage;
    let _: u64 = done;
    let _: Option<u64> = total;
}

fn progress_traits(it: Progress) -> impl Clone + Copy + Debug + AutoTraits {
    it
}

fn dirt_variants(it: Dirt) {
    match it {
        Dirt::IdGap => {}
        Dirt::UnusedVertex => {}
        Dirt::DuplicateVertex => {}
        Dirt::DuplicatePoint => {}
        Dirt::CrossedFace => {}
        Dirt::Rewound => {}
        Dirt::ZeroArea => {}
        Dirt::Folded => {}
        Dirt::Snapped => {}
        Dirt::Overlap => {}
        Dirt::NonManifoldEdge => {}
        Dirt::PinchedVertex => {}
        Dirt::Hole => {}
        Dirt::Island => {}
        Dirt::OpenRing => {}
        Dirt::RepeatedPoint => {}
        Dirt::Crossing => {}
        Dirt::OverlappingFeature => {}
        Dirt::EmptyFeature => {}
        Dirt::StrayLine => {}
        Dirt::GuessedLabel => {}
        Dirt::OtherCrs => {}
        Dirt::UnkeptCrs => {}
        _ => {}
    }
}

fn dirt_traits(
    it: Dirt,
) -> impl Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits {
    it
}

fn finding_fields(it: Finding) {
    let Finding { dirt, count, approximate, examples, .. } = it;
    let _: Dirt = dirt;
    let _: u64 = count;
    let _: bool = approximate;
    let _: Vec<(String, Place)> = examples;
}

fn finding_traits(it: Finding) -> impl Clone + Debug + PartialEq + Display + AutoTraits {
    it
}

fn report_fields(it: Report) {
    let Report {
        kind,
        profile,
        faces,
        vertices,
        welded,
        sizes,
        grid,
        columns,
        findings,
        resumed,
        suggests_lonlat,
        ..
    } = it;
    let _: Kind = kind;
    let _: Profile = profile;
    let _: u64 = faces;
    let _: u64 = vertices;
    let _: u64 = welded;
    let _: Sizes = sizes;
    let _: Rounding = grid;
    let _: Vec<(String, Rounding)> = columns;
    let _: Vec<Finding> = findings;
    let _: u64 = resumed;
    let _: bool = suggests_lonlat;
}

fn report_traits(it: Report) -> impl Clone + Debug + AutoTraits {
    it
}

fn rounding_fields(it: Rounding) {
    let Rounding { step, largest_displacement, .. } = it;
    let _: f64 = step;
    let _: f64 = largest_displacement;
}

fn rounding_traits(it: Rounding) -> impl Clone + Copy + Debug + PartialEq + AutoTraits {
    it
}

fn serde_traits(layout: Layout, profile: Profile, dirt: Dirt) -> serde_json::Result<Dirt> {
    serde_json::from_value(serde_json::to_value((layout, profile, dirt))?)
}
