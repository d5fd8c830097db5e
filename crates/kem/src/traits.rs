//! The RustCrypto [`kem`] traits, for code that is generic over the KEM.
//!
//! The traits fix sizes at compile time, so each parameter set has a marker type here.
//!
//! ```
//! use nieder_kem::traits::McEliece348864f;
//! use nieder_kem::traits::kem::{Decapsulate, Encapsulate, Kem};
//!
//! let mut rng = rand::rng();
//! let (secret, public) = McEliece348864f::generate_keypair_from_rng(&mut rng);
//! let (ciphertext, sent) = public.encapsulate_with_rng(&mut rng);
//! assert_eq!(secret.decapsulate(&ciphertext), sent);
//! ```
//!
//! The 6960119 sets implement [`TryDecapsulate`] but not [`Decapsulate`], because a ciphertext with
//! a padding bit set is an error.
//!
//! # Conversions
//!
//! | type | `TryFrom` |
//! |---|---|
//! | [`EncapsulationKey`] | [`PublicKey`], `&[u8]` |
//! | [`DecapsulationKey`] | `&`[`SecretKey`], `&`[`CompactKey`] |
//!
//! None of them puts a key on the stack. This loads keys in the standard's encoding, for any set:
//!
//! ```
//! use nieder_kem::traits::{DecapsulationKey, EncapsulationKey, Marker, McEliece348864f};
//! use nieder_kem::{Error, SecretKey};
//!
//! fn load<K: Marker>(
//!     sk: &[u8],
//!     pk: &[u8],
//! ) -> Result<(DecapsulationKey<K>, EncapsulationKey<K>), Error> {
//!     Ok(((&SecretKey::from_bytes(K::SET, sk)?).try_into()?, pk.try_into()?))
//! }
//!
//! let (pk, sk) = nieder_kem::generate(McEliece348864f::SET, &mut rand::rng());
//! let (secret, public) = load::<McEliece348864f>(sk.as_bytes(), pk.as_bytes())?;
//! assert_eq!(public.as_ref(), pk.as_bytes());
//! # Ok::<(), Error>(())
//! ```

use alloc::vec::Vec;
use core::{fmt, marker::PhantomData};

use hybrid_array::{ArraySize, sizes};
pub use kem;
use kem::{
    Decapsulate, Decapsulator, Encapsulate, Generate, InvalidKey, Kem, Key, KeyExport, KeyInit,
    KeySizeUser, SharedKey, TryDecapsulate, TryKeyInit,
};
use rand_core::{CryptoRng, TryCryptoRng};
use zeroize::{ZeroizeOnDrop, Zeroizing};

use crate::{Ciphertext, CompactKey, Error, ParameterSet, PreparedKey, PublicKey, SecretKey};

mod sealed {
    pub trait Sealed {}
}

/// A parameter set as a type. Only this module's markers implement it.
pub trait Marker: Kem<SharedKeySize = sizes::U32> + sealed::Sealed {
    /// The set that this type stands for.
    const SET: ParameterSet;
    /// Bytes in a public key.
    type PublicKeySize: ArraySize;
}

fn check_set<K: Marker>(found: ParameterSet) -> Result<(), Error> {
    if found == K::SET { Ok(()) } else { Err(Error::WrongSet { expected: K::SET, found }) }
}

/// A public key of the set `K`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncapsulationKey<K>(PublicKey, PhantomData<K>);

impl<K> AsRef<[u8]> for EncapsulationKey<K> {
    fn as_ref(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

/// Checks the length and the padding bits, and copies the key to the heap.
impl<K: Marker> TryFrom<&[u8]> for EncapsulationKey<K> {
    type Error = Error;

    fn try_from(bytes: &[u8]) -> Result<Self, Error> {
        PublicKey::from_bytes(K::SET, bytes)?.try_into()
    }
}

/// Checks the set. A key that owns its bytes is not copied.
impl<K: Marker, B: Into<Vec<u8>>> TryFrom<PublicKey<B>> for EncapsulationKey<K> {
    type Error = Error;

    fn try_from(key: PublicKey<B>) -> Result<Self, Error> {
        check_set::<K>(key.set)?;
        Ok(Self(PublicKey::from_bytes(K::SET, key.bytes.into())?, PhantomData))
    }
}

impl<K: Marker> KeySizeUser for EncapsulationKey<K> {
    type KeySize = K::PublicKeySize;
}

impl<K: Marker> TryKeyInit for EncapsulationKey<K> {
    fn new(key: &Key<Self>) -> Result<Self, InvalidKey> {
        Self::try_from(key.as_slice()).map_err(|_| InvalidKey)
    }
}

impl<K: Marker> KeyExport for EncapsulationKey<K> {
    /// The trait returns the whole key by value, which takes megabytes of stack.
    /// [`as_ref`](AsRef::as_ref) gives the same bytes without a copy.
    fn to_bytes(&self) -> Key<Self> {
        Key::<Self>::try_from(self.as_ref()).expect("the marker has its set's sizes")
    }
}

impl<K: Marker> Encapsulate for EncapsulationKey<K> {
    type Kem = K;

    fn encapsulate_with_rng<R>(&self, rng: &mut R) -> (kem::Ciphertext<K>, SharedKey<K>)
    where
        R: CryptoRng + ?Sized,
    {
        let (ciphertext, secret) = self.0.encapsulate(rng);
        let ciphertext = ciphertext.as_bytes().try_into().expect("the marker has its set's sizes");
        (ciphertext, (*secret.as_bytes()).into())
    }
}

/// A key pair of the set `K`. [`KeyInit`] and [`KeyExport`] take and give its 32-byte seed.
pub struct DecapsulationKey<K> {
    secret: SecretKey,
    prepared: PreparedKey,
    public: EncapsulationKey<K>,
}

impl<K: Marker> DecapsulationKey<K> {
    fn from_pair((public, secret): (PublicKey, SecretKey)) -> Self {
        Self { prepared: secret.prepare(), secret, public: EncapsulationKey(public, PhantomData) }
    }

    fn from_seed(seed: &[u8; 32]) -> Self {
        Self::from_pair(crate::generate_from_seed(K::SET, seed))
    }

    fn open(&self, ciphertext: &[u8]) -> Result<SharedKey<K>, Error> {
        let secret = self.prepared.decapsulate(&Ciphertext::from_bytes(K::SET, ciphertext)?)?;
        Ok((*secret.as_bytes()).into())
    }
}

/// Checks the set and every byte. The traits want the public key at hand, so this takes as long as
/// [`SecretKey::public_key`].
impl<K: Marker> TryFrom<&SecretKey> for DecapsulationKey<K> {
    type Error = Error;

    fn try_from(key: &SecretKey) -> Result<Self, Error> {
        check_set::<K>(key.set())?;
        Ok(Self::from_pair((key.public_key()?, key.clone())))
    }
}

/// Checks the set, and that key generation accepts δ and selects c.
impl<K: Marker> TryFrom<&CompactKey> for DecapsulationKey<K> {
    type Error = Error;

    fn try_from(key: &CompactKey) -> Result<Self, Error> {
        check_set::<K>(key.set())?;
        // Without this check, a δ that is not accepted would lead on to some other key.
        key.public_key()?;
        Ok(Self::from_seed(key.seed()))
    }
}

impl<K: Marker> fmt::Debug for DecapsulationKey<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        K::SET.debug_key(f, "DecapsulationKey")
    }
}

