//! Key generation that is wrong in one way.

use nieder_reference::bits;
use nieder_reference::classic::{self, FieldOrdering, MatGen};
use nieder_reference::goppa::Code;

use super::*;

#[test]
fn the_generators_seeds() {
    departs(&changed(|record| record.seed[47] ^= 1), Step::Seeds, true, "`seed` is another");
    let foreign = Record { seed: [1; 48], ..drawn(|_| [2; 32], |_| ()) };
    draws_otherwise(&foreign, Step::Seeds, "may not be NIST's AES-256");

    // A record that follows from a seed of its own is right, though not the official one.
    let own = Record {
        seed: [1; 48],
        ..drawn(
            |rng| {
                *rng = Drbg::new(&[1; 48]);
                request(rng)
            },
            |_| (),
        )
    };
    let summary = Verifier::new().file(file(SET, &own).as_bytes()).unwrap();
    says(&summary.notes[0], "seeds are not NIST's");
}

#[test]
fn delta() {
    let halves = |rng: &mut Drbg| [request::<16>(rng), request(rng)].concat().try_into().unwrap();
    draws_otherwise(&drawn(halves, |_| ()), Step::Delta, "one request of 32 bytes");
    let cut = |_: &mut Drbg| *RECORD.seed.first_chunk().unwrap();
    draws_otherwise(&drawn(cut, |_| ()), Step::Delta, "cut from the seed itself");
    let next = |rng: &mut Drbg| {
        *classic::PRG(&request(rng), 436 + 4 * 4096 + 128 + 32).last_chunk().unwrap()
    };
    departs(&drawn(next, |_| ()), Step::Delta, true, "accepts attempt 2, where");
    departs(&changed(|record| record.sk[0] ^= 1), Step::Delta, true, "the key is right");

    let mut record = first(McEliece348864);
    record.sk[..32].copy_from_slice(&request::<32>(&mut Drbg::new(&record.seed)));
    says(mismatch(Verifier::new(), &file(McEliece348864, &record)), "that of attempt 1, not");
}

#[test]
fn other_ways_to_the_first_or_the_next_delta() {
    let reversed = |rng: &mut Drbg| request(rng).map(u8::reverse_bits);
    slips(&drawn(reversed, |_| ()), Step::Delta, "each byte of the first δ has its bits");
    let from_the_start = |rng: &mut Drbg| shake(&[&[64], &request::<32>(rng)]);
    slips(&drawn(from_the_start, |_| ()), Step::Delta, "here it is the first 32");
    let second = drawn(|rng| [request(rng), request(rng)][1], |_| ());
    blames(&file(SET, &second), Step::Delta, "a later request to the generator", true);
}

/// What record 0's δ gives to FieldOrdering and to Irreducible.
fn expansion() -> (Vec<u8>, Vec<u8>) {
    let output = classic::PRG(&key().delta, 436 + 4 * 4096 + 128);
    let (for_alpha, for_g) = output[436..].split_at(4 * 4096);
    (for_alpha.into(), for_g.into())
}

#[test]
fn other_field_orderings() {
    for (mask, words) in [
        ([0, 0, 0, 0], "as it was before the column swaps"),
        ([0, 0, 0, 0x80], "as signed ones"),
        ([0xff; 4], "in descending order"),
    ] {
        let input = expansion().0.into_iter().zip(mask.into_iter().cycle()).map(|(a, b)| a ^ b);
        let alpha = FieldOrdering(&parameters(), &Vec::from_iter(input)).unwrap();
        let sk = PrivateKey { alpha, ..key() }.to_bytes(&parameters());
        slips(&changed(|record| record.sk = sk), Step::ControlBits, words);
    }
}

#[test]
fn the_column_selection() {
    departs(&changed(|record| record.sk[C + 7] ^= 1), Step::ColumnSelection, true, "c is 0x01");
    for (named, real) in [(McEliece348864, McEliece348864f), (McEliece348864f, McEliece348864)] {
        let found = mismatch(Verifier::new(), &file(named, &first(real)));
        assert_eq!((found.step, found.consistent), (Some(Step::ColumnSelection), Some(true)));
        says(found, &format!("this is the key of {real};"));
    }
}

#[test]
fn with_no_heading_a_plain_key_is_not_taken_for_its_f_variant() {
    let (mut delta, mut c) = (first(McEliece348864), first(McEliece348864));
    delta.sk[..C].copy_from_slice(&first(McEliece348864f).sk[..C]);
    c.sk[C + 4] ^= 1;
    for (record, step) in [(delta, Step::Delta), (c, Step::ColumnSelection)] {
        let found = mismatch(Verifier::new(), &record.to_string());
        assert_eq!((found.set, found.field), (Some(McEliece348864), Some("sk")), "{found}");
        assert_eq!(found.step, Some(step));
    }
}

