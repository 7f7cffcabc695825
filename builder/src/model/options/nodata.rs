//! The numbers that stand for a missing value.

use serde::Serialize;

use super::Builder;

/// The sizes of the fill values of netCDF and Surfer, and of the greatest floats.
const STANDARD_FILLS: [f64; 4] = [9.969_21e36, 1.701_41e38, f32::MAX as f64, f64::MAX];

/// Each value that was declared, with its column, or `None` for every column.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Nodata(Vec<(Option<String>, f64)>);

/// The values that one column takes for missing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fills(Vec<f64>);

impl Builder {
    /// Takes `value` for a missing value in every column. NaN and the standard fill values always
    /// are. In a terrain it marks the samples that have no data.
    ///
    /// ```
    /// use tinpack::{Arrays, Blob, Builder};
    ///
    /// let corners = [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]];
    /// let mesh = Arrays::new(&corners, &[[0u32, 1, 2]]).vertex_column("z", &[1.0, 3.0, -999.0]);
    /// let blob = Blob::from_bytes(Builder::new().nodata(-999.0).build_to_vec([mesh])?.0)?;
    /// let answers = blob.locator()?.locate_batch(&[[2.0, 0.0], [1.0, 1.0], [9.0, 9.0]])?;
    /// let heights = answers.iter().map(|inside| inside.map(|found| found.value(0)));
    /// assert!(heights.eq([Some(Some(2.0)), Some(None), None]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn nodata(mut self, value: f64) -> Self {
        self.recipe.nodata.0.push((None, value));
        self
    }

    /// As [`nodata`](Self::nodata), for the column `name` alone. NaN says that the column has no
    /// other mark, so that none is suspected.
    pub fn column_nodata(mut self, name: impl Into<String>, value: f64) -> Self {
        self.recipe.nodata.0.push((Some(name.into()), value));
        self
    }
}

impl Nodata {
    /// The columns that are named.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.0.iter().filter_map(|(name, _)| name.as_ref())
    }

    pub fn of(&self, column: &str) -> Fills {
        let own = self.0.iter().filter(|(name, _)| name.as_ref().is_none_or(|it| it == column));
        let spellings = |&(_, value): &(_, f64)| {
            // A file of 32-bit floats has the nearest one, which comes whole or in its shortest form.
            let single = value as f32;
            let forms = [single.into(), single.to_string().parse().unwrap_or(value)];
            let rounds = single.is_normal() && (value.fract() != 0.0 || value.abs() > 1e15);
            forms.into_iter().filter(move |_| rounds).chain([value])
        };
        Fills(own.flat_map(spellings).collect())
    }
}

impl Fills {
    /// Whether `value` is missing.
    #[inline]
    pub fn hides(&self, value: f64) -> bool {
        // Text may have only six digits of a fill value.
        let standard = || STANDARD_FILLS.iter().any(|fill| (value.abs() / fill - 1.0).abs() < 1e-5);
        value.is_nan() || (value.abs() > 1e36 && standard()) || self.0.contains(&value)
    }

    /// Whether the user has said that NaN is the mark.
    pub fn are_settled(&self) -> bool {
        self.0.iter().any(|fill| fill.is_nan())
    }
}
