//! Kinds of recipient and identity from outside the crate.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use nieder_file::*;

use crate::support::*;

/// Stands in for a token. It keeps the file key in two halves, and wants a PIN to join them.
struct Halves(&'static [&'static str]);

impl Wrap for Halves {
    fn wrap_key(&self, key: &FileKey, _: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels), Error> {
        let halves = key.as_bytes().chunks(8).map(|half| Stanza::new("half", &["x"], half));
        Ok((halves.collect::<Result<_, _>>()?, self.0.iter().map(|&label| label.into()).collect()))
    }

    fn type_name(&self) -> String {
        "halves".into()
    }
}

impl Unwrap for Halves {
    fn unwrap_key(&self, all: &[Stanza], user: &Arc<dyn Ask>) -> Result<Option<FileKey>, Error> {
        user.ask("PIN", true).ok_or(Error::Foreign("no PIN".into()))?;
        let halves = all.iter().filter(|stanza| stanza.name() == "half");
        Ok(Vec::from_iter(halves.flat_map(Stanza::body).copied()).as_array().map(FileKey::new))
    }

    fn type_name(&self) -> String {
        "halves".into()
    }
}

#[derive(Default)]
struct User(AtomicUsize);

impl Ask for User {
    fn ask(&self, _: &str, _: bool) -> Option<Zeroizing<String>> {
        self.0.fetch_add(1, Ordering::Relaxed);
        Some(String::from("1234").into())
    }
}

#[test]
fn a_second_thread_checks_keys_as_the_first_does() {
    let key = pair(1).1;
    for threads in [1, 2] {
        let read = |text: &str| {
            KeyReader::default().threads(threads).recipients_from(text.as_bytes(), "-".as_ref())
        };
        let text = key.to_string();
        assert_eq!(PublicKey::of(&read(&text).unwrap()[0]).unwrap(), key);
        for line in [2, 3000, text.lines().count() - 4] {
            let mut lines: Vec<_> = text.lines().collect();
            lines.swap(line, line + 1);
            assert_says(read(&lines.join("\n")), "does not match its fingerprint");
        }
    }
}

#[test]
fn the_public_types_can_go_to_other_threads() {
    fn sent<T: Send + Sync + Unpin>() {}
    fn cloned<T: Clone + Send + Sync + Unpin>() {}
    cloned::<(Recipient, Identity, Encryptor, PublicKey, SecretKey, Passphrase, KeyStore)>();
    cloned::<(FileInfo, Format, KeyKind, Fingerprint, Kind, KeyReader, IdentityFile)>();
    sent::<(Decryptor<&[u8]>, Unlocked<&[u8]>, Writer<Vec<u8>>, Contents, Error, Reader<&[u8]>)>();
}

#[test]
fn another_kind_writes_several_stanzas_and_asks_its_user_once() {
    let to = [Recipient::new(Halves(&[])), recipient(X25519)];
    let file = encrypt(&Encryptor::new(&to).unwrap(), b"text");
    let (user, unanswered) = (Arc::new(User::default()), Identity::new(Halves(&[])));
    let token = [unanswered.clone().asking(user.clone())];
    let unlocked = Decryptor::new(&file[..]).unwrap().unlock(&token).unwrap();
    assert_eq!(written(|out| unlocked.decrypt(out)), b"text");
    assert_eq!(user.0.load(Ordering::Relaxed), 1);

    let both = [unanswered, identities(X25519).remove(0)];
    assert_says(decrypt(&both[..1], &file[..]).1, "no PIN");
    assert_opens(&both, &file[..], b"text");
}

#[test]
fn labels_that_only_wrapping_shows_decide_before_any_output() {
    for (labels, other, words) in [
        (&["postquantum"][..], POST_QUANTUM, None),
        (&["postquantum"], X25519, Some("quantum computer")),
        (&[], POST_QUANTUM, Some("quantum computer")),
        (&["postquantum", "own"], POST_QUANTUM, Some("labels differ")),
    ] {
        let to = Encryptor::new(&[Recipient::new(Halves(labels)), recipient(other)]).unwrap();
        let mut file = Vec::new();
        let result = to.encrypt(&b""[..], &mut file);
        assert_eq!(file.is_empty(), words.is_some());
        words.into_iter().zip([result]).for_each(|(words, result)| assert_says(result, words));
    }
    let passphrase = Recipient::from(Passphrase::new("p").unwrap());
    assert_says(Encryptor::new(&[passphrase.clone(), passphrase]), "must be the only");
}

