//! Lets `nieder kat test` try an implementation in Rust, here `classic-mceliece-rust` 2 or 3. Make
//! this the `main.rs` of a new package, and give it the name of its set:
//!
//! ```sh
//! cargo add classic-mceliece-rust --features mceliece348864f
//! cargo add hex serde_json
//! cargo add rand@0.8 --rename rand08
//! cargo build --release
//! nieder kat test -- target/release/PACKAGE mceliece348864f
//! ```
//!
//! To test your own, change the three calls of `kem`. Answer its errors with `{"error": TEXT}`.

use std::error::Error;
use std::{env, io};

use classic_mceliece_rust as kem;
use rand08::{CryptoRng, RngCore};
use serde_json::{Value, json};

/// Key generation makes one request, for its seed.
struct Seed([u8; 32]);

impl RngCore for Seed {
    fn next_u32(&mut self) -> u32 {
        panic!("key generation must ask for 32 bytes")
    }

    fn next_u64(&mut self) -> u64 {
        panic!("key generation must ask for 32 bytes")
    }

    fn fill_bytes(&mut self, out: &mut [u8]) {
        out.copy_from_slice(&self.0);
    }

    fn try_fill_bytes(&mut self, out: &mut [u8]) -> Result<(), rand08::Error> {
        self.fill_bytes(out);
        Ok(())
    }
}

impl CryptoRng for Seed {}

fn field<const N: usize>(request: &Value, name: &str) -> Result<Box<[u8; N]>, Box<dyn Error>> {
    let bytes = hex::decode(request[name].as_str().unwrap_or_default())?;
    Ok(bytes.try_into().map_err(|_| format!("{name} must have {N} bytes"))?)
}

fn answer(request: &Value) -> Result<Value, Box<dyn Error>> {
    Ok(match request["op"].as_str() {
        Some("keygen") => {
            let (pk, sk) = kem::keypair_boxed(&mut Seed(*field(request, "seed")?));
            json!({"pk": hex::encode(pk), "sk": hex::encode(sk)})
        }
        Some("encap") => {
            let pk = field(request, "pk")?.into();
            let (ct, ss) = kem::encapsulate_boxed(&pk, &mut rand08::thread_rng());
            json!({"ct": hex::encode(ct), "ss": hex::encode(ss)})
        }
        Some("decap") => {
            let (ct, sk) = ((*field(request, "ct")?).into(), field(request, "sk")?.into());
            json!({"ss": hex::encode(kem::decapsulate_boxed(&ct, &sk))})
        }
        _ => json!({"unsupported": true}),
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let set = env::args().nth(1).ok_or("usage: adapter SET")?;
    for line in io::stdin().lines() {
        let request: Value = serde_json::from_str(&line?)?;
        // Standard output flushes each line by itself.
        match (request["set"] == set).then(|| answer(&request)) {
            Some(Ok(values)) => println!("{values}"),
            Some(Err(error)) => println!("{}", json!({"error": error.to_string()})),
            None => println!("{}", json!({"unsupported": true})),
        }
    }
    Ok(())
}
