//! All that follows from one seed, as nieder computes it or as someone else states it.

use nieder_kem::{Ciphertext, CompactKey, ParameterSet, SecretKey};
use nieder_reference::classic;
use rand_core::Rng;

use crate::drbg::{Drbg, SEED_LEN};
use crate::error::{Mismatch, Result};
use crate::sets::{Implementation, parameters};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Seed {
    /// It starts NIST's generator, which serves key generation and then encapsulation.
    Generator([u8; SEED_LEN]),
    /// The first δ, which gives keys only.
    Delta([u8; 32]),
}

impl Seed {
    pub(crate) fn first_delta(self) -> [u8; 32] {
        match self {
            Self::Generator(seed) => Drbg::new(&seed).request(),
            Self::Delta(delta) => delta,
        }
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Generator(seed) => seed,
            Self::Delta(delta) => delta,
        }
    }
}

/// Where only the keys count, `ct` and `ss` are empty.
#[derive(PartialEq, Eq)]
pub(crate) struct Values {
    pub(crate) count: u64,
    pub(crate) seed: Seed,
    pub(crate) pk: Vec<u8>,
    pub(crate) sk: Vec<u8>,
    pub(crate) ct: Vec<u8>,
    pub(crate) ss: Vec<u8>,
}

impl Values {
    pub(crate) fn keys(by: Implementation, set: ParameterSet, count: u64, seed: Seed) -> Self {
        let (pk, sk) = match by {
            Implementation::Fast => {
                let (pk, sk) = nieder_kem::generate_from_seed(set, &seed.first_delta());
                (pk.into_bytes(), sk.as_bytes().into())
            }
            Implementation::Reference => {
                let p = parameters(set);
                let (pk, sk) = classic::SeededKeyGen(&p, seed.first_delta());
                (classic::public_key_to_bytes(&pk), sk.to_bytes(&p))
            }
        };
        Self { count, seed, pk, sk, ct: Vec::new(), ss: Vec::new() }
    }

    pub(crate) fn whole(
        by: Implementation,
        set: ParameterSet,
        count: u64,
        seed: [u8; SEED_LEN],
    ) -> Self {
        let mut rng = Drbg::new(&seed);
        let [pk, sk, ct, ss] = match by {
            Implementation::Fast => {
                let (pk, sk) = nieder_kem::generate(set, &mut rng);
                let (ct, ss) = pk.encapsulate(&mut rng);
                [pk.into_bytes(), sk.as_bytes().into(), ct.as_bytes().into(), ss.as_bytes().into()]
            }
            Implementation::Reference => {
                let p = parameters(set);
                let (pk, sk) = classic::KeyGen(&p, |bytes| rng.fill_bytes(bytes));
                let (ct, ss) = classic::Encap(&p, &pk, |bytes| rng.fill_bytes(bytes));
                [classic::public_key_to_bytes(&pk), sk.to_bytes(&p), ct.to_bytes(), ss.into()]
            }
        };
        Self { count, seed: Seed::Generator(seed), pk, sk, ct, ss }
    }

    /// What `set` gives for the same seed, with the same fields.
    pub(crate) fn again(&self, by: Implementation, set: ParameterSet) -> Self {
        match self.seed {
            Seed::Generator(seed) if !self.ct.is_empty() => Self::whole(by, set, self.count, seed),
            seed => Self::keys(by, set, self.count, seed),
        }
    }

    /// `None` if the key or the ciphertext is malformed.
    pub(crate) fn decapsulate(
        &self,
        by: Implementation,
        set: ParameterSet,
        ct: &[u8],
    ) -> Option<[u8; 32]> {
        match by {
            Implementation::Fast => {
                let sk = SecretKey::from_bytes(set, &self.sk).ok()?;
                Some(*sk.decapsulate(&Ciphertext::from_bytes(set, ct).ok()?).ok()?.as_bytes())
            }
            Implementation::Reference => {
                let p = parameters(set);
                let sk = classic::PrivateKey::from_bytes(&p, &self.sk)?;
                Some(classic::Decap(&p, &classic::Ciphertext::from_bytes(&p, ct)?, &sk))
            }
        }
    }

    /// Checks that values which we computed go from sk and ct back to ss.
    pub(crate) fn check_decapsulation(&self, by: Implementation, set: ParameterSet) -> Result<()> {
        let opens = || self.decapsulate(by, set, &self.ct).is_some_and(|ss| ss[..] == self.ss);
        if self.ct.is_empty() || opens() {
            return Ok(());
        }
        let why = format!("is not what {set} decapsulates from sk and ct");
        Err(Mismatch::of_field("ss", why).in_record(self.count).in_this_build().into())
    }

    /// Whether the secret key holds a column selection that only an `f` set makes.
    pub(crate) fn selects_columns(&self) -> bool {
        self.sk.get(32..CompactKey::LEN).is_some_and(|c| c != u64::from(u32::MAX).to_le_bytes())
    }

    /// The values that count, by name.
    pub(crate) fn answers(&self) -> impl Iterator<Item = (&'static str, &[u8])> {
        let all = [("pk", &self.pk[..]), ("sk", &self.sk), ("ct", &self.ct), ("ss", &self.ss)];
        all.into_iter().take(if self.ct.is_empty() { 2 } else { 4 })
    }
}
