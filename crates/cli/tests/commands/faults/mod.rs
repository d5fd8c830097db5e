//! Exit status 0 means that the whole output is there, whatever the system does.
#![cfg(target_os = "linux")]

mod access;
mod calls;
mod mounts;
mod races;
mod scale;
mod streams;

use crate::common::{Sandbox, random_bytes};

/// Commands that take `-o`, one for each way of writing.
const WRITERS: [&str; 6] = [
    "encrypt -r k.pub plain",
    "decrypt -i k.key plain.age",
    "rekey -i k.key -r k.pub plain.age",
    "compress plain",
    "pubkey -i k.key",
    "kat generate --set mceliece348864f --count 1",
];

/// A key, `plain`, and that encrypted as `plain.age`.
fn prepared(len: usize) -> Sandbox {
    let dir = Sandbox::with_key();
    dir.write("plain", random_bytes(1, len));
    dir.run("encrypt -r k.pub -o plain.age plain").ok();
    dir
}
