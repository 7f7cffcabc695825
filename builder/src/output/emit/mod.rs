//! A blob in the forms that flashing tools and firmware builds take.

mod hex;
mod source;
mod uf2;

use std::path::Path;

use crate::model::blob::RawBlob;
use crate::output::create_output;
use crate::{Error, Result};

/// Where a flash image goes, for [`Blob::emit`](crate::Blob::emit).
///
/// ```
/// # use tinpack::{Arrays, Blob, Builder};
/// # let triangle = Arrays::new(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]], &[[0u32, 1, 2]]);
/// # let blob = Blob::from_bytes(Builder::new().build_to_vec([triangle])?.0)?;
/// # let folder = tempfile::tempdir()?;
/// # let folder = folder.path();
/// let placement = tinpack::Placement::new().address(0x1010_0000).family(0xe48b_ff56);
/// blob.emit(folder.join("triangle.uf2"), placement)?;
/// assert!(std::fs::read(folder.join("triangle.uf2"))?.starts_with(b"UF2"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    address: Option<u64>,
    family: Option<u32>,
}

impl Placement {
    /// No address and no family, which is what a C header or a Rust module takes.
    pub fn new() -> Self {
        Self::default()
    }

    /// The address of the blob's first byte. Intel HEX and UF2 need one. For UF2 it is a multiple
    /// of 256, or of 4096 in the flash of an RP2040 or an RP2350.
    pub fn address(self, address: impl Into<Option<u64>>) -> Self {
        Self { address: address.into(), ..self }
    }

    /// The UF2 family id of the microcontroller, such as `0xe48bff56` for the RP2040. Many
    /// bootloaders ignore a file that lacks theirs.
    pub fn family(self, family: impl Into<Option<u32>>) -> Self {
        Self { family: family.into(), ..self }
    }
}

enum Form {
    Hex { address: u32 },
    Uf2 { address: u32, family: Option<u32> },
    Header,
    Module,
}

impl Form {
    fn choose(path: &Path, placement: Placement, bytes: u64) -> Result<Self, String> {
        let Placement { address, family } = placement;
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let in_flash = || {
            let address = address
                .ok_or("a flash image needs an address; give one, such as 0x10100000".to_owned())?;
            if address.saturating_add(bytes) > 1 << 32 {
                return Err(format!(
                    "{bytes} bytes at {address:#x} would end past 4 GiB; give a lower address"
                ));
            }
            Ok(address as u32)
        };
        match extension.as_str() {
            "hex" | "h" | "rs" if family.is_some() => {
                Err("only UF2 has a family id; leave it out".to_owned())
            }
            "h" | "rs" if address.is_some() => {
                Err("the linker places source code; leave the address out".to_owned())
            }
            "h" => Ok(Self::Header),
            "rs" => Ok(Self::Module),
            "hex" => Ok(Self::Hex { address: in_flash()? }),
            "uf2" => {
                let address = in_flash()?;
                uf2::check_start(address, family).map(|()| Self::Uf2 { address, family })
            }
            _ => Err("the form is unknown; end the name in .hex, .uf2, .h or .rs".to_owned()),
        }
    }
}

/// Writes the blob for a microcontroller, in the form that the extension of `path` names.
pub fn emit(blob: &RawBlob, path: &Path, placement: Placement) -> Result<()> {
    // A blob that was read back from flash may have other bytes after it.
    let summary = blob.summary()?;
    let length = summary.sizes.bytes;
    let bytes = &blob.whole()?[..length as usize];
    let form = Form::choose(path, placement, length)
        .map_err(|problem| Error::Options(format!("{}: {problem}", path.display())))?;
    (blob.codec.checksums)(blob)?;
    let code = source::SourceCode::new(&summary, bytes, path);
    let mut output = create_output(blob, path)?;
    let file = &mut output.file;
    match form {
        Form::Hex { address } => hex::write(file, bytes, address),
        Form::Uf2 { address, family } => uf2::write(file, bytes, address, family),
        Form::Header => code.write_header(file),
        Form::Module => code.write_module(file),
    }
    .map_err(|error| output.failed(error))?;
    output.commit()
}
