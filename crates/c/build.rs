//! Gives the linker two options for the shared library that rustc leaves out.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if var("CARGO_CFG_UNIX").is_ok() && var("CARGO_CFG_TARGET_VENDOR").as_deref() != Ok("apple") {
        // Without a SONAME, `ldconfig` and Python's `ctypes.util.find_library` cannot tell what a
        // link to the library stands for.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libnieder_c.so");
        // The first call builds public tables that are never freed. If `dlclose` unloaded the
        // library, each new load would build them again.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
