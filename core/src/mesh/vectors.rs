//! Which vector instructions a mesh's pieces are decoded with. The choice is made when the mesh is
//! opened.

/// The decoders. On one kind of processor the narrower come first. A decoder that cannot take a
/// piece falls back on a narrower one, and all give the same answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Vectors {
    /// The portable decoder.
    None,
    /// NEON, which every 64-bit Arm host has.
    Neon,
    /// AVX2, with BMI.
    Avx2,
    /// AVX-512, with VBMI2.
    Avx512,
}

impl Vectors {
    /// The widest that the processor has.
    #[inline]
    pub fn widest() -> Self {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        {
            cpufeatures::new!(avx2, "avx2", "bmi1", "bmi2");
            cpufeatures::new!(
                avx512,
                "avx512bw",
                "avx512vl",
                "avx512vbmi",
                "avx512vbmi2",
                "popcnt"
            );
            if avx2::get() {
                return if avx512::get() { Self::Avx512 } else { Self::Avx2 };
            }
        }
        let neon =
            cfg!(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"));
        if neon { Self::Neon } else { Self::None }
    }

    /// Each that the processor has, so that a test can try them all.
    pub fn available() -> &'static [Self] {
        match Self::widest() {
            Self::None => &[Self::None],
            Self::Neon => &[Self::Neon, Self::None],
            Self::Avx2 => &[Self::Avx2, Self::None],
            Self::Avx512 => &[Self::Avx512, Self::Avx2, Self::None],
        }
    }
}
