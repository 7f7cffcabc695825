//! The values of a binary PLY file, decoded straight from the input's window.

use super::Values;
use super::header::{Element, Scalar};
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::limits::{Fault, LEFT_OVER, NOT_FINITE};
use crate::input::read::bytes::widen::widen;
use crate::{Error, Place, Result};

pub(super) struct Binary<const BIG_ENDIAN: bool> {
    input: Input,
    /// The offset of the current row, which is where errors point.
    row: u64,
}

impl<const BIG_ENDIAN: bool> Binary<BIG_ENDIAN> {
    pub fn new(input: Input) -> Self {
        Self { input, row: 0 }
    }

    /// The bytes of the next value, least significant first.
    #[inline(always)]
    fn bytes<const N: usize>(&mut self, name: &str) -> Result<[u8; N]> {
        let Some(mut bytes) = self.input.take()? else { return Err(self.ends_before(name)) };
        if BIG_ENDIAN {
            bytes.reverse();
        }
        Ok(bytes)
    }

    #[inline(always)]
    fn finite(&self, value: f64, name: &str) -> Result<f64> {
        if value.is_infinite() { Err(self.not_finite(value, name)) } else { Ok(value) }
    }

    #[cold]
    fn not_finite(&self, value: f64, name: &str) -> Error {
        self.fault((format!("{name} is {value}"), NOT_FINITE))
    }

    #[cold]
    fn ends_before(&self, name: &str) -> Error {
        self.fault((format!("the file ends where {name} should be"), CUT_SHORT))
    }
}

impl<const BIG_ENDIAN: bool> Values for Binary<BIG_ENDIAN> {
    #[inline]
    fn start_row(&mut self, _: &Element, _: u64) -> Result<()> {
        self.row = self.input.offset();
        Ok(())
    }

    #[inline(always)]
    fn value(&mut self, scalar: Scalar, name: &str) -> Result<f64> {
        Ok(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.bytes(name)?).into(),
            Scalar::U8 => u8::from_le_bytes(self.bytes(name)?).into(),
            Scalar::I16 => i16::from_le_bytes(self.bytes(name)?).into(),
            Scalar::U16 => u16::from_le_bytes(self.bytes(name)?).into(),
            Scalar::I32 => i32::from_le_bytes(self.bytes(name)?).into(),
            Scalar::U32 => u32::from_le_bytes(self.bytes(name)?).into(),
            Scalar::I64 => i64::from_le_bytes(self.bytes(name)?) as f64,
            Scalar::U64 => u64::from_le_bytes(self.bytes(name)?) as f64,
            Scalar::F32 => {
                let value = f32::from_le_bytes(self.bytes(name)?);
                self.finite(widen(value), name)?
            }
            Scalar::F64 => {
                let value = f64::from_le_bytes(self.bytes(name)?);
                self.finite(value, name)?
            }
        })
    }

    fn skip(&mut self, scalar: Scalar, count: u64, name: &str) -> Result<()> {
        let whole = self.input.skip(count.saturating_mul(scalar.size()))?;
        if whole { Ok(()) } else { Err(self.ends_before(name)) }
    }

    #[inline]
    fn usual_corners(
        &mut self,
        types: [Scalar; 2],
        vertices: u64,
        corners: &mut Vec<u64>,
    ) -> Result<bool> {
        let limit = match types {
            [Scalar::U8, Scalar::U32] => vertices,
            [Scalar::U8, Scalar::I32] => vertices.min(1 << 31),
            _ => return Ok(false),
        };
        let [count @ 3..=u8::MAX, rest @ ..] = self.input.peek(1 + 4 * 255)? else {
            return Ok(false);
        };
        let Some(words) = rest.as_chunks().0.get(..usize::from(*count)) else { return Ok(false) };
        let decode = if BIG_ENDIAN { u32::from_be_bytes } else { u32::from_le_bytes };
        corners.clear();
        for &word in words {
            let index = decode(word).into();
            if index >= limit {
                return Ok(false);
            }
            corners.push(index);
        }
        self.input.consume(1 + 4 * corners.len());
        Ok(true)
    }

    #[inline]
    fn end_row(&mut self) -> Result<()> {
        Ok(())
    }

    /// Allows the line break or the padding that some programs put last.
    fn end(&mut self) -> Result<()> {
        self.row = self.input.offset();
        while let Some([byte]) = self.input.take()? {
            if byte != 0 && !byte.is_ascii_whitespace() {
                return Err(self.fault(("more data than the header announces".into(), LEFT_OVER)));
            }
        }
        Ok(())
    }

    fn fault(&self, (cause, remedy): Fault) -> Error {
        self.input.error(Place::Byte(self.row), cause, remedy)
    }
}
