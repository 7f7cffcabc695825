//! The NEON kernel under QEMU. `tools/arm64` builds the program of `tests/arm64` and runs these.

#[path = "../arm64/src/answer.rs"]
mod answer;

use std::io::{BufRead, BufReader, Seek, Write};
use std::process::{Command, Stdio};

use tinpack::{Builder, Profile};
use tinpack_core::raw::Vectors;
use tinpack_testkit::specimens::specimen;
use tinpack_testkit::{Plain, generate, nasty};
use zerocopy::IntoBytes;

use self::answer::{Answer, answer};

/// The most that NEON may take of the portable decoder's instructions.
const BUDGET: f64 = 0.6;

fn case(blob: &[u8], points: &[[f64; 2]], neon: bool, cache: usize) -> Vec<u8> {
    let head = [neon.into(), cache as u64, blob.len() as u64, points.len() as u64];
    [head.as_bytes(), blob, points.as_bytes()].concat()
}

/// QEMU with the program that the `variable` names, and `cases` as its input.
fn emulator(variable: &str, cases: &[u8]) -> Command {
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(cases).and_then(|()| input.rewind()).unwrap();
    let mut command = Command::new("qemu-aarch64");
    command.arg(std::env::var_os(variable).expect("start this test with tools/arm64")).stdin(input);
    command
}

/// The output of the program that has overflow checks.
fn emulated(cases: &[u8]) -> Vec<u8> {
    let output = emulator("TINPACK_ARM64_CHECKED", cases).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn pack(builder: Builder, mesh: &Plain) -> Vec<u8> {
    builder.build_to_vec([mesh.source()]).unwrap().0
}

#[test]
#[ignore = "needs QEMU"]
fn every_decoder_gives_the_hosts_answers() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let meshes = [
        generate::terrain(4000, 100_000, 1),
        generate::terrain(1500, 70, 2),
        generate::eroded(generate::terrain(1500, 1 << 30, 3), 0.2, 3),
        generate::eroded(generate::terrain(500, 1 << 40, 4), 0.1, 4),
        generate::grid(40, 30, |x, y| (x / 4 + y / 3) % 5 != 0),
        generate::fan(700),
        generate::slivers(700),
        generate::tangle(40, 60, 1000, 5),
    ];
    for (nth, mesh) in meshes.iter().enumerate() {
        let mut points = generate::points_in_triangles(mesh, 2000, 1);
        points.extend(generate::points_in_box(mesh, 500, 2));
        points.extend(nasty::probes(mesh, 500, rng));
        let profiles = [Profile::Balanced, Profile::Fast].map(|it| Builder::new().profile(it));
        let sizes = [4, 8, 30, 104, 126].map(|size| Builder::new().piece_size(size));
        for (recipe, builder) in profiles.into_iter().chain(sizes).enumerate() {
            let blob = pack(builder, mesh);
            let mut expected: Vec<Answer> = vec![[0; 5]; points.len()];
            answer((&blob, &points), (Vectors::None, 0), &mut vec![0; 1 << 16], &mut expected)
                .unwrap();
            let ways = [(true, 0), (false, 0), (true, 1 << 14)];
            let found =
                emulated(&ways.map(|(neon, cache)| case(&blob, &points, neon, cache)).concat());
            assert!(found == expected.as_bytes().repeat(ways.len()), "mesh {nth}, recipe {recipe}");
        }
    }
}

#[test]
#[ignore = "needs QEMU"]
fn every_flipped_bit_is_survived() {
    let terrain = generate::terrain(150, 500, 1);
    let points = generate::points_in_box(&terrain, 24, 1);
    let blobs = ["catalog", "split tree", "listing"].map(specimen);
    for sound in blobs.into_iter().chain([pack(Builder::new(), &terrain)]) {
        let [min, max] = tinpack::Mesh::open(&sound[..]).unwrap().bounds().unwrap();
        let scaled =
            |at: &[f64; 2]| [0, 1].map(|it| min[it] + at[it] / 500.0 * (max[it] - min[it]));
        let points = Vec::from_iter(points.iter().map(scaled));
        let flipped = |bit: usize| {
            let mut bytes = sound.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            case(&bytes, &points, true, 0)
        };
        let output = emulated(&Vec::from_iter((0..8 * sound.len()).map(flipped)).concat());
        assert_eq!(output.len(), 8 * sound.len() * points.len() * size_of::<Answer>());
    }
}

/// QEMU logs a line for each instruction.
fn instructions(case: &[u8]) -> usize {
    let mut command = emulator("TINPACK_ARM64", case);
    // The setting changed its name in QEMU 8.1.
    command.env("QEMU_SINGLESTEP", "1").env("QEMU_ONE_INSN_PER_TB", "1");
    command.env("QEMU_LOG", "exec,nochain").stdout(Stdio::null()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let count = BufReader::new(child.stderr.take().unwrap()).split(b'\n').count();
    assert!(child.wait().unwrap().success());
    count
}

#[test]
#[ignore = "needs QEMU"]
fn neon_keeps_within_its_share_of_the_portable_instructions() {
    let mesh = generate::terrain(25_000, 160_000, 1);
    let (blob, points) =
        (pack(Builder::new(), &mesh), generate::points_in_triangles(&mesh, 300, 2));
    let start = instructions(&case(&blob, &[], true, 0));
    let [neon, portable] = [true, false]
        .map(|neon| (instructions(&case(&blob, &points, neon, 0)) - start) / points.len());
    let share = neon as f64 / portable as f64;
    println!("instructions a height: {neon} with NEON, {portable} portable, a share of {share:.2}");
    assert!(share <= BUDGET);
}