#[test]
fn a_header_that_could_not_be_read_is_not_written() {
    struct Fixed(Vec<Stanza>);
    impl Wrap for Fixed {
        fn wrap_key(&self, _: &FileKey, _: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels), Error> {
            Ok((self.0.clone(), Labels::new()))
        }
        fn type_name(&self) -> String {
            "fixed".into()
        }
    }
    let stanza = |name, words: &[&str], len| Stanza::new(name, words, &vec![0; len]).unwrap();
    for (stanzas, words) in [
        (vec![], "no stanza"),
        (vec![stanza("X25519", &["AA"], 32)], "malformed"),
        (vec![stanza("scrypt", &[&"A".repeat(22), "1"], 32)], "must be the only"),
        (vec![stanza("x", &[], 0); limits::RECIPIENTS], "number of recipients"),
        (vec![stanza("x", &[], limits::HEADER_LEN)], "size of the header"),
    ] {
        let to = Encryptor::new(&[recipient(X25519), Recipient::new(Fixed(stanzas))]).unwrap();
        assert_says(to.encrypt(&b""[..], &mut [0; 0][..]), words);
    }
    for word in ["", "a b", "a\n", "é"] {
        assert_says(Stanza::new("x", &[word], &[]), "printable ASCII");
    }
}

#[test]
fn the_stanzas_of_ssh_and_tags_are_classed() {
    let class = |names: &str| {
        let stanzas = String::from_iter(names.split(' ').map(|name| format!("-> {name}\n\n")));
        let file = format!("age-encryption.org/v1\n{stanzas}--- {}\n{:16}", "A".repeat(43), "");
        Decryptor::new(file.as_bytes()).unwrap().info().is_post_quantum()
    };
    let mixes = ["mlkem768p256tag x-grease", "mlkem768p256tag x", "x ssh-rsa"];
    assert_eq!(mixes.map(class), [Some(true), None, Some(false)]);
    assert_eq!(["ssh-rsa", "ssh-ed25519", "p256tag", "piv-p256"].map(class), [Some(false); 4]);
    assert_eq!(["mlkem768p256tag", "unheard-of"].map(class), [Some(true), None]);
}

#[test]
fn a_header_and_a_recipient_tell_their_kinds() {
    let to = [pair(1).1.into(), recipient(POST_QUANTUM)];
    let file = encrypt(&Encryptor::new(&to).unwrap(), b"");
    let info = Decryptor::new(&file[..]).unwrap().info().clone();
    let names = Vec::from_iter(info.recipients.iter().map(RecipientInfo::to_string));
    assert_eq!(names, ["nieder-v1 mceliece348864f", "mlkem768x25519"]);
    assert_eq!((info.is_post_quantum(), info.work_factor), (Some(true), None));
    let others = [recipient(X25519), Recipient::new(Halves(&[]))];
    assert!(to.iter().chain(&others).map(Recipient::is_post_quantum).eq([
        Some(true),
        Some(true),
        Some(false),
        None
    ]));
}

#[test]
fn the_search_goes_by_effort_and_past_failures() {
    struct Costly(Effort, Arc<std::sync::Mutex<Vec<Effort>>>);
    impl Unwrap for Costly {
        fn unwrap_key(&self, _: &[Stanza], _: &Arc<dyn Ask>) -> Result<Option<FileKey>, Error> {
            self.1.lock().unwrap().push(self.0);
            Err(Error::UnsupportedKey(format!("{:?}", self.0)))
        }
        fn type_name(&self) -> String {
            "costly".into()
        }
        fn effort(&self) -> Effort {
            self.0
        }
    }
    let (tried, key) = (Arc::default(), identities(X25519));
    let efforts = [Effort::LockedFile, Effort::None, Effort::Plugin, Effort::LockedSshKey];
    let costly = efforts.map(|effort| Identity::new(Costly(effort, Arc::clone(&tried))));
    let file = encrypt(&encryptor(&key), b"text");
    assert_opens(&[&costly[..], &key].concat(), &file[..], b"text");
    assert_says(decrypt(&costly, &file[..]).1, "None is not supported");
    let order =
        [Effort::None, Effort::None, Effort::LockedSshKey, Effort::Plugin, Effort::LockedFile];
    assert_eq!(*tried.lock().unwrap(), order);
}
