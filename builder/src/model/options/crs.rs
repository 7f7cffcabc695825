//! The options that take a build from one coordinate reference system (CRS) to another.

use super::Builder;

impl Builder {
    /// Projects x and y to `crs`: an EPSG code such as `EPSG:4326`, WKT, or a PROJ string. Heights
    /// stay as they are.
    ///
    /// Unless a [`precision`](Self::precision) is set, it is 1e-7 for degrees and otherwise about a
    /// centimetre. An edge that would bend by more than that is split. A blob in degrees gets
    /// [`lonlat`](Self::lonlat), and that option then describes the sources.
    ///
    /// ```
    /// use tinpack::{Arrays, Blob, Builder};
    ///
    /// let corners = [[500e3, 5200e3], [500.1e3, 5200e3], [500e3, 5200.1e3]];
    /// let survey = Arrays::new(&corners, &[[0u32, 1, 2]]);
    /// let builder = Builder::new().from_crs("EPSG:32632").to_crs("EPSG:4326");
    /// let blob = Blob::from_bytes(builder.build_to_vec([survey])?.0)?;
    /// assert!(blob.locator()?.locate([9.0002, 46.9537])?.is_some());
    /// # Ok::<(), tinpack::Error>(())
    /// ```
    #[allow(clippy::wrong_self_convention)]
    pub fn to_crs(mut self, crs: impl Into<String>) -> Self {
        self.recipe.to_crs = Some(crs.into());
        self
    }

    /// Says which system the sources are in, in place of any that they name. Without
    /// [`to_crs`](Self::to_crs), the blob just records it.
    #[allow(clippy::wrong_self_convention)]
    pub fn from_crs(mut self, crs: impl Into<String>) -> Self {
        self.recipe.from_crs = Some(crs.into());
        self
    }
}
