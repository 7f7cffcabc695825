//! `tinpack_core`: errors, points, sizes and storage.

use std::fmt::{Debug, Display};

use tinpack_core::{
    Error, External, ExternalRef, Kind, MIN_READ_BUFFER, NorFlash, Part, Point, ReadAt, Result,
    Sizes, Storage,
};

use super::AutoTraits;

fn kind_variants(it: Kind) {
    match it {
        Kind::HeightField => {}
        Kind::Surface => {}
        Kind::Polygons => {}
        Kind::Lines => {}
        _ => {}
    }
}

fn kind_traits(it: Kind) -> impl Clone + Copy + Debug + PartialEq + Eq + AutoTraits {
    it
}

fn error_variants(it: Error) {
    match it {
        Error::NotABlob => {}
        Error::Unsupported => {}
        Error::Truncated => {}
        Error::Corrupt(field_0) => {
            let _: Part = field_0;
        }
        Error::Read => {}
        Error::Workspace => {}
        Error::NotAHeightField => {}
        Error::WrongKind => {}
        Error::OutOfRange => {}
        _ => {}
    }
}

fn error_traits(
    it: Error,
) -> impl Clone + Copy + Debug + PartialEq + Eq + Display + std::error::Error + AutoTraits {
    it
}

fn part_variants(it: Part) {
    match it {
        Part::Header => {}
        Part::Metadata => {}
        Part::Catalog => {}
        Part::Zone => {}
        Part::Links => {}
        Part::Index => {}
        Part::Geometry => {}
        _ => {}
    }
}

fn part_traits(it: Part) -> impl Clone + Copy + Debug + PartialEq + Eq + Display + AutoTraits {
    it
}

fn result_alias<T>(it: Result<T>) -> std::result::Result<T, Error> {
    it
}

fn point_traits(it: Point) -> impl Clone + Copy + Debug + PartialEq + Eq + AutoTraits {
    it
}

fn sizes_fields(it: Sizes) {
    let Sizes { bytes, connectivity, coordinates, index, columns, other, .. } = it;
    let _: u64 = bytes;
    let _: u64 = connectivity;
    let _: u64 = coordinates;
    let _: u64 = index;
    let _: u64 = columns;
    let _: u64 = other;
}

fn sizes_traits(it: Sizes) -> impl Clone + Copy + Debug + PartialEq + Eq + AutoTraits {
    it
}

fn nor_flash_methods<F>() {
    let _: fn(F, u32) -> NorFlash<F> = NorFlash::<F>::new;
    let _: fn(NorFlash<F>) -> F = NorFlash::<F>::into_flash;
}

fn nor_flash_traits<F: embedded_storage::nor_flash::ReadNorFlash + AutoTraits>(
    it: NorFlash<F>,
) -> impl ReadAt<Error = F::Error> + AutoTraits {
    it
}

fn external_methods<'b, D: ReadAt>() {
    let _: fn(D, &'b mut [u8]) -> Result<External<'b, D>> = External::<'b, D>::new;
    let _: for<'s> fn(&'s External<'b, D>) -> ExternalRef<'s, 'b, D> = External::<'b, D>::storage;
    let _: fn(&External<'b, D>) -> Option<D::Error> = External::<'b, D>::take_error;
    let _: fn(External<'b, D>) -> D = External::<'b, D>::into_device;
}

fn external_traits<'b, D: ReadAt + Send + Unpin>(it: External<'b, D>) -> impl Send + Unpin
where
    D::Error: Send + Unpin,
{
    it
}

fn external_ref_traits<'a, 'b, D: ReadAt>(it: ExternalRef<'a, 'b, D>) -> impl Unpin {
    it
}

fn external_ref_traits_2<'a, 'b, D: ReadAt>(it: ExternalRef<'a, 'b, D>) -> impl Storage + Copy {
    it
}

fn read_at_error_type<T: ReadAt>(it: T::Error) -> impl Sized {
    it
}

fn read_at<T: ReadAt>() {
    let _: fn(&T) -> u64 = T::size;
    let _: fn(&mut T, u64, &mut [u8]) -> std::result::Result<(), T::Error> = T::read_at;
}

struct OwnReadAt;

impl ReadAt for OwnReadAt {
    type Error = u32;
    fn size(&self) -> u64 {
        unimplemented!()
    }
    fn read_at(&mut self, _: u64, _: &mut [u8]) -> std::result::Result<(), Self::Error> {
        unimplemented!()
    }
}

const _: usize = MIN_READ_BUFFER;

fn bytes_are_storage(it: &[u8]) -> impl Storage {
    it
}

fn storage_supertraits(it: impl Storage) -> impl Copy {
    it
}
