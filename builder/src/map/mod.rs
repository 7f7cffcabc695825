//! Maps of polygons and of lines.

mod arrange;
mod arrangement;
mod gather;
mod longitude;
mod node;
mod sides;
mod sweep;

pub(crate) use arrange::arrange;
pub(crate) use arrangement::{Arrangement, Edge};

use crate::layout::Codec;
use crate::{Blob, Error, QueryError};

pub(crate) const CODEC: Codec = Codec {
    build: |builder, sources, _| {
        let arranged = arrange(builder, sources)?;
        let (edges, findings) = (arranged.map.edges.len(), &arranged.findings);
        Err(Error::Options(format!(
            "maps cannot be packed: {edges} {:?} {findings:?}",
            arranged.rounding
        )))
    },
    open: |_| Err(QueryError::Unsupported),
    summary: |blob| blob.check(Err(QueryError::Unsupported)),
    checksums: Blob::verify_sections,
    verify: |_| Err(QueryError::Unsupported.into()),
    unpack: |blob, _| blob.check(Err(QueryError::Unsupported)),
};
