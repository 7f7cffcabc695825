//! The items that have a second path. Each must be the same item by both.

fn navigate(it: impl tinpack::Navigate) -> impl tinpack_core::navigation::Navigate {
    it
}

const _: fn(tinpack::Border) -> tinpack_core::Border = |it| it;
const _: fn(tinpack::Column) -> tinpack_core::Column = |it| it;
const _: fn(
    tinpack::Cursor<&'static [u8], [u32; 1]>,
) -> tinpack_core::Cursor<&'static [u8], [u32; 1]> = |it| it;
const _: fn(tinpack::Direction) -> tinpack_core::Direction = |it| it;
const _: fn(tinpack::QueryError) -> tinpack_core::Error = |it| it;
const _: fn(tinpack::Face) -> tinpack_core::Face = |it| it;
const _: fn(tinpack::FaceId) -> tinpack_core::FaceId = |it| it;
const _: fn(tinpack::FeatureId) -> tinpack_core::FeatureId = |it| it;
const _: fn(tinpack::Hit) -> tinpack_core::Hit = |it| it;
const _: fn(tinpack::Kind) -> tinpack_core::Kind = |it| it;
const _: fn(tinpack::Location) -> tinpack_core::Location = |it| it;
const _: fn(tinpack::Map<&'static [u8]>) -> tinpack_core::Map<&'static [u8]> = |it| it;
const _: fn(tinpack::Mesh<&'static [u8]>) -> tinpack_core::Mesh<&'static [u8]> = |it| it;
const _: fn(tinpack::Nearest) -> tinpack_core::Nearest = |it| it;
const _: fn(tinpack::Point) -> tinpack_core::Point = |it| it;
const _: fn(tinpack::SegmentId) -> tinpack_core::SegmentId = |it| it;
const _: fn(tinpack::Sizes) -> tinpack_core::Sizes = |it| it;
const _: fn(tinpack::Spoke) -> tinpack_core::Spoke = |it| it;
const _: fn(tinpack::Vertex) -> tinpack_core::Vertex = |it| it;
const _: fn(tinpack::VertexId) -> tinpack_core::VertexId = |it| it;
const _: fn(tinpack::Work) -> tinpack_core::Work = |it| it;
const _: fn(tinpack::tinpack_core::Point) -> tinpack_core::Point = |it| it;
