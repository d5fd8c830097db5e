//! The exported functions and the header, against `nieder-kem`. What needs a C program is in
//! `contract.c`.
#![allow(unsafe_code, reason = "these tests call the C interface")]

mod functions;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::{c_int, c_void};

use functions::Functions;
use nieder_kem::{Ciphertext, ParameterSet, PublicKey, SecretKey};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

const FENCE: u8 = 0xa5;

/// A buffer at an odd address, between bytes that must not change.
struct Fenced(Vec<u8>);

impl Fenced {
    fn new(len: usize) -> Self {
        Self(vec![FENCE; len + 2])
    }

    fn pointer(&mut self) -> *mut u8 {
        self.0[1..].as_mut_ptr()
    }

    fn bytes(&self) -> &[u8] {
        let [FENCE, bytes @ .., FENCE] = &self.0[..] else { panic!("written out of bounds") };
        bytes
    }
}

type Fill<'a> = &'a mut dyn FnMut(&mut [u8]) -> c_int;

impl Functions {
    fn keypair(&self) -> (Fenced, Fenced) {
        let mut pk = Fenced::new(self.set.public_key_len());
        let mut sk = Fenced::new(self.set.secret_key_len());
        // SAFETY: the buffers have the set's lengths.
        unsafe { (self.keypair)(pk.pointer(), sk.pointer()) };
        (pk, sk)
    }

    fn enc(&self, pk: &[u8]) -> (c_int, Fenced, Fenced) {
        assert_eq!(pk.len(), self.set.public_key_len());
        let (mut ct, mut k) = (Fenced::new(self.set.ciphertext_len()), Fenced::new(32));
        // SAFETY: the buffers have the set's lengths.
        (unsafe { (self.enc)(ct.pointer(), k.pointer(), pk.as_ptr()) }, ct, k)
    }

    fn enc_with(&self, pk: &[u8], mut fill: Fill) -> (c_int, Vec<u8>, Vec<u8>) {
        unsafe extern "C" fn random(context: *mut c_void, out: *mut u8, len: usize) -> c_int {
            // SAFETY: the context is the `fill` below, and the library passes its own buffer.
            unsafe { (*context.cast::<Fill>())(std::slice::from_raw_parts_mut(out, len)) }
        }
        assert_eq!(pk.len(), self.set.public_key_len());
        let (mut ct, mut k) = (Fenced::new(self.set.ciphertext_len()), Fenced::new(32));
        let (pk, context) = (pk.as_ptr(), (&raw mut fill).cast());
        // SAFETY: the buffers have the set's lengths, and `fill` outlives the call.
        let status =
            unsafe { (self.enc_with_random)(ct.pointer(), k.pointer(), pk, random, context) };
        (status, ct.bytes().into(), k.bytes().into())
    }

    fn dec(&self, ct: &[u8], sk: &[u8]) -> (c_int, Vec<u8>) {
        assert_eq!((ct.len(), sk.len()), (self.set.ciphertext_len(), self.set.secret_key_len()));
        let mut k = Fenced::new(32);
        // SAFETY: the buffers have the set's lengths.
        (unsafe { (self.dec)(k.pointer(), ct.as_ptr(), sk.as_ptr()) }, k.bytes().to_vec())
    }
}

#[test]
fn every_set_agrees_with_the_rust_calls() {
    assert_eq!(functions::all().map(|c| c.set), ParameterSet::ALL);
    for c in functions::all() {
        let (pk, sk) = c.keypair();
        let secret = SecretKey::from_bytes(c.set, sk.bytes()).unwrap();
        assert_eq!(secret.public_key(), PublicKey::from_bytes(c.set, pk.bytes().to_vec()));
        let expected = |ct: &[u8]| {
            let k = secret.decapsulate(&Ciphertext::from_bytes(c.set, ct).unwrap()).unwrap();
            (0, k.as_bytes().to_vec())
        };

        let (status, ct, k) = c.enc(pk.bytes());
        assert_eq!((status, k.bytes().to_vec()), expected(ct.bytes()), "{}", c.set);
        assert_eq!(c.dec(ct.bytes(), sk.bytes()), expected(ct.bytes()), "{}", c.set);

        let mut forged = ct.bytes().to_vec();
        forged[0] ^= 1;
        assert_eq!(c.dec(&forged, sk.bytes()), expected(&forged), "{}", c.set);
    }
}

