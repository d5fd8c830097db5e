//! The built-in ways to wrap a file key: one module for each type of stanza.

pub(crate) mod mlkem;
pub(crate) mod nieder;
pub(crate) mod scrypt;
pub(crate) mod x25519;

use chacha20poly1305::{AeadInOut, ChaCha20Poly1305, KeyInit};

use crate::{Error, FileKey, Key, Result, Stanza};

/// The body of every known stanza: the encrypted file key, then its tag. A body of any other
/// length is refused unread, since a longer one could be made to open under many keys.
type Body = [u8; 32];

/// A stanza of a known type whose form has been checked.
trait Wrapped: Sized {
    const NAME: &str;

    fn parse(arguments: &[&str], body: Body) -> Option<Self>;

    /// `None` for a stanza of another type, and an error for a malformed one of this type.
    fn of(stanza: &Stanza) -> Result<Option<Self>> {
        if stanza.name() != Self::NAME {
            return Ok(None);
        }
        // No known stanza has as many arguments as this.
        let arguments: Vec<&str> = stanza.arguments().take(4).collect();
        let parsed = stanza.body().try_into().ok().and_then(|body| Self::parse(&arguments, body));
        let malformed = || Error::damaged_header(format!("its {} stanza is malformed", Self::NAME));
        parsed.map(Some).ok_or_else(malformed)
    }
}

impl Stanza {
    /// Refuses a malformed stanza of a type that is built in.
    pub fn check(&self) -> Result<()> {
        if !nieder::names_later_set(self) {
            nieder::Hybrid::of(self)?;
        }
        mlkem::Share::of(self).and(x25519::Share::of(self)).and(scrypt::Salted::of(self)).map(drop)
    }
}

/// The first file key that `attempt` gets from a stanza of its type, or its first error.
fn first_key<'a, W: Wrapped>(
    stanzas: impl IntoIterator<Item = &'a Stanza>,
    attempt: impl Fn(W) -> Result<Option<FileKey>>,
) -> Result<Option<FileKey>> {
    let attempt = |stanza| W::of(stanza)?.map_or(Ok(None), &attempt);
    stanzas.into_iter().map(attempt).find_map(Result::transpose).transpose()
}

/// The nonce is zero: every wrap key is used once.
fn seal(wrap_key: &Key, file_key: &FileKey) -> Body {
    let mut body = Body::default();
    let (sealed, tag) = body.split_at_mut(16);
    sealed.copy_from_slice(file_key.as_bytes());
    let cipher = ChaCha20Poly1305::new((&**wrap_key).into());
    let made = cipher.encrypt_inout_detached(&Default::default(), &[], sealed.into());
    tag.copy_from_slice(&made.expect("16 bytes are below ChaCha20's limit"));
    body
}

fn open(wrap_key: &Key, body: &Body) -> Option<FileKey> {
    let mut file_key = FileKey::new(body.first_chunk()?);
    let (sealed, tag) = ((&mut file_key.0[..]).into(), body.last_chunk::<16>()?.into());
    let cipher = ChaCha20Poly1305::new((&**wrap_key).into());
    cipher.decrypt_inout_detached(&Default::default(), &[], sealed, tag).ok()?;
    Some(file_key)
}
