//! Every operation of `Bits`, `Lanes` and `Sort`, on every back end, against its definition.

use nieder_simd::{Backend, Block, Simd, dispatch, transpose_8x8};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn bytes<S: Simd>(s: S, v: S::V) -> Vec<u8> {
    let mut bytes = vec![0; S::BYTES];
    s.store(&mut bytes, v);
    bytes
}

fn words<S: Simd>(s: S, v: S::V) -> Vec<u64> {
    bytes(s, v).as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect()
}

fn bits(flags: impl DoubleEndedIterator<Item = bool>) -> u64 {
    flags.rev().fold(0, |bits, flag| bits << 1 | u64::from(flag))
}

fn check_bits<S: Simd>(s: S, rng: &mut ChaCha8Rng) {
    let mut random = || s.load(&[0; 64].map(|_| rng.random::<u8>() * rng.random_range(0..2)));
    let (a, b, c) = (random(), random(), random());
    let (x, count, bit) = (rng.random::<u64>(), rng.random_range(0..64), rng.random_range(0..8));
    let (a8, a64) = (bytes(s, a), words(s, a));

    let (b64, c64) = (words(s, b), words(s, c));
    let each = |f: fn(u64, u64, u64) -> u64| {
        Vec::from_iter((0..a64.len()).map(|i| f(a64[i], b64[i], c64[i])))
    };
    assert_eq!(words(s, (a | b) ^ (b & c)), each(|a, b, c| (a | b) ^ (b & c)));
    assert_eq!(words(s, s.xor_and(a, b, c)), each(|a, b, c| a ^ (b & c)));
    assert_eq!([s.splat64(x), s.zero()].map(|v| words(s, v)), [x, 0].map(|x| vec![x; a64.len()]));
    assert_eq!(words(s, s.shl64(a, count)), Vec::from_iter(a64.iter().map(|w| w << count)));
    assert_eq!(words(s, s.shr64(a, count)), Vec::from_iter(a64.iter().map(|w| w >> count)));
    let [low, high] = s.zip64(a, b);
    let zipped = Vec::from_iter(a64.iter().zip(words(s, b)).flat_map(|(&a, b)| [a, b]));
    assert_eq!([words(s, low), words(s, high)].concat(), zipped);
    assert_eq!(s.unzip64(low, high).map(|v| words(s, v)), [words(s, a), words(s, b)]);
    assert_eq!(u64::from(s.parities64(a)), bits(a64.iter().map(|w| w.count_ones() % 2 == 1)));
    let masks = (0..S::BYTES).map(|i| (x >> i & 1).wrapping_neg());
    assert_eq!(words(s, s.masks64(x as u8)), Vec::from_iter(masks.clone().take(a64.len())));
    assert_eq!(bytes(s, s.masks8(x)), Vec::from_iter(masks.map(|mask| mask as u8)));

    assert_eq!(bytes(s, s.splat8(x as u8)), vec![x as u8; S::BYTES]);
    assert_eq!(s.first_byte(a), a8[0]);
    assert_eq!(bytes(s, s.shift_bytes_down(a)), [&a8[1..], &[0]].concat());
    assert_eq!(s.bit_of_bytes(a, bit), bits(a8.iter().map(|byte| byte >> bit & 1 == 1)));
    assert_eq!(s.zero_bytes(a), bits(a8.iter().map(|&byte| byte == 0)));
    let flags = b & s.splat8(1);
    let kept = bytes(s, flags).into_iter().zip(&a8).map(|(flag, &byte)| flag.min(byte));
    assert_eq!(bytes(s, s.clear_where_zero(flags, a)), Vec::from_iter(kept));

    let rows = transpose_8x8(x).to_le_bytes();
    let image = |v: &u8| bits(rows.iter().map(|row| (row & v).count_ones() % 2 == 1)) as u8;
    assert_eq!(bytes(s, s.apply(&s.matrix(x), s.operand(a))), Vec::from_iter(a8.iter().map(image)));
    let images = Vec::from_iter(a8.iter().map(|byte| image(&(byte & 15))));
    assert_eq!(bytes(s, s.apply_to_nibbles(&s.matrix(x), a & s.splat8(15))), images);
}

fn check_memory<S: Simd>(s: S, rng: &mut ChaCha8Rng) {
    let (mut blocks, source) = ([Block::ZERO; 2], rng.random::<[u8; 128]>());
    for (v, bytes) in s.vectors_mut(&mut blocks).iter_mut().zip(source.chunks(S::BYTES)) {
        *v = s.load(bytes);
    }
    assert_eq!(bytemuck::bytes_of(&blocks), source);
    assert!(s.vectors(&blocks).iter().flat_map(|&v| bytes(s, v)).eq(source));

    let (at, mut copy) = (rng.random_range(0..64), [0; 128]);
    s.store(&mut copy[at..], s.load(&source[at..]));
    let within = |i: usize| (at..at + S::BYTES).contains(&i);
    assert!((0..128).all(|i| copy[i] == if within(i) { source[i] } else { 0 }));
    let padded = [&source[at..at + 16], &[0; 48]].concat();
    assert_eq!(bytes(s, s.load_at_most::<16>(&source[at..at + 16])), padded[..S::BYTES]);
}