#[test]
fn a_seed_gives_the_keys_of_the_rust_call() {
    for c in &functions::all()[..4] {
        let mut pk = Fenced::new(c.set.public_key_len());
        let mut sk = Fenced::new(c.set.secret_key_len());
        // SAFETY: the buffers have the set's lengths. The seed is the first 32 bytes of an output.
        unsafe {
            let sk = sk.pointer();
            (c.keypair_from_seed)(pk.pointer(), sk, sk);
        }
        let (public, secret) = nieder_kem::generate_from_seed(c.set, &[FENCE; 32]);
        assert!(pk.bytes() == public.as_bytes() && sk.bytes() == secret.as_bytes(), "{}", c.set);
    }
}

#[test]
fn the_callers_generator_gets_the_requests_of_the_rust_call() {
    for c in functions::all() {
        let (pk, mut rng) = (vec![1; c.set.public_key_len()], StdRng::seed_from_u64(1));
        let found = c.enc_with(&pk, &mut |out| {
            rng.fill_bytes(out);
            0
        });
        let mut same = StdRng::seed_from_u64(1);
        let (ct, k) = PublicKey::from_bytes(c.set, pk).unwrap().encapsulate(&mut same);
        assert_eq!(found, (0, ct.as_bytes().into(), k.as_bytes().into()), "{}", c.set);
        assert_eq!(rng.next_u64(), same.next_u64());
    }
}

#[test]
fn a_generator_that_fails_or_is_stuck_gives_no_secret() {
    let [c, ..] = functions::all();
    for (status, expected_requests) in [(1, 1), (-1, 1), (0, 1000)] {
        let mut requests = 0;
        let found = c.enc_with(&vec![1; c.set.public_key_len()], &mut |out| {
            out.fill(7);
            requests += 1;
            status
        });
        assert_eq!((found, requests), ((-2, vec![0; 96], vec![0; 32]), expected_requests));
    }
}

#[test]
fn only_padding_fails_and_it_fills_the_outputs_as_libmceliece_does() {
    for c in functions::all() {
        let (status, ct, k) = c.enc(&vec![0xff; c.set.public_key_len()]);
        let cleared = ct.bytes().iter().chain(k.bytes()).all(|&byte| byte == 0);
        let sk = vec![0; c.set.secret_key_len()];
        let (dec_status, k) = c.dec(&vec![0xff; c.set.ciphertext_len()], &sk);

        let padded = c.set.name().contains("6960119");
        let expected = (-c_int::from(padded), padded);
        assert_eq!((status, cleared), expected, "{}", c.set);
        assert_eq!((dec_status, k == [0xff; 32]), expected, "{}", c.set);
    }
}

#[test]
fn the_lengths_of_a_round_2_key_and_its_ciphertext_choose_the_set() {
    unsafe extern "C" {
        fn nieder_mceliece_round2_dec(
            k: *mut u8,
            ct: *const u8,
            ct_len: usize,
            sk: *const u8,
            sk_len: usize,
        ) -> c_int;
    }
    let dec = |ct: &[u8], sk: &[u8]| {
        let mut k = Fenced::new(32);
        // SAFETY: the buffers have the lengths that are passed.
        let status = unsafe {
            nieder_mceliece_round2_dec(k.pointer(), ct.as_ptr(), ct.len(), sk.as_ptr(), sk.len())
        };
        (status, k.bytes().to_vec())
    };
    // The ciphertexts of the last two have the same length.
    for (index, n) in [(3, 3488), (11, 6688), (19, 8192)] {
        let c = &functions::all()[index];
        let (pk, sk) = c.keypair();
        let (_, ct, k) = c.enc(pk.bytes());
        let (ct, sk) = (ct.bytes(), sk.bytes());
        let mut old = sk[40..].to_vec();
        old.rotate_right(n / 8);
        assert_eq!(dec(ct, &old), (0, k.bytes().to_vec()), "{}", c.set);
        for (ct, sk) in [(ct, sk), (ct, &sk[40..]), (&ct[1..], &old), (&[], &[])] {
            assert_eq!(dec(ct, sk), (-1, vec![0xff; 32]), "{}", c.set);
        }
    }
}

