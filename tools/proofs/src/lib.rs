//! The kernels, and one entry for each claim about them.
//!
//! Most kernels are private to their crates. So the product's own source files are modules here too,
//! and are compiled as they are for a release.

extern crate alloc;

macro_rules! product {
    ($($name:ident = $path:literal,)*) => {$(
        #[allow(unused)]
        #[macro_use]
        #[path = $path]
        mod $name;
    )*};
}

product! {
    sliced = "../../../crates/algebra/src/sliced/mod.rs",
    basis = "../../../crates/algebra/src/basis.rs",
    berlekamp = "../../../crates/algebra/src/berlekamp.rs",
    conversion = "../../../crates/algebra/src/conversion.rs",
    decoder = "../../../crates/algebra/src/decoder.rs",
    fft = "../../../crates/algebra/src/fft.rs",
    field = "../../../crates/algebra/src/field.rs",
    split = "../../../crates/algebra/src/split.rs",
    array = "../../../crates/kem/src/array.rs",
    encode = "../../../crates/kem/src/encode.rs",
    params = "../../../crates/kem/src/params.rs",
    permutation = "../../../crates/kem/src/permutation/mod.rs",
}

use bytemuck::{cast_slice, cast_slice_mut};
use nieder_simd::{Backend, Block, Simd, dispatch, transpose_8x8};

use array::{Array, address_mask};
pub use decoder::Decoder;
use fft::Fft;
pub use field::Field;
pub use params::ParameterSet;
use permutation::{Direction, Permute};
use sliced::Sliced;
use split::{Scalar, Scalars, Split};

macro_rules! list {
    ([] $($name:ident::$token:ident($target:meta) $needs:tt;)*) => {
        /// The name of every back end, and the bytes in its vectors.
        pub const BACKENDS: [(&str, usize); [$(stringify!($name)),*].len()] =
            [$((stringify!($name), <nieder_simd::token::$token as nieder_simd::Bits>::BYTES)),*];
    };
}

nieder_simd::back_ends!([list]);

/// What to run. The output's blocks beyond the result serve as scratch.
#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    /// From the slices a, b and c, the slices a·b by `mul_by`, a·b by `scale_by`, c + a·b and a².
    Products,
    /// From a slice, its inverses.
    Inverse,
    /// From a block of low bytes, one of high bytes and one that starts with a scalar, the bytes of
    /// the products: by `times_within`, and again by `times`.
    SplitProducts,
    /// From 512 elements, their slice.
    Pack,
    /// From a slice, its 512 elements.
    Unpack,
    /// `transpose_8x8` of one word.
    Transpose,
    /// From so many coefficients, the slices of their polynomial's values.
    Evaluate(usize),
    /// From the slices of values, the slice of their power sums.
    PowerSums,
    /// From the control bits and then 2^m bits, those bits in field order or in code order.
    Benes { to_field: bool },
    /// From a block for each 512 bits of an error vector, one more, and a public key, the syndrome.
    Syndrome(ParameterSet),
    /// From two blocks of lanes with so many bits, the smaller lanes and the larger ones.
    Order(usize),
    /// From two blocks, `swap` of the first by this distance, and their `blend` by its address bit.
    Moves(usize),
}

/// One call of a kernel.
pub struct Job<'a> {
    pub backend: &'a str,
    pub kernel: Kernel,
    /// The degree of the field.
    pub m: usize,
    pub input: &'a [Block],
    pub output: &'a mut [Block],
}

