//! The two files of a new key.

use std::io::Write;
use std::path::Path;

use nieder_file::{Decryptor, Encryptor, KeyReader, Passphrase, PublicKey, SecretKey, Zeroizing};
use nieder_shell::keys::User;
use nieder_shell::output::{Content, Output, Target};
use nieder_shell::{Context, Error, Result};

pub(crate) const NEVER_REPLACED: &str =
    "keygen never replaces a key: give another name with -o, or move the old key away";

pub(crate) struct Pair {
    pub(crate) secret: Zeroizing<Vec<u8>>,
    pub(crate) public: Vec<u8>,
}

impl Pair {
    /// A bad pair would lose every file that is encrypted to it. So these very bytes are read back,
    /// and the one file has to open what is encrypted to the other.
    pub(crate) fn checked(
        secret: &SecretKey,
        public: &PublicKey,
        lock: Option<&Passphrase>,
    ) -> Result<Self> {
        // With this much room the secret never moves.
        let mut pair = Self { secret: Vec::with_capacity(4096).into(), public: Vec::new() };
        public.write(&mut pair.public)?;
        match lock {
            Some(passphrase) => secret.write_protected(&mut *pair.secret, passphrase),
            None => secret.write(&mut *pair.secret),
        }?;
        match pair.trial(lock) {
            Ok(true) => Ok(pair),
            _ => Err(Error::new("the new key failed a trial encryption, so nothing was written")
                .hint("this machine's memory or processor may be at fault")),
        }
    }

    fn trial(&self, lock: Option<&Passphrase>) -> Result<bool> {
        const TEXT: &[u8] = b"a trial of the new key";
        let reader = KeyReader::default().asking(User::new(lock.cloned()));
        let (mut file, mut text) = (Vec::new(), Vec::new());
        let to = reader.recipients_from(&self.public[..], "-".as_ref())?;
        Encryptor::new(&to)?.allow_insecure(true).encrypt(TEXT, &mut file)?;
        let keys = reader.identities_from(&self.secret[..], "the new key")?;
        Decryptor::new(&file[..])?.decrypt(&keys.identities(), &mut text)?;
        Ok(text == TEXT)
    }
}

/// Writes a file that replaces nothing, for the caller to finish.
pub(crate) fn write_new(path: &Path, bytes: &[u8], private: bool, cx: &Context) -> Result<Output> {
    let target = Target::new(Some(path), Content::Text).if_exists(NEVER_REPLACED);
    let mut output = cx.create(if private { target.private() } else { target })?;
    output.write_all(bytes)?;
    Ok(output)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_that_do_not_belong_together_fail_the_trial() {
        for kind in ["mceliece348864f", "paper-256-4"] {
            let [(secret, public), (_, other)] =
                [(); 2].map(|()| SecretKey::generate(kind.parse().unwrap()).unwrap());
            assert!(Pair::checked(&secret, &public, None).is_ok());
            assert!(Pair::checked(&secret, &other, None).is_err());
        }
    }
}
