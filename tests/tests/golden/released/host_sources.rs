//! `tinpack`: the sources of a build.

use std::convert::TryInto;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::RefUnwindSafe;
use std::path::PathBuf;
use std::str::FromStr;

use tinpack::read::{Format, InputFile};
use tinpack::{Arrays, Error, Feature, Iterators, Result, Schema, Sink, Source};

use super::AutoTraits;

fn format_variants(it: Format) {
    match it {
        Format::GeoJson => {}
        Format::Shapefile => {}
        Format::Tinshift => {}
        Format::LandXml => {}
        Format::Gmsh => {}
        Format::Sms => {}
        Format::Ply => {}
        Format::Off => {}
        Format::Stl => {}
        Format::Adcirc => {}
        Format::Obj => {}
        Format::Las => {}
        Format::GeoTiff => {}
        Format::Xyz => {}
        _ => {}
    }
}

fn format_traits(
    it: Format,
) -> impl Clone + Copy + Debug + PartialEq + Eq + Hash + FromStr<Err = Error> + Display + AutoTraits
{
    it
}

fn input_file_new(path: impl Into<PathBuf>) -> InputFile {
    InputFile::new(path)
}

fn input_file_together(files: impl IntoIterator<Item = InputFile>) -> Vec<InputFile> {
    InputFile::together(files)
}

fn input_file_surface(it: InputFile, name: impl Into<String>) -> InputFile {
    InputFile::surface(it, name)
}

fn input_file_classes(it: InputFile, classes: impl IntoIterator<Item = u8>) -> InputFile {
    InputFile::classes(it, classes)
}

fn input_file_axes(it: InputFile, columns: [impl Into<String>; 3]) -> InputFile {
    InputFile::axes(it, columns)
}

fn input_file_methods() {
    let _: fn(InputFile, Format) -> InputFile = InputFile::format;
    let _: fn(InputFile, f64) -> InputFile = InputFile::max_error;
    let _: fn(InputFile, u64) -> InputFile = InputFile::memory;
}

fn input_file_traits(it: InputFile) -> impl Send + Unpin + Debug + Source {
    it
}

fn arrays_vertex_column<'a, F: AsRef<[I]>, I: Copy + TryInto<u64>>(
    it: Arrays<'a, F, I>,
    name: impl Into<String>,
    values: &'a [f64],
) -> Arrays<'a, F, I> {
    Arrays::<'a, F, I>::vertex_column(it, name, values)
}

fn arrays_face_column<'a, F: AsRef<[I]>, I: Copy + TryInto<u64>>(
    it: Arrays<'a, F, I>,
    name: impl Into<String>,
    values: &'a [f64],
) -> Arrays<'a, F, I> {
    Arrays::<'a, F, I>::face_column(it, name, values)
}

fn arrays_methods<'a, F: AsRef<[I]> + 'a, I: Copy + TryInto<u64>>() {
    let _: fn(&'a [[f64; 2]], &'a [F]) -> Arrays<'a, F, I> = Arrays::<'a, F, I>::new;
}

fn arrays_traits<
    'a,
    F: Sync + RefUnwindSafe + Clone + Debug + AsRef<[I]>,
    I: Clone + Debug + Copy + TryInto<u64> + AutoTraits,
>(
    it: Arrays<'a, F, I>,
) -> impl Clone + Debug + Source + AutoTraits {
    it
}

fn iterators_new<V: Iterator<Item = [f64; 3]>, F: Iterator<Item = [u64; 3]>>(
    vertices: impl IntoIterator<IntoIter = V>,
    triangles: impl IntoIterator<IntoIter = F>,
) -> Iterators<V, F> {
    Iterators::<V, F>::new(vertices, triangles)
}

fn iterators_traits<
    V: Clone + Debug + Iterator<Item = [f64; 3]> + AutoTraits,
    F: Clone + Debug + Iterator<Item = [u64; 3]> + AutoTraits,
>(
    it: Iterators<V, F>,
) -> impl Clone + Debug + Source + AutoTraits {
    it
}

fn feature_fields(it: Feature) {
    let Feature { polygons, lines, properties, .. } = it;
    let _: Vec<Vec<Vec<[f64; 2]>>> = polygons;
    let _: Vec<Vec<[f64; 2]>> = lines;
    let _: Vec<(String, String)> = properties;
}

fn feature_traits(it: Feature) -> impl Clone + Debug + Default + PartialEq + AutoTraits {
    it
}

fn schema_fields(it: Schema) {
    let Schema { vertex_columns, face_columns, planar, weld, crs, announced, .. } = it;
    let _: Vec<String> = vertex_columns;
    let _: Vec<String> = face_columns;
    let _: bool = planar;
    let _: bool = weld;
    let _: Option<String> = crs;
    let _: Option<(u64, u64)> = announced;
}

fn schema_traits(it: Schema) -> impl Clone + Debug + Default + PartialEq + AutoTraits {
    it
}

fn sink<T: Sink>() {
    let _: fn(&mut T, &Schema) -> Result<()> = T::begin;
    let _: fn(&mut T, u64, [f64; 2], &[f64]) -> Result<()> = T::vertex;
    let _: fn(&mut T, u64, &[u64], &[f64]) -> Result<()> = T::face;
    let _: fn(&mut T, &Feature) -> Result<()> = T::feature;
    let _: fn(&mut T, &'static str, u64, Option<u64>) -> Result<()> = T::progress;
}

struct OwnSink;

impl Sink for OwnSink {
    fn begin(&mut self, _: &Schema) -> Result<()> {
        unimplemented!()
    }
    fn vertex(&mut self, _: u64, _: [f64; 2], _: &[f64]) -> Result<()> {
        unimplemented!()
    }
    fn face(&mut self, _: u64, _: &[u64], _: &[f64]) -> Result<()> {
        unimplemented!()
    }
}

fn sink_object(_: &dyn Sink) {}

fn source<T: Source>() {
    let _: fn(&T) -> String = T::name;
    let _: fn(&mut T) -> Result<bool> = T::is_map;
    let _: fn(&mut T, &mut dyn Sink) -> Result<()> = T::stream;
    let _: fn(&T) -> Option<Vec<u8>> = T::fingerprint;
}

struct OwnSource;

impl Source for OwnSource {
    fn name(&self) -> String {
        unimplemented!()
    }
    fn stream(&mut self, _: &mut dyn Sink) -> Result<()> {
        unimplemented!()
    }
}

fn source_object(_: &dyn Source) {}

fn source_impl_1<S: Source + ?Sized>(it: Box<S>) -> impl Source {
    it
}
