//! §9.2.10: a private key stores a permutation of 2^m items as the control bits of a Beneš network.
//!
//! The network has 2m − 1 layers of 2^(m−1) switches. A switch swaps two items if its bit is set,
//! and those of successive layers are 1, 2, 4, … 2^(m−1), … 4, 2, 1 places apart. Many settings
//! give the same permutation. The standard's is that of Bernstein's *Verified fast formulas for
//! control bits for permutation networks* (2020).

/// §9.2.10: what the network makes of the list 0, 1, … 2^m − 1.
pub fn permutation(m: usize, control_bits: &[bool]) -> Vec<usize> {
    let mut pi: Vec<usize> = (0..1 << m).collect();
    for (layer, bits) in control_bits.chunks(1 << (m - 1)).enumerate() {
        let gap = 1 << layer.min(2 * m - 2 - layer);
        let switches = (0..1 << m).filter(|x| x & gap == 0);
        for (x, &bit) in switches.zip(bits) {
            if bit {
                pi.swap(x, x + gap);
            }
        }
    }
    pi
}

/// §9.2.10: the bits that make the network compute π.
///
/// Write π = F ∘ M ∘ L, where F and L are the first and last layers, and M keeps the even places
/// apart from the odd. Then M is two networks of half the size, interleaved.
pub fn control_bits(pi: &[usize]) -> Vec<bool> {
    let half = pi.len() / 2;
    if half == 1 {
        return vec![pi[0] == 1];
    }
    let mut pi_inverse = vec![0; pi.len()];
    pi.iter().enumerate().for_each(|(x, &y)| pi_inverse[y] = x);

    // Two items that share a switch, in the first layer or the last, must cross different halves.
    // So x, its neighbour's neighbour, and the rest of that cycle cross the same half. Each cycle
    // takes the half in which its least member starts.
    let XbackXforth = |x: usize| pi[pi_inverse[x ^ 1] ^ 1];
    let mut cyclemin = vec![usize::MAX; pi.len()];
    for least in 0..pi.len() {
        let mut x = least;
        while cyclemin[x] > least {
            cyclemin[x] = least;
            x = XbackXforth(x);
        }
    }

    let first: Vec<bool> = (0..half).map(|j| cyclemin[2 * j] % 2 == 1).collect();
    let F = |x: usize| x ^ usize::from(first[x / 2]);
    let last: Vec<bool> = (0..half).map(|k| F(pi[2 * k]) % 2 == 1).collect();
    let L = |x: usize| x ^ usize::from(last[x / 2]);
    let M = |x| F(pi[L(x)]);

    let [even, odd] =
        [0, 1].map(|e| control_bits(&(0..half).map(|j| M(2 * j + e) / 2).collect::<Vec<_>>()));
    let middle = even.into_iter().zip(odd).flat_map(|(even, odd)| [even, odd]).collect();
    [first, middle, last].concat()
}
