//! Sets of queries on the terrain that `tools/firmware terrain` has packed from a raster.

use std::path::Path;
use std::{env, fs};

use tinpack::Blob;

use crate::Result;
use crate::answers::Asker;
use crate::flight::AHEAD;
use crate::sample::Sampler;
use crate::workloads::write_queries;

const FILES: [&str; 5] =
    ["raster.tin", "raster.queries", "clearance.queries", "glide.queries", "profile.queries"];

pub fn write(out: &Path) -> Result<()> {
    println!("cargo::rerun-if-env-changed=TINPACK_TERRAIN");
    let Ok(path) = env::var("TINPACK_TERRAIN") else {
        return Ok(FILES.iter().try_for_each(|name| fs::write(out.join(name), []))?);
    };
    println!("cargo::rerun-if-changed={path}");
    let blob = Blob::from_bytes(fs::read(path)?)?;
    fs::write(out.join(FILES[0]), blob.bytes())?;

    let mut workspace = vec![0; blob.mesh()?.workspace_words(256)];
    let mut asker = Asker::open(blob.bytes(), &mut workspace)?;
    let mut sampler = Sampler::new(&blob);
    let fixes = (0..1000).map(|_| sampler.in_box(0)).collect::<Result<_>>()?;
    write_queries(out.join(FILES[1]), fixes, |at| asker.height(at))?;
    let starts = (0..200).map(|_| sampler.in_box(-AHEAD[0])).collect::<Result<Vec<_>>>()?;
    write_queries(out.join(FILES[2]), starts.clone(), |at| asker.clearance(at))?;
    write_queries(out.join(FILES[3]), starts.clone(), |at| asker.glide(at))?;
    write_queries(out.join(FILES[4]), starts, |at| asker.profile(at))
}
