//! Finds the known answers. A published crate holds a copy, which `cargo package` takes through the
//! link `kat`. A clone may have no links, as on Windows, and then the workspace's folder serves.

fn main() {
    let own = std::path::Path::new("kat").is_dir();
    println!("cargo::rustc-env=KAT={}", if own { "/kat/" } else { "/../../kat/" });
    println!("cargo::rerun-if-changed=build.rs");
}
