//! The optimal layout.

use crate::layout::Codec;
use crate::{Blob, Error, QueryError};

pub(crate) const CODEC: Codec = Codec {
    build: |_, _, _| Err(Error::Options("this release cannot build that layout".to_owned())),
    open: |_| Err(QueryError::Unsupported),
    summary: |blob| blob.check(Err(QueryError::Unsupported)),
    checksums: Blob::verify_sections,
    verify: |_| Err(QueryError::Unsupported.into()),
    unpack: |blob, _| blob.check(Err(QueryError::Unsupported)),
};