/// Runs the job on its back end.
pub extern "C" fn run(job: &mut Job) {
    let mut turns = Backend::in_turn();
    turns.find(|backend| backend.name() == job.backend).expect("the processor has the back end");
    let (m, bytes) = (job.m, cast_slice::<_, u8>(job.input));
    match job.kernel {
        Kernel::Transpose => job.output[0].set_word(0, transpose_8x8(job.input[0].word(0))),
        Kernel::Benes { to_field } => {
            let (control, word) = job.input.split_at((2 * m - 1) << (m - 10));
            let mut bits = Array::new(size_of_val(word));
            bits.copy_from_slice(word);
            let direction = if to_field { Direction::ToField } else { Direction::ToCode };
            cast_slice::<_, u8>(control).permute(direction, &mut bits);
            job.output.copy_from_slice(&bits);
        }
        Kernel::Syndrome(set) => {
            let code = set.code();
            let (error, key) = bytes.split_at(64 * (code.n.div_ceil(Block::BITS) + 1));
            let syndrome = &mut cast_slice_mut(job.output)[..code.syndrome_len()];
            encode::encode(code, &key[..set.public_key_len()], error, syndrome);
        }
        kernel => dispatch!(|s| generic(s, kernel, Field::new(m), job.input, job.output)),
    }
}

#[inline(always)]
fn generic<S: Simd>(s: S, kernel: Kernel, field: Field, input: &[Block], output: &mut [Block]) {
    let f = Sliced::new(s, field);
    // Vector `part` of block `index`.
    let at = |index: usize, part: usize| index * S::PARTS + part;
    match kernel {
        Kernel::Products => {
            let [a, b, c] = [0, 1, 2].map(|index| &input[f.at(index)]);
            let ([set, scaled, sum, square], factor) = f.split(output);
            f.expand(factor, a);
            f.mul_by(set, factor, b);
            scaled.copy_from_slice(b);
            f.scale_by(scaled, factor);
            sum.copy_from_slice(c);
            f.mul_add_by(sum, factor, b);
            square.copy_from_slice(a);
            f.square(square);
        }
        Kernel::Inverse => {
            let ([inverse], factor) = f.split(output);
            f.invert(inverse, input, factor);
        }
        Kernel::SplitProducts => {
            let mut scalar = Scalar::zero(s);
            Scalars::new(s, field).set(&mut scalar, input[2].word(0) as u16);
            for part in 0..S::PARTS {
                let x = Split::<S>([s.vectors(input)[part], s.vectors(input)[at(1, part)]]);
                let within = match f.m {
                    12 => x.times_within::<12>(s, scalar.multiplier()),
                    _ => x.times_within::<13>(s, scalar.multiplier()),
                };
                let halves = [within.0, x.times(s, scalar.multiplier()).0];
                for (index, &half) in halves.as_flattened().iter().enumerate() {
                    s.vectors_mut(output)[at(index, part)] = half;
                }
            }
        }
        Kernel::Pack => f.pack(output, cast_slice(input)),
        Kernel::Unpack => f.unpack(cast_slice_mut(output), input),
        Kernel::Evaluate(len) => {
            let (values, scratch) = output.split_at_mut(f.m << (f.m - 9));
            Fft::new(s, field).evaluate(values, &cast_slice(input)[..len], scratch);
        }
        Kernel::PowerSums => Fft::new(s, field).power_sums(output, &mut input.to_vec()),
        Kernel::Order(_) | Kernel::Moves(_) => {
            for part in 0..S::PARTS {
                let (a, b) = (s.vectors(input)[part], s.vectors(input)[at(1, part)]);
                let output = s.vectors_mut(output);
                [output[part], output[at(1, part)]] = match kernel {
                    Kernel::Order(32) => s.order::<32>(a, b),
                    Kernel::Moves(by) => {
                        [s.swap(a, by), s.blend(address_mask(s, by.ilog2() as usize, 0), a, b)]
                    }
                    _ => s.order::<64>(a, b),
                };
            }
        }
        _ => unreachable!("`run` takes the kernels that choose their own back end"),
    }
}

/// A fault for the controls: one wrong bit, for one value of the input's first 32 bits.
pub extern "C" fn rare_fault(job: &mut Job) {
    job.output[0].bytes_mut()[0] ^= u8::from(job.input[0].word(0) as u32 == 0x0103_0206);
}

/// Another, which is linear. So it gets past the methods' tests of form, to their comparisons.
pub extern "C" fn linear_fault(job: &mut Job) {
    job.output[0].bytes_mut()[0] ^= job.input[0].bytes()[0] & 1;
}
