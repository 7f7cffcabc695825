//! Which vector instructions a mesh's pieces are decoded with. The choice is made when the mesh is
//! opened.

/// The most vertices in a piece that is decoded with vectors.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub const MAX_VERTICES: usize = 128;

/// The decoders, narrowest first. A decoder that cannot take a piece falls back on a narrower one,
/// and all give the same answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Vectors {
    /// The portable decoder.
    None,
    /// AVX2, with BMI.
    Avx2,
    /// AVX-512, with VBMI2.
    Avx512,
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
impl Vectors {
    /// The widest that the processor has, if they can decode pieces with these `parameters`.
    pub(super) fn widest(parameters: &super::format::Parameters) -> Self {
        cpufeatures::new!(avx2, "avx2", "bmi1", "bmi2");
        cpufeatures::new!(avx512, "avx512bw", "avx512vl", "avx512vbmi", "avx512vbmi2", "popcnt");
        let predicted = parameters.flags & super::format::flag::PREDICTED != 0;
        if predicted || usize::from(parameters.limits.vertices.get()) > MAX_VERTICES || !avx2::get()
        {
            Self::None
        } else if avx512::get() {
            Self::Avx512
        } else {
            Self::Avx2
        }
    }
}