#[test]
fn the_goppa_polynomial() {
    let damaged = changed(|record| record.sk[G + 10] ^= 1);
    departs(&damaged, Step::GoppaPolynomial, false, "that of x^5");
    let padded = changed(|record| record.sk[G + 11] ^= 0x10);
    departs(&padded, Step::GoppaPolynomial, true, "x^5 has a bit set above its 12");
    // Roots in the support must not upset the diagnosis.
    departs(
        &changed(|record| record.sk[G..CONTROL].fill(0)),
        Step::GoppaPolynomial,
        false,
        "does not belong",
    );

    // A sound key pair on the right support, with another g.
    let (p, record) = (parameters(), RECORD.clone());
    let mut key = PrivateKey::from_bytes(&p, &record.sk).unwrap();
    let (plain, rng) = (Parameters { mu: 0, nu: 0, ..p.clone() }, &mut Drbg::new(&[0; 48]));
    let (pk, _, code) = std::iter::repeat_with(|| classic::Irreducible(&p, &request::<128>(rng)))
        .find_map(|g| classic::MatGen(&plain, &Code { g: g?, ..key.code(&p) }))
        .unwrap();
    key.g = code.g;
    let (ct, ss) = classic::Encap(&p, &pk, |bytes| rng.fill_bytes(bytes));
    let (pk, sk) = (classic::public_key_to_bytes(&pk), key.to_bytes(&p));
    let sound = Record { pk, sk, ct: ct.to_bytes(), ss: ss.into(), ..record };
    departs(&sound, Step::GoppaPolynomial, true, "Goppa polynomial");
}

#[test]
fn the_control_bits() {
    for byte in [CONTROL, S - 256] {
        departs(
            &changed(|record| record.sk[byte] ^= 1),
            Step::ControlBits,
            false,
            "another field ordering",
        );
    }
    // The three middle layers are networks on four items, which have 64 settings for 24 orders.
    let order = |record: &Record| PrivateKey::from_bytes(&parameters(), &record.sk).unwrap().alpha;
    let record = RECORD.clone();
    let settings = (1..64u8).map(|flips| {
        let mut other = record.clone();
        for (i, (layer, byte)) in
            [10, 11, 12].into_iter().flat_map(|l| [(l, 0), (l, 128)]).enumerate()
        {
            other.sk[CONTROL + 256 * layer + byte] ^= flips >> i & 1;
        }
        other
    });
    let other = settings.into_iter().find(|other| order(other) == order(&record)).unwrap();
    departs(&other, Step::ControlBits, true, "the right field ordering");
}

#[test]
fn the_rejection_string() {
    for byte in [S, 6491] {
        departs(
            &changed(|record| record.sk[byte] ^= 1),
            Step::RejectionString,
            true,
            "first 436 bytes",
        );
    }
}

#[test]
fn the_public_matrix() {
    departs(&changed(|record| record.pk[341] ^= 4), Step::PublicMatrix, false, "row 1, column 10");
    let reversed =
        changed(|record| record.pk.iter_mut().for_each(|byte| *byte = byte.reverse_bits()));
    departs(&reversed, Step::PublicMatrix, false, "reverse order");
}

#[test]
fn each_part_of_the_keys_in_each_packing() {
    for (pack, words) in PACKINGS {
        for (part, step) in [
            (0..C, Step::Delta),
            (C..G, Step::ColumnSelection),
            (G..CONTROL, Step::GoppaPolynomial),
            (CONTROL..S, Step::ControlBits),
            (S..6492, Step::RejectionString),
            (0..6492, Step::Encoding),
        ] {
            slips(&changed(|record| pack(&mut record.sk[part])), step, words);
        }
        slips(&changed(|record| pack(&mut record.pk)), Step::PublicMatrix, words);
        slips(&changed(|record| pack(&mut record.seed)), Step::Seeds, words);
    }
}

#[test]
fn other_layouts_of_g_and_of_the_matrix() {
    let highest_first = changed(|record| record.sk[G..CONTROL].as_chunks_mut::<2>().0.reverse());
    slips(&highest_first, Step::GoppaPolynomial, "coefficients are in reverse order");
    let beta = changed(|record| record.sk[G..CONTROL].copy_from_slice(&expansion().1));
    slips(&beta, Step::GoppaPolynomial, "it is β itself");
    let mirrored = changed(|record| {
        for pair in record.sk[G..CONTROL].as_chunks_mut().0 {
            *pair = (u16::from_le_bytes(*pair).reverse_bits() >> 4).to_le_bytes();
        }
    });
    slips(&mirrored, Step::GoppaPolynomial, "each coefficient has its 12 bits in reverse");
    let rows = changed(|record| record.pk.chunks_mut(340).for_each(<[u8]>::reverse));
    slips(&rows, Step::PublicMatrix, "each row of pk");
    let t = bits::from_bytes_lsb(&RECORD.pk);
    let columns = Vec::from_iter((0..2720).flat_map(|j| t[j..].iter().copied().step_by(2720)));
    slips(
        &changed(|record| record.pk = bits::to_bytes_lsb(&columns)),
        Step::PublicMatrix,
        "transposed",
    );
}

