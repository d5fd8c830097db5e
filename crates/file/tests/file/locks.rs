//! Locked keys, which ask only when they are needed, and only once.

use std::sync::Arc;
use std::{io, thread};

use nieder_file::{Ask, Effort, Encryptor, Error, KeyReader, Passphrase, Problem};

use crate::support::*;

const LOCKED: &str = include_str!("../../../../kat/standard/protected.key");
const FOR_LOCKED: &[u8] = include_bytes!("../../../../kat/standard/protected.age");

#[test]
fn a_locked_file_asks_once_for_all_threads_and_names() {
    let (reader, typist) = typing(&["wrong", "frozen sample"]);
    let [file, again] =
        ["k", "link"].map(|name| reader.identities_from(LOCKED.as_bytes(), name).unwrap());
    let keys = [file.identities(), identities(X25519)].concat();
    assert_opens(&keys, &encrypt(&encryptor(&keys[1..]), b"text")[..], b"text");
    assert!(file.is_locked() && file.keys().is_none() && typist.heard().is_empty());
    assert_eq!(keys[0].effort(), Effort::LockedFile);

    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| decrypt(&keys, FOR_LOCKED).1.unwrap());
        }
    });
    assert_eq!((keys[0].effort(), again.unlock().unwrap().identities.len()), (Effort::None, 1));
    assert!(again.locked_text().unwrap().unwrap().starts_with(b"# nieder secret key"));
    assert_eq!(typist.heard(), ["k 0", "k 1"]);
}

#[test]
fn a_failure_to_ask_is_kept_whole() {
    struct Broken;
    impl Ask for Broken {
        fn passphrase(&self, _: &str, _: u32) -> io::Result<Option<Passphrase>> {
            Err(io::Error::other(std::fmt::Error))
        }
    }
    let reader = KeyReader::default().asking(Arc::new(Broken));
    let keys = reader.identities_from(LOCKED.as_bytes(), "k").unwrap().identities();
    for _ in 0..2 {
        let error = decrypt(&keys, FOR_LOCKED).1.unwrap_err();
        let Error::Read(inner) = error.cause() else { panic!("{error}") };
        assert!(inner.get_ref().unwrap().is::<std::fmt::Error>());
    }
    // The locked file is itself a file under a passphrase, for which no key is unlocked.
    assert!(matches!(decrypt(&keys, LOCKED.as_bytes()).1, Err(Error::PassphraseNeeded)));
    assert_eq!(
        problem(&read_identities(LOCKED.as_bytes()).unwrap().unlock()),
        Some(&Problem::Locked)
    );
}

#[test]
fn text_around_the_lock_is_known() {
    let has_text = |text: &[u8]| read_identities(text).unwrap().has_text_around_lock();
    assert!(!saved_forms(LOCKED.as_bytes()).iter().any(|form| has_text(form)));
    for text in
        [format!("# mine\n{LOCKED}"), format!("{LOCKED}bob.pub"), LOCKED.replace('\n', "\n> ")]
    {
        assert!(has_text(text.as_bytes()));
    }
}

#[test]
fn a_locked_ssh_key_asks_only_for_its_own_files() {
    let (reader, typist) = typing(&["wrong"]);
    let text = include_str!("../../../cli/tests/commands/keys/ssh/ed25519-locked");
    let keys = reader.identities_from(text.as_bytes(), "id").unwrap().identities();
    let own = encrypt(&Encryptor::new(&[keys[0].recipient().unwrap()]).unwrap(), b"");
    assert_says(decrypt(&keys, &encrypt(&encryptor(&identities(X25519)), b"")[..]).1, "wrong key");
    assert!(typist.heard().is_empty() && keys[0].effort() == Effort::LockedSshKey);
    for _ in 0..2 {
        assert_says(decrypt(&keys, &own[..]).1, "id: wrong passphrase");
    }
    assert_eq!(typist.heard(), ["id 0", "id 1"]);
}
