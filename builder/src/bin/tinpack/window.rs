//! The `--window` of `draw` and `export`.

use tinpack::Blob;

use crate::text;

/// Parses numbers with commas between.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let number = |word: &str| word.trim().parse().ok().filter(|value: &f64| value.is_finite());
    let all: Option<Vec<f64>> = text.replace('\u{2212}', "-").split(',').map(number).collect();
    all.and_then(|all| all.try_into().ok()).ok_or(format!("give {N} numbers with commas between"))
}

/// Says where the blob is, for a window that has missed it.
pub fn whereabouts(blob: &Blob) -> tinpack::Result<String> {
    let corners = blob.summary()?.bounds.map(|corner| corner.map(text::number));
    Ok(format!("the blob lies in {}", corners.as_flattened().join(",")))
}