/// The network for π, as its layers, by someone who does not interleave its halves. With
/// `half_after_half`, the layers of the two halves are not even joined.
fn not_interleaved(pi: &[usize], half_after_half: bool) -> Vec<Vec<bool>> {
    let (all, half) = (classic::control_bits(pi), pi.len() / 2);
    if half == 1 {
        return vec![all];
    }
    let (first, last) = (&all[..half], &all[all.len() - half..]);
    let inner = |x: usize| pi[x ^ usize::from(last[x / 2])] / 2;
    let [even, odd] = [0, 1].map(|side| {
        let pi = Vec::from_iter((0..half).map(|j| inner(2 * j + side)));
        not_interleaved(&pi, half_after_half)
    });
    let middle = match half_after_half {
        true => [even, odd].concat(),
        false => even.into_iter().zip(odd).map(|(even, odd)| [even, odd].concat()).collect(),
    };
    [vec![first.into()], middle, vec![last.into()]].concat()
}

#[test]
fn each_slip_in_the_control_bits() {
    let alpha = Vec::from_iter(key().alpha.into_iter().map(usize::from));
    let right = bits::from_bytes_lsb(&RECORD.sk[CONTROL..S]);
    let (pi, mut inverse) = (classic::permutation(12, &right), vec![0; 4096]);
    pi.iter().enumerate().for_each(|(x, &y)| inverse[y] = x);
    let layers = Vec::from_iter(right.chunks(2048).map(Vec::from));
    let (mut reversed, mut swapped, mut flipped) = (layers.clone(), layers.clone(), layers);
    reversed.reverse();
    swapped.swap(4, 7);
    flipped[19][77] ^= true;
    for (found, words, layer) in [
        (classic::control_bits(&inverse), "they give the inverse permutation of π", 0),
        (classic::control_bits(&alpha), "α in place of π", 0),
        (reversed.concat(), "the layers are in reverse order", 0),
        (swapped.concat(), "in another order: [0, 1, 2, 3, 7, 5, 6, 4, 8,", 4),
        (not_interleaved(&pi, true).concat(), "not interleaved: all the layers of one", 1),
        (not_interleaved(&pi, false).concat(), "not interleaved: each layer has", 1),
        (flipped.concat(), "at switch 77", 19),
    ] {
        let found = bits::to_bytes_lsb(&found);
        let text = file(SET, &changed(|record| record.sk[CONTROL..S].copy_from_slice(&found)));
        let found = blames(&text, Step::ControlBits, words, false);
        says(found, &format!("the first layer that differs is layer {layer} "));
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Prefix(&'static [u8]),
    BigEndianOrdering,
    OtherG,
    UnreversedSupport,
}

/// The keys of record 0, from a whole key generation that has this fault.
fn generated(set: ParameterSet, fault: Fault) -> String {
    let p = Parameters::named(set.name()).unwrap();
    let mut delta: [u8; 32] = request(&mut Drbg::new(&RECORD.seed));
    let reversed = |list: &[u16]| Vec::from_iter(list.iter().map(|x| x.reverse_bits() >> 4));
    let support_of = |alpha: &[u16]| match fault {
        Fault::UnreversedSupport => reversed(alpha),
        _ => alpha.into(),
    };
    loop {
        let prefix = if let Fault::Prefix(prefix) = fault { prefix } else { &[64] };
        let mut output: [u8; 436 + 4 * 4096 + 128 + 32] = shake(&[prefix, &delta]);
        let (s, rest) = output.split_at_mut(436);
        let (for_alpha, rest) = rest.split_at_mut(4 * 4096);
        match fault {
            Fault::BigEndianOrdering => for_alpha.chunks_mut(4).for_each(<[u8]>::reverse),
            Fault::OtherG => rest[0] ^= 1,
            _ => {}
        }
        let mut alpha = FieldOrdering(&p, for_alpha).unwrap();
        let g = classic::Irreducible(&p, &rest[..128]).unwrap();
        let code = Code { field: p.field.clone(), g, support: support_of(&alpha[..p.n]) };
        if let Some((t, pivots, code)) = MatGen(&p, &code) {
            alpha[..p.n].copy_from_slice(&support_of(&code.support));
            let (c, s) = (PrivateKey::column_selection(&p, &pivots), bits::from_bytes_lsb(s));
            let sk = PrivateKey { delta, c, g: code.g, alpha, s }.to_bytes(&p);
            return file(set, &Record { pk: classic::public_key_to_bytes(&t), sk, ..first(set) });
        }
        delta = *rest.last_chunk().unwrap();
    }
}

/// Each of these faults also changes c in an `f` set, and the accepted attempt in a plain set.
#[test]
fn a_fault_is_blamed_and_not_what_follows_from_it() {
    for set in [McEliece348864, McEliece348864f] {
        for (fault, step, words) in [
            (Fault::Prefix(&[]), Step::Prg, "with its prefix missing"),
            (Fault::BigEndianOrdering, Step::ControlBits, "32-bit numbers as big-endian"),
            (Fault::OtherG, Step::GoppaPolynomial, "the first coefficient that differs"),
            (Fault::UnreversedSupport, Step::PublicMatrix, "π in place of α"),
        ] {
            blames(&generated(set, fault), step, words, false);
        }
    }
    blames(&generated(SET, Fault::Prefix(&[65])), Step::Prg, "the wrong prefix 65", false);
}
