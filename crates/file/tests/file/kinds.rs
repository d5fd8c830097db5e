//! Kinds of recipient and identity from outside the crate.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use nieder_file::internal::{self, OtherKeys, RecipientList};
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

fn recipient(key: &str) -> Recipient {
    identities(key)[0].recipient().unwrap()
}

#[test]
fn a_second_thread_checks_keys_as_the_first_does() {
    let keys = [pair(1).1, pair(2).1];
    let read = |text: &str| {
        let mut list = RecipientList::new(None).with_helper(true);
        list.add_file(&mut text.as_bytes(), &mut ()).map(|()| list.finish().unwrap())
    };
    let text = format!("{}\n{}\n", keys[0], keys[1]);
    assert!(read(&text).unwrap().iter().map(|key| key.public_key().unwrap()).eq(&keys));
    for line in [2, 3000, text.lines().count() - 3] {
        let mut lines: Vec<_> = text.lines().collect();
        lines.swap(line, line + 1);
        assert_says(read(&lines.join("\n")), "does not match its fingerprint");
    }
}

#[test]
fn the_released_types_keep_their_auto_traits() {
    fn sent<T: Send + Sync + Unpin>() {}
    fn shared<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn cloned<T: Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    cloned::<(Recipient, Identity, Encryptor, PublicKey, SecretKey, Passphrase, KeyStore)>();
    cloned::<(FileInfo, Format, StanzaKind, KeyKind, Fingerprint, FileKind)>();
    shared::<(Decryptor<&[u8]>, Writer<Vec<u8>>)>();
    shared::<(IdentityFile, ProtectedKeys, Contents)>();
    sent::<(Error, Reader<&[u8]>)>();
}

#[test]
fn another_kind_writes_several_stanzas_and_asks_its_user_once() {
    let to = [Recipient::new(Halves(&[])), recipient(X25519)];
    let file = encrypt(&Encryptor::new(&to).unwrap(), b"text");
    let (user, unanswered) = (Arc::new(User::default()), Identity::new(Halves(&[])));
    let token = [unanswered.clone().asking(user.clone())];
    let decryptor = Decryptor::new(&file[..]).unwrap();
    assert!(!internal::is_for(&decryptor, &identities(POST_QUANTUM)).unwrap());
    assert!(internal::is_for(&decryptor, &token).unwrap());
    assert_eq!(written(|out| decryptor.decrypt(&token, out)), b"text");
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
    let class = |name: &str| StanzaKind::Other(name.into()).is_post_quantum();
    assert_eq!(["ssh-rsa", "ssh-ed25519", "p256tag", "piv-p256"].map(class), [Some(false); 4]);
    assert_eq!(["mlkem768p256tag", "unheard-of"].map(class), [Some(true), None]);
}

/// Records what it is given.
#[derive(Default)]
struct Hook(Vec<String>, Option<PublicKey>);

impl OtherKeys for Hook {
    fn recipient(&mut self, text: &str, _: Option<u64>) -> Result<Option<Recipient>, Error> {
        self.0.push(text.into());
        Ok(Some(Recipient::new(Halves(&[]))))
    }

    fn identity(&mut self, text: &str) -> Result<Identity, Error> {
        self.0.push(text.into());
        Ok(Identity::new(Halves(&[])))
    }

    fn find(&mut self, _: Fingerprint) -> Result<Option<PublicKey>, Error> {
        Ok(self.1.clone())
    }
}

#[test]
fn the_hook_gets_the_keys_of_other_programs() {
    let plugin = String::from_utf8(internal::bech32_encode("age1pq1x1", b"k").to_vec()).unwrap();
    let decoy = r#"no-pty,command="echo \" ssh-rsa AAAAdecoy # x""#;
    let list = format!("{decoy} ssh-ed25519 AAAAreal a#b\nsk-x\tAAAAb\n{plugin} # token\n");
    let mut hook = Hook::default();
    RecipientList::new(None).add_file(&mut list.as_bytes(), &mut hook).unwrap();
    assert_eq!(hook.0, ["ssh-ed25519 AAAAreal a#b", "sk-x\tAAAAb", &plugin]);
    for (line, words) in [
        ("cert-authority ssh-rsa AAAAa", "certificate authority"),
        ("example.org ssh-rsa AAAAa", "not in a format"),
        ("ssh-rsa AAAAa,ssh-rsa AAAAb", "more than one key"),
    ] {
        assert_says(RecipientList::new(None).add_file(&mut line.as_bytes(), &mut hook), words);
    }

    let block = "-----BEGIN RSA PRIVATE KEY-----\nA: b\n\nAAAA\n-----END RSA PRIVATE KEY-----\n";
    let file = format!("{}{X25519}\nAGE-PLUGIN-X-1QQ\n", block.replace('\n', " \r\n"));
    let mut hook = Hook::default();
    let keys = internal::read_identities(&mut file.as_bytes(), &mut hook).unwrap();
    assert!(matches!(keys, IdentityFile::Plain(keys) if keys.len() == 3));
    assert_eq!(hook.0, [block, "AGE-PLUGIN-X-1QQ"]);
    assert!(internal::resembles_secret_key(file.as_bytes(), false));
    assert!(!internal::resembles_secret_key(block.as_bytes(), true));
}

#[test]
fn missing_keys_are_named_together_and_the_limit_comes_early() {
    let keys = [1, 2, 3].map(|seed| pair(seed).1);
    let names = keys.each_ref().map(|key| key.fingerprint().short_name());
    let (mut list, mut hook) = (RecipientList::new(None), Hook(vec![], Some(keys[1].clone())));
    list.add_file(&mut names.join("\n").as_bytes(), &mut hook).unwrap();
    list.add_text(&names[0], &mut hook).unwrap();
    let missing = list.finish().unwrap_err();
    let missing = Vec::from_iter(missing.iter().map(|name| (name.line, name.fingerprint)));
    assert_eq!(missing, [(Some(1), keys[0].fingerprint()), (Some(3), keys[2].fingerprint())]);

    let mut list = RecipientList::new(None);
    (0..limits::RECIPIENTS).for_each(|_| list.add(keys[0].clone().into()).unwrap());
    assert_says(list.add(keys[0].clone().into()), "over the limit");
}

#[test]
fn a_repeated_name_is_loaded_once() {
    /// Gives its key only once.
    struct Once(Option<PublicKey>);
    impl OtherKeys for Once {
        fn find(&mut self, _: Fingerprint) -> Result<Option<PublicKey>, Error> {
            Ok(Some(self.0.take().expect("the key is loaded already")))
        }
    }
    let (key, folder) = (pair(1).1, tempfile::tempdir().unwrap());
    let (name, store) = (key.fingerprint().short_name(), KeyStore::new(folder.path()));
    let mut list = RecipientList::new(None);
    list.add_text(&format!("{name}\n{name}"), &mut Once(Some(key.clone()))).unwrap();
    assert_eq!(list.finish().unwrap().len(), 2);

    let (path, mut list) = (store.import(&key).unwrap(), RecipientList::new(Some(&store)));
    list.add_text(&name, &mut ()).unwrap();
    std::fs::write(path, "no key").unwrap();
    list.add_text(&name, &mut ()).unwrap();
    assert!(list.finish().unwrap().iter().map(Recipient::public_key).eq([Some(&key); 2]));
}