/// Lanes at the edges of their range, and lanes of any length.
fn numbers(rng: &mut ChaCha8Rng) -> [u32; 16] {
    [(); 16].map(|()| {
        let any = rng.random::<u32>() >> rng.random_range(0..32);
        [0, 31, 32, 1 << 31, !0, !any, any, any][rng.random_range(0..8)]
    })
}

fn check_lanes<S: Simd>(s: S, rng: &mut ChaCha8Rng) {
    let (x, y, size) = (numbers(rng), numbers(rng), size_of::<S::Register>());
    let load = |lanes: [u32; 16]| bytemuck::pod_read_unaligned(&bytemuck::bytes_of(&lanes)[..size]);
    let check = |name: &str, found: S::Register, plain: &dyn Fn(u32, u32) -> u32| {
        let expected: S::Register = load(std::array::from_fn(|i| plain(x[i], y[i])));
        assert_eq!(bytemuck::bytes_of(&found), bytemuck::bytes_of(&expected), "{name}");
    };
    let (a, b) = (load(x), load(y));
    check("splat", s.splat32(x[0]), &|_, _| x[0]);
    check("add", s.add32(a, b), &u32::wrapping_add);
    check("sub", s.sub32(a, b), &u32::wrapping_sub);
    check("mul", s.mul32(a, b), &u32::wrapping_mul);
    check("max", s.max32(a, b), &|a, b| (a as i32).max(b as i32) as u32);
    check("or", s.or32(a, b), &|a, b| a | b);
    check("shl", s.shl32(a, b), &|a, b| a.checked_shl(b).unwrap_or(0));
    check("shr", s.shr32(a, b), &|a, b| a.checked_shr(b).unwrap_or(0));
    check("greater", s.greater32(a, b), &|a, b| if a as i32 > b as i32 { !0 } else { 0 });
    check("select", s.select32(s.greater32(b, a), a, b), &|a, b| (a as i32).min(b as i32) as u32);
    let short = |a: u32| (a % (1 << 24)).max(1);
    check("zeros", s.leading_zeros32(load(x.map(short))), &|a, _| short(a).leading_zeros());
    check("look up", s.look_up32(&y, load(x.map(|a| a % 16))), &|a, _| y[a as usize % 16]);
    for set in 0..=16 {
        let mask = std::array::from_fn(|lane| if lane == set { !0 } else { 0 });
        assert_eq!(s.any32(load(mask)), set < size / 4);
    }
}

fn check_sort<S: Simd>(s: S, rng: &mut ChaCha8Rng) {
    let load = |lanes: [u32; 16]| s.load(lanes.map(u32::to_le_bytes).as_flattened());
    let check = |found: S::V, plain: &dyn Fn(usize) -> u32| {
        assert_eq!(bytes(s, found), bytes(s, load(std::array::from_fn(plain))));
    };
    let (x, y, flags) = (numbers(rng), numbers(rng), rng.random::<[bool; 16]>());
    for lanes in 1..S::BYTES / 4 {
        check(s.swap(load(x), 32 * lanes), &|i| x[i ^ lanes]);
    }
    let mask = load(flags.map(|flag| if flag { !0 } else { 0 }));
    check(s.blend(mask, load(x), load(y)), &|i| if flags[i] { x[i] } else { y[i] });

    let [a, b] = [x, y].map(|lanes| s.shr64(load(lanes), 1));
    let pairs = words(s, a).into_iter().zip(words(s, b));
    let expected =
        [u64::min, u64::max].map(|f| Vec::from_iter(pairs.clone().map(|(a, b)| f(a, b))));
    assert_eq!(s.order::<64>(a, b).map(|v| words(s, v)), expected);
    let [x, y] = [x, y].map(|lanes| lanes.map(|lane| lane >> 1));
    let [min, max] = s.order::<32>(load(x), load(y));
    check(min, &|i| x[i].min(y[i]));
    check(max, &|i| x[i].max(y[i]));
}

#[test]
fn operations_match_their_definitions() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in Backend::in_turn() {
        dispatch!(|s| for check in [check_bits, check_memory, check_lanes, check_sort] {
            (0..200).for_each(|_| check(s, &mut rng));
        });
    }
}

/// Every test that takes the back ends in turn relies on this.
#[test]
fn each_back_end_has_its_turn_on_one_thread() {
    fn width<S: Simd>(_: S) -> usize {
        S::BYTES
    }
    let (before, mut widths) = (Backend::current(), Vec::new());
    for backend in Backend::in_turn() {
        assert_eq!(Backend::current(), backend);
        assert_eq!(std::thread::spawn(Backend::current).join().unwrap(), before);
        widths.push(dispatch!(|s| width(s)));
    }
    assert!(widths.len() == Backend::available().len() && widths.is_sorted_by(|a, b| a < b));
    Backend::in_turn().next();
    assert_eq!(Backend::current(), before);
}

#[test]
fn names_choose_back_ends() {
    for backend in Backend::available() {
        assert_eq!(backend.name().to_uppercase().parse(), Ok(backend));
    }
    let message = "neon\n".parse::<Backend>().unwrap_err().to_string();
    assert!(message.starts_with(r#"there is no back end "neon\n" (available: portable"#));
}
