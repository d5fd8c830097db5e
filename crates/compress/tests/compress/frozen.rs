//! Files of format version 1 must open for ever. `kat/compress/README.md` describes the samples.

use std::path::Path;

use nieder_compress::{compress, decompress};

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../kat/compress").join(name))
        .unwrap()
}

/// Each sample's name and content.
fn samples() -> [(&'static str, Vec<u8>); 5] {
    let prose = sample("prose.txt");
    let mut two_blocks: Vec<u8> = prose.iter().copied().cycle().take(4 << 20).collect();
    two_blocks.extend((0..1500u32).flat_map(|n| format!("{}\n", n * n).into_bytes()));
    [
        ("v1-empty.niz", Vec::new()),
        ("v1-stored.niz", (0..=255).collect()),
        ("v1-every-byte.niz", prose.iter().copied().chain(0..=255).collect()),
        ("v1-prose.niz", prose),
        ("v1-two-blocks.niz", two_blocks),
    ]
}

#[test]
fn version_1_opens() {
    for (name, content) in samples() {
        let mut opened = Vec::new();
        decompress(&sample(name)[..], &mut opened, 2).unwrap();
        assert!(opened == content, "{name}");
    }
}

#[test]
fn every_machine_writes_the_same_bytes() {
    for (name, content) in samples() {
        let mut packed = Vec::new();
        compress(&content[..], &mut packed, 2).unwrap();
        assert!(packed == sample(name), "{name}");
    }
}
