//! Calls the whole public API of `tinpack-core` with arguments that the optimiser cannot see.
//!
//! The panic handler calls a function that does not exist, so the image links only if every path
//! to a panic has been proved dead. It is never run.
#![no_std]
#![no_main]

use core::hint::black_box;
use core::ops::ControlFlow;

use embedded_storage::nor_flash::{ErrorType, NorFlashErrorKind, ReadNorFlash};
use tinpack_core::{
    Along, Column, Cursor, External, Location, Mesh, NorFlash, Storage, Trimmed, decoders,
};

/// A value about which nothing is known.
fn any<T>() -> T {
    // SAFETY: the image is never run.
    unsafe { black_box(core::ptr::dangling::<T>()).read_volatile() }
}

/// Keeps each result, and so the code that makes it.
macro_rules! keep {
    ($($result:expr),* $(,)?) => {{ $(black_box(&$result);)* }};
}

mod implicit;
mod map;
mod optimal;
mod schnyder;

fn drain<T>(items: impl Iterator<Item = T>) {
    items.for_each(|item| keep!(item));
}

fn mesh_api<S: Storage>(mesh: &Mesh<S>) {
    keep!(Mesh::open(any::<S>()), mesh.verify_checksums(), mesh.kind(), mesh.sizes());
    keep!(mesh.face_count(), mesh.vertex_count(), mesh.worst_case(), mesh.workspace_words(any()));
    keep!(mesh.step(), mesh.steps(), mesh.bounds(), mesh.is_lonlat(), mesh.decoders());
    keep!(mesh.point(any(), any()), mesh.point_fixed(any(), any(), any()));
    keep!(mesh.face_id(any()), mesh.vertex_id(any()), mesh.face(any()), mesh.vertex(any()));
    keep!(mesh.column(any()), mesh.source_face(any()), mesh.source_vertex(any()));
    keep!(mesh.vertex_value(any(), any()), mesh.face_value(any(), any()));
    keep!(mesh.interpolate(any(), any()), mesh.interpolate_fixed(any(), any(), any()));
    drain(mesh.faces());
    drain(mesh.vertices());
    drain(mesh.columns());
}

fn cursor_api<S: Storage>(cursor: &mut Cursor<S, &mut [u32]>) {
    mesh_api(cursor.mesh());
    keep!(Cursor::<S, &mut [u32]>::new(any(), any()), cursor.last_work());
    keep!(Cursor::<S, &mut [u32]>::with_cache(any(), any()));
    keep!(cursor.nearest_on_ground(any(), any(), any()));
    keep!(cursor.locate(any()), cursor.nearest(any(), any()));
    keep!(cursor.faces_in_box(any(), any(), |face, id| {
        keep!(face, id);
        any::<ControlFlow<()>>()
    }));
    keep!(cursor.transect(any(), any(), |stretch| {
        keep!(stretch);
        any::<ControlFlow<()>>()
    }));
    keep!(cursor.highest(any(), any(), any()), cursor.first_contact(any(), any(), any(), any()));
    keep!(cursor.first_contact_fixed(any(), any(), any(), any(), any()));
    keep!(cursor.triangle(any()), cursor.vertex(any(), any()), cursor.vertices(any()));
    keep!(cursor.index(any(), any()), cursor.neighbor(any(), any()), cursor.across(any(), any()));
    keep!(cursor.is_boundary_edge(any(), any()), cursor.is_boundary_vertex(any()));
    keep!(cursor.position(any()), cursor.degree(any()), cursor.adjacent(any(), any()));
    drain(cursor.ring(any()));
}

fn other_layouts<S: Storage>() {
    implicit::api::<S>();
    map::api::<S>();
    optimal::api::<S>();
    schnyder::api::<S>();
}

struct AnyFlash;

impl ErrorType for AnyFlash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for AnyFlash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), NorFlashErrorKind> {
        black_box((offset, bytes));
        any()
    }

    fn capacity(&self) -> usize {
        any()
    }
}

fn whole_api() {
    cursor_api::<&[u8]>(any());
    let (mesh, location, column) = any::<(Mesh<&[u8]>, Location, Column)>();
    keep!(mesh.crs(), mesh.column_name(&column), column.on_faces(), column.step());
    keep!(column.has_missing(), any::<Along>().of(any()), any::<Along>().fraction());
    keep!(Mesh::open(any::<Trimmed<&[u8], { decoders::CELLS }>>()));
    keep!(location.face(), location.face_id(), location.weights(), location.weights_fixed());

    cursor_api::<tinpack_core::ExternalRef<NorFlash<AnyFlash>>>(any());
    other_layouts::<&[u8]>();
    other_layouts::<tinpack_core::ExternalRef<NorFlash<AnyFlash>>>();
    keep!(External::new(NorFlash::new(AnyFlash, any()), any()));
    let external: External<NorFlash<AnyFlash>> = any();
    keep!(external.storage(), external.take_error(), external.into_device().into_flash());
}

// SAFETY: the linker starts at the one function of this name.
#[unsafe(no_mangle)]
extern "C" fn _start() {
    // A control must fail by itself, and is far quicker to compile alone.
    if cfg!(not(any(feature = "control-index", feature = "control-overflow"))) {
        whole_api();
    }
    #[cfg(feature = "control-index")]
    keep!(any::<&[u8]>()[any::<usize>()]);
    #[cfg(feature = "control-overflow")]
    keep!(any::<u32>() + any::<u32>());
}

// SAFETY: the panic handler is the only user of this name.
#[cfg(feature = "explain")]
#[unsafe(no_mangle)]
extern "C" fn a_query_can_panic() -> ! {
    loop {
        black_box(());
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn a_query_can_panic() -> !;
    }
    a_query_can_panic()
}