impl<K> ZeroizeOnDrop for DecapsulationKey<K> {}

impl<K: Marker> KeySizeUser for DecapsulationKey<K> {
    type KeySize = sizes::U32;
}

impl<K: Marker> KeyInit for DecapsulationKey<K> {
    fn new(seed: &Key<Self>) -> Self {
        Self::from_seed(&seed.0)
    }
}

impl<K: Marker> KeyExport for DecapsulationKey<K> {
    fn to_bytes(&self) -> Key<Self> {
        (*self.secret.seed()).into()
    }
}

impl<K: Marker> Generate for DecapsulationKey<K> {
    fn try_generate_from_rng<R: TryCryptoRng + ?Sized>(rng: &mut R) -> Result<Self, R::Error> {
        let mut seed = Zeroizing::new([0; 32]);
        rng.try_fill_bytes(&mut *seed)?;
        Ok(Self::from_seed(&seed))
    }
}

impl<K: Marker<EncapsulationKey = EncapsulationKey<K>>> Decapsulator for DecapsulationKey<K> {
    type Kem = K;

    fn encapsulation_key(&self) -> &EncapsulationKey<K> {
        &self.public
    }
}

macro_rules! decapsulation {
    (unpadded $set:ident) => {
        impl Decapsulate for DecapsulationKey<$set> {
            fn decapsulate(&self, ciphertext: &kem::Ciphertext<$set>) -> SharedKey<$set> {
                self.open(ciphertext).expect("without padding, only the length can be wrong")
            }
        }
    };
    (padded $set:ident) => {
        impl TryDecapsulate for DecapsulationKey<$set> {
            type Error = Error;

            fn try_decapsulate(
                &self,
                ciphertext: &kem::Ciphertext<$set>,
            ) -> Result<SharedKey<$set>, Error> {
                self.open(ciphertext)
            }
        }
    };
}

macro_rules! markers {
    ($($public:ident $ciphertext:ident $padding:ident: $($set:ident)*;)*) => {$($(
        #[doc = concat!("[`ParameterSet::", stringify!($set), "`] as a [`Kem`].")]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $set;

        impl sealed::Sealed for $set {}

        impl Marker for $set {
            const SET: ParameterSet = ParameterSet::$set;
            type PublicKeySize = sizes::$public;
        }

        impl Kem for $set {
            type DecapsulationKey = DecapsulationKey<Self>;
            type EncapsulationKey = EncapsulationKey<Self>;
            type SharedKeySize = sizes::U32;
            type CiphertextSize = sizes::$ciphertext;
        }

        decapsulation!($padding $set);

        const _: () = {
            use hybrid_array::typenum::Unsigned;
            assert!(sizes::$public::USIZE == $set::SET.public_key_len());
            assert!(sizes::$ciphertext::USIZE == $set::SET.ciphertext_len());
        };
    )*)*};
}

markers! {
    U261120  U96  unpadded: McEliece348864    McEliece348864f;
    U261120  U128 unpadded: McEliece348864pc  McEliece348864pcf;
    U524160  U156 unpadded: McEliece460896    McEliece460896f;
    U524160  U188 unpadded: McEliece460896pc  McEliece460896pcf;
    U1044992 U208 unpadded: McEliece6688128   McEliece6688128f;
    U1044992 U240 unpadded: McEliece6688128pc McEliece6688128pcf;
    U1047319 U194 padded:   McEliece6960119   McEliece6960119f;
    U1047319 U226 padded:   McEliece6960119pc McEliece6960119pcf;
    U1357824 U208 unpadded: McEliece8192128   McEliece8192128f;
    U1357824 U240 unpadded: McEliece8192128pc McEliece8192128pcf;
}
