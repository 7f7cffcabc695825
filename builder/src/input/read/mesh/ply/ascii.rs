//! The values of an ASCII PLY file: a line for each row, with digits kept whatever the declared
//! type.

use super::Values;
use super::header::{Element, Scalar};
use crate::input::read::bytes::limits::{Fault, LEFT_OVER};
use crate::input::read::text::tokens::Tokens;
use crate::{Error, Result};

impl Values for Tokens {
    fn start_row(&mut self, element: &Element, index: u64) -> Result<()> {
        self.record(&element.plural, index, element.count)
    }

    fn value(&mut self, _: Scalar, name: &str) -> Result<f64> {
        Tokens::value(self, name)
    }

    fn skip(&mut self, _: Scalar, count: u64, name: &str) -> Result<()> {
        if (0..count).all(|_| self.word().is_some()) {
            return Ok(());
        }
        Err(self.expected(&format!("a value for {name}")))
    }

    fn end_row(&mut self) -> Result<()> {
        if self.word().is_none() {
            return Ok(());
        }
        let remedy = "make the header's counts and properties match the data";
        Err(self.error("the line has more values than the header declares", remedy))
    }

    fn end(&mut self) -> Result<()> {
        if self.next_line()? {
            return Err(self.error("more lines than the header announces", LEFT_OVER));
        }
        Ok(())
    }

    fn fault(&self, fault: Fault) -> Error {
        Tokens::fault(self, fault)
    }
}
