//! The answers of the implicit layout.

use std::path::Path;

use tinpack::{Blob, QueryError, Result};

use super::{Answers, Search};

pub fn locating<'a>(blob: &'a Blob, _: &Path, _: Search) -> Result<Box<dyn Answers + 'a>> {
    blob.check(Err(QueryError::WrongKind))
}

pub fn shooting(blob: &Blob, _down: bool) -> Result<Box<dyn Answers + '_>> {
    blob.check(Err(QueryError::WrongKind))
}