#[test]
fn an_output_may_overlap_an_input() {
    let [_, c, ..] = functions::all();
    let (mut pk, sk) = c.keypair();
    let (buffer, len) = (pk.pointer(), c.set.ciphertext_len());
    // SAFETY: the public key has room for a ciphertext and a secret, and `sk` has the set's length.
    unsafe {
        assert_eq!((c.enc)(buffer, buffer.add(len), buffer), 0);
        assert_eq!((c.dec)(buffer, buffer, sk.bytes().as_ptr()), 0);
    }
    assert_eq!(pk.bytes()[..32], pk.bytes()[len..][..32]);
}

thread_local! {
    static ALLOCATED: Cell<usize> = const { Cell::new(0) };
}

struct Counter;

#[global_allocator]
static COUNTER: Counter = Counter;

// SAFETY: every request is passed on to the system's allocator.
unsafe impl GlobalAlloc for Counter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get() + layout.size());
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from `System` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

#[test]
fn enc_does_not_copy_the_public_key() {
    for c in functions::all() {
        let pk = vec![0; c.set.public_key_len()];
        ALLOCATED.set(0);
        assert_eq!(c.enc(&pk).0, 0);
        assert!((1..pk.len() / 8).contains(&ALLOCATED.get()), "{}", c.set);
    }
}

#[test]
fn the_header_has_each_set_with_its_lengths() {
    let mut expected = vec![
        "int nieder_mceliece_round2_dec(unsigned char *k, const unsigned char *ct, size_t ct_len, \
         const unsigned char *sk, size_t sk_len);"
            .to_owned(),
    ];
    for &set in ParameterSet::ALL {
        let (symbol, p) = (set.name().replace("mceliece", "mceliece_kem_"), "unsigned char *");
        let lengths = [
            ("PUBLICKEYBYTES", set.public_key_len()),
            ("SECRETKEYBYTES", set.secret_key_len()),
            ("CIPHERTEXTBYTES", set.ciphertext_len()),
            ("BYTES", 32),
        ];
        expected.push(format!("void {symbol}_keypair({p}pk, {p}sk);"));
        expected.push(format!("int {symbol}_enc({p}ct, {p}k, const {p}pk);"));
        expected.push(format!("int {symbol}_dec({p}k, const {p}ct, const {p}sk);"));
        expected.push(format!("void nieder_{set}_keypair_from_seed({p}pk, {p}sk, const {p}seed);"));
        expected.push(format!(
            "int nieder_{set}_enc_with_random({p}ct, {p}k, const {p}pk, nieder_random *random, \
             void *context);"
        ));
        expected.extend(lengths.map(|(name, len)| format!("#define {symbol}_{name} {len}")));
        let names = ["keypair", "enc", "dec"].into_iter().chain(lengths.map(|(name, _)| name));
        expected.extend(names.map(|name| format!("#define {set}_{name} {symbol}_{name}")));
    }
    let header = include_str!("../include/mceliece.h").lines();
    let declarations =
        header.filter(|line| line.contains("mceliece") && !line.starts_with([' ', '/']));
    assert_eq!(Vec::from_iter(declarations), expected);
}

#[test]
fn the_pkg_config_file_has_this_version() {
    let version = concat!("Version: ", env!("CARGO_PKG_VERSION"));
    assert!(include_str!("../nieder-c.pc").lines().any(|line| line == version));
}
