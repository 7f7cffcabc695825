//! What a blob's bits are spent on.

/// A blob's bits by purpose. The five sum to eight times [`bytes`](Self::bytes).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Sizes {
    /// The length of the blob.
    pub bytes: u64,
    /// The catalog, shapes, links between pieces and zones, vertex ownership, and their
    /// directories.
    pub connectivity: u64,
    /// x and y.
    pub coordinates: u64,
    /// The point-location tables.
    pub index: u64,
    /// Vertex and face columns, and source ids.
    pub columns: u64,
    /// The header, metadata, checksums and padding.
    pub other: u64,
}

/// The sizes of a blob with these bits of connectivity, coordinates, index and columns.
pub fn sizes(bytes: u64, bits: [u64; 4]) -> Sizes {
    let other = bits.iter().fold(bytes.wrapping_mul(8), |rest, &bits| rest.wrapping_sub(bits));
    let [connectivity, coordinates, index, columns] = bits;
    Sizes { bytes, connectivity, coordinates, index, columns, other }
}
