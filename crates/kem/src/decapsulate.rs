//! The reference's `Decode` (§7.4) and `Decap` (§8.6).

use nieder_algebra::{Decoder, Field};
use nieder_secret::{Buffer, ct};

use crate::array::Array;
use crate::params::SEED_LEN;
use crate::permutation::{Direction, Permute};
use crate::secret::differ;
use crate::{Ciphertext, ParameterSet, SharedSecret, hash};

/// All that decapsulation needs, apart from the field ordering.
pub(crate) struct Trapdoor {
    pub(crate) set: ParameterSet,
    decoder: Decoder,
    rejection: Buffer<u8>,
}

impl Trapdoor {
    pub(crate) fn new(set: ParameterSet, g: &[u16], rejection: &[u8]) -> Self {
        let decoder = Decoder::new(Field::new(set.code().m), g);
        Self { set, decoder, rejection: Buffer::from_slice(rejection) }
    }

    /// `ciphertext` is of this set.
    pub(crate) fn decapsulate(
        &self,
        ordering: &(impl Permute + ?Sized),
        ciphertext: &Ciphertext,
    ) -> SharedSecret {
        let code = self.set.code();
        let (syndrome, confirmation) = ciphertext.as_bytes().split_at(code.syndrome_len());

        // The public matrix starts with I, so the syndrome followed by zeros has that syndrome.
        let mut word = Array::new(code.q() / 8);
        word.bytes_mut()[..syndrome.len()].copy_from_slice(syndrome);
        ordering.permute(Direction::ToField, &mut word);
        let mut accepted = self.decoder.decode(&mut word);
        ordering.permute(Direction::ToCode, &mut word);

        // The decoder vouches for t errors in the whole field, but only n elements are the support.
        let (error, outside) = word.bytes_mut().split_at_mut(code.error_len());
        accepted &= !ct::nonzero(outside.iter().fold(0, |any, byte| any | byte).into());
        if self.set.has_confirmation() {
            let mut expected = Buffer::new(SEED_LEN);
            hash::confirmation(error, &mut expected);
            accepted &= !differ(&expected, confirmation);
        }

        let keep = ct::opaque(accepted) as u8;
        for (e, s) in error.iter_mut().zip(self.rejection.iter()) {
            *e = s ^ ((*e ^ s) & keep);
        }
        SharedSecret::derive(keep & 1, error, ciphertext.as_bytes())
    }
}
