//! What the command does for a microcontroller: fitting a size, stating needs, and emitting.

use serde_json::Value;
use tinpack::{Blob, Builder, Cursor, QueryError};
use tinpack_testkit::generate;

use crate::support::{SQUARE, Site};

/// A folder whose file `in.obj` is a terrain with coordinates of nine digits.
fn terrain() -> Site {
    let (site, mesh) = (Site::new(), generate::terrain(1500, 1_000_000_000, 1));
    let blob = Blob::from_bytes(Builder::new().build_to_vec([mesh.source()]).unwrap().0).unwrap();
    blob.export(site.path("in.obj")).unwrap();
    site
}

fn bytes_with(site: &Site, options: &str) -> Vec<u8> {
    site.run(0, &format!("build in.obj -o out.tin {options}"));
    site.read("out.tin")
}

#[test]
fn a_size_limit_picks_the_fastest_profile_that_fits() {
    let site = terrain();
    let profiles = ["fast", "balanced", "small"]
        .map(|name| (name, bytes_with(&site, &format!("--profile {name}"))));
    for (at, (name, bytes)) in profiles.iter().enumerate() {
        let roomiest = at.checked_sub(1).map_or(1 << 30, |faster| profiles[faster].1.len() - 1);
        for limit in [bytes.len(), roomiest] {
            let said = site.run(0, &format!("build in.obj -o out.tin --max-size {limit}"));
            assert!(said.out.contains(&format!("profile: {name},")), "{said:?}");
            assert!(site.read("out.tin") == *bytes);
        }
    }
    site.run(2, "build in.obj -o out.tin --max-size 1M --profile fast");
}

#[test]
fn a_limit_that_nothing_fits_writes_nothing_and_names_the_finest_precision_that_would() {
    let site = terrain();
    let smallest = bytes_with(&site, "--profile small");
    let limit = smallest.len() - 3000;
    let said = site.run(1, &format!("build in.obj -o out.tin --max-size {limit}"));
    assert!(said.err.contains(&format!("{} bytes, 3000 over", smallest.len())), "{said:?}");
    assert!(site.read("out.tin") == smallest);
    assert_eq!(site.names(), ["in.obj", "out.tin"]);

    let step: f64 =
        said.err.split("--precision ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!(bytes_with(&site, &format!("--max-size {limit} --precision {step}")).len() <= limit);
    site.run(1, &format!("build in.obj -o out.tin --max-size {limit} --precision {}", step / 10.0));
    assert!(
        site.run(1, "build in.obj -o out.tin --max-size 1K")
            .err
            .contains("no --precision would fit")
    );
}

#[test]
fn the_workspace_that_info_states_is_exactly_enough() {
    let site = terrain();
    let blob = Blob::from_bytes(bytes_with(&site, "")).unwrap();
    let info: Value = serde_json::from_str(&site.run(0, "info out.tin --json").out).unwrap();
    let words = |key: &str| info[key].as_u64().unwrap() as usize / 4;
    let (mesh, face) =
        (blob.mesh().unwrap(), blob.mesh().unwrap().faces().next().unwrap().unwrap());
    let navigates = |words: usize| {
        Cursor::new(mesh, vec![0; words]).map(|mut cursor| cursor.across(face, 0).is_ok())
    };
    let [locating, navigating] = ["workspace_bytes", "navigation_workspace_bytes"].map(words);
    let outcomes = [locating - 1, locating, navigating - 1, navigating].map(navigates);
    assert_eq!(outcomes, [Err(QueryError::Workspace), Ok(false), Ok(false), Ok(true)]);
    assert_eq!(info["read_buffer_bytes"], tinpack_core::MIN_READ_BUFFER);
    assert!(
        site.run(0, "info out.tin")
            .out
            .contains(&format!("workspace       {} bytes", 4 * locating))
    );
}

#[test]
fn emit_places_the_blob_where_it_is_told() {
    let site = Site::packed(SQUARE, "");
    site.run(0, "emit out.tin -o out.uf2 --address 0x1010_0000 --family 3834380118");
    let (uf2, blob) = (site.read("out.uf2"), site.read("out.tin"));
    assert_eq!([&uf2[12..16], &uf2[28..32]], [0x1010_0000u32, 0xe48b_ff56].map(u32::to_le_bytes));
    assert_eq!(uf2[32..288], blob[..256]);
    assert!(site.run(2, "emit out.tin -o out.hex").err.contains("needs an address"));
    site.run(2, "emit out.tin -o out.hex --address 0x100000000");
    assert_eq!(site.names(), ["in", "out.tin", "out.uf2"]);
}
