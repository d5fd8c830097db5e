//! Lists and folders: no key goes unused, and none is used that is not meant.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fs, io};

use nieder_age::KeyBlock;
use nieder_file::{
    Decryptor, Encryptor, Error, KeyReader, KeyStore, Problem, PublicKey, Recipient, Source, limits,
};
use sha3::{Digest, Sha3_256};

use crate::support::*;

const SSH: &str = include_str!("../../../cli/tests/commands/keys/ssh/ed25519.pub").trim_ascii_end();
const ECDSA: &str = include_str!("../../../cli/tests/commands/keys/ssh/ecdsa.pub");

fn count(list: &str) -> Result<usize, Error> {
    read_list(list.as_bytes()).map(|all| all.len())
}

fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// A reader that records the names of the files which it opens.
fn recording() -> (KeyReader, impl Fn() -> Vec<String>) {
    let opened = Arc::new(Mutex::new(Vec::new()));
    let record = Arc::clone(&opened);
    let reader = KeyReader::default().opener(move |path| {
        let file = fs::File::open(path)?;
        record.lock().unwrap().push(path.file_name().unwrap().to_str().unwrap().to_owned());
        Ok(Box::new(file))
    });
    (reader, move || {
        let mut names = std::mem::take(&mut *opened.lock().unwrap());
        names.sort();
        names
    })
}

fn ours(all: Vec<Recipient>) -> Vec<PublicKey> {
    all.iter().map(|key| PublicKey::of(key).unwrap()).collect()
}

#[test]
fn every_option_of_sshd_may_stand_before_a_key() {
    let options = r#"agent-forwarding command="a,b" environment="A=b" from="*" no-agent-forwarding
        no-port-forwarding no-pty no-touch-required no-user-rc no-X11-forwarding permitlisten="1"
        permitopen="h:1" port-forwarding principals="a" pty restrict touch-required tunnel="0"
        user-rc verify-required no-verify-required X11-forwarding"#;
    for option in options.split_whitespace() {
        assert_eq!(count(&format!("{option} {SSH}\nrestrict,{option}\t{SSH}")).unwrap(), 2);
    }
    let decoy = r#"no-pty,command="echo \" ssh-rsa AAAAdecoy # x""#;
    let all = read_list(format!("{decoy} {SSH} a#b").as_bytes()).unwrap();
    assert!(all.len() == 1 && SSH.starts_with(&all[0].to_string()));
    assert_says(count(&format!("cert-authority {SSH}")), "certificate authority");
}

#[test]
fn an_expired_key_is_refused() {
    let with = |time: &str| count(&format!("restrict,expiry-time=\"{time}\" {SSH}"));
    for time in ["99991231", "240002291200", "99991231235959Z"] {
        assert_eq!(with(time).unwrap(), 1);
    }
    for time in ["20200101", "19690101Z", "202402291200z", "20251231235959"] {
        assert_eq!(problem(&with(time)), Some(&Problem::Expired), "{time}");
    }
    for time in
        ["", "9999", "99991301", "99990001", "21000229", "999912312400", "9999123+", "9999123112"]
    {
        assert_eq!(problem(&with(time)), Some(&Problem::BadExpiry), "{time}");
    }
}

#[test]
fn other_forms_of_ssh_keys_are_named() {
    assert_eq!(problem(&count(&format!("host.example {SSH}"))), Some(&Problem::SshPrefix));
    let ssh2 = "---- BEGIN SSH2 PUBLIC KEY ----\nComment: \"c\"\nAAAAC3Nz\n---- END SSH2 PUBLIC KEY ----\n";
    assert_eq!(problem(&count(ssh2)), Some(&Problem::Ssh2Form));
    let putty = "PuTTY-User-Key-File-3: ssh-ed25519\nEncryption: none\n";
    assert_eq!(problem(&read_identities(putty.as_bytes())), Some(&Problem::PuttyForm));
}

#[test]
fn an_unusable_key_is_left_out_only_in_the_way_of_age() {
    let list = format!("{SSH}\n{ECDSA}");
    assert_says(count(&list), "line 2: an SSH key of type ecdsa");
    let (reader, typist) = typing(&[]);
    let all = reader.lists_like_age(true).recipients_from(list.as_bytes(), Path::new("team"));
    assert_eq!(all.unwrap().len(), 1);
    assert!(typist.heard()[0].starts_with("team: line 2 is left out: an SSH key of type ecdsa"));
}

#[test]
fn lines_that_cat_has_joined_are_named() {
    let (age, block) = (recipient(X25519).to_string(), pair(1).1.to_string());
    for first in [format!("{SSH} bob@host"), "# Bob".into(), format!("{age} # Bob")] {
        for second in [SSH, &age, &block] {
            assert_says(
                count(&format!("{age}\n{first}{second}\n")),
                "line 2: a key stands inside a comment",
            );
        }
    }
    assert_eq!(problem(&count(&format!("{SSH},{SSH}"))), Some(&Problem::JoinedLines));
    let commented = format!(
        "#{age}\n# old: {SSH}\n# sk-ssh-ed25519@openssh.com AAAAG\n# was={age}\n# page1\n{age}"
    );
    assert_eq!(count(&commented).unwrap(), 1);
}

#[test]
fn a_key_after_a_lone_carriage_return_in_a_comment_is_no_recipient() {
    let (age, block) = (recipient(X25519).to_string(), pair(1).1.to_string());
    let like_age = KeyReader::default().lists_like_age(true);
    for key in [SSH, &age, &block] {
        for list in [
            format!("{age}\n# old\r{key}"),
            format!("# old\r\r{key}\n{age}"),
            format!("{age} # Bob\r{key}\r\n"),
        ] {
            assert_eq!(problem(&count(&list)), Some(&Problem::KeyAfterCarriageReturn));
            assert_says(like_age.recipients_from(list.as_bytes(), Path::new("-")), "a lone CR");
        }
        for ending in ["\r", "\r\n", "\r\r\n"] {
            assert_eq!(count(&format!("{age}\n# Bob\n{key}\n").replace('\n', ending)).unwrap(), 2);
        }
    }
}

#[test]
fn a_folder_leaves_no_public_key_out() {
    let ((secret, a), b) = (pair(1), pair(2).1.to_string());
    let secret = String::from_utf8(written(|out| secret.write(out))).unwrap();
    let (name, a) = (a.fingerprint().short_name(), a.to_string());
    let read = |other: (&str, &str)| {
        let team = folder(&[("a.PUB", &a), other]);
        KeyReader::default().read_recipients(&[Source::List(team.path())]).map(|all| all.len())
    };
    assert_eq!(read(("b.pub", &b)).unwrap(), 2);
    for harmless in [
        ("README.md", &b[..]),
        ("a.key", &secret),
        ("notes", "hello"),
        ("list", &name),
        ("a.pub~", &a),
    ] {
        assert_eq!(read(harmless).unwrap(), 1, "{}", harmless.0);
    }
    for unused in [("b.pub.txt", &b[..]), (".b.pub", &b), ("carol", SSH), ("dan.txt", ECDSA)] {
        assert_says(
            read(unused),
            &format!("{}: this holds a public key that would go unused", unused.0),
        );
    }
    let empty = folder(&[]);
    let read = |source| KeyReader::default().read_recipients(&[source]);
    assert_eq!(problem(&read(Source::List(empty.path()))), Some(&Problem::NoPubFile));
    assert_eq!(problem(&read(Source::Argument(empty.path()))), Some(&Problem::Folder));
}

#[test]
fn each_key_is_opened_once_and_through_the_opener() {
    let keys = [1, 2, 3, 4].map(|seed| pair(seed).1);
    let (texts, names) = (
        keys.each_ref().map(PublicKey::to_string),
        keys.each_ref().map(|key| key.fingerprint().short_name()),
    );
    let home = folder(&[("default.pub", &texts[0])]);
    let store = KeyStore::new(home.path());
    let imported = store.import(&keys[1]).unwrap();
    let (first, second) =
        (names[..3].join("\n"), [&names[3][..], &names[2], &names[1], &names[1]].join("\n"));
    let team = folder(&[
        ("c.pub", &texts[2]),
        ("d.pub", &texts[3]),
        ("first", &first),
        ("second", &second),
    ]);
    let (reader, opened) = recording();
    let reader = reader.store(store).threads(1);
    let read =
        |name| ours(reader.read_recipients(&[Source::List(&team.path().join(name))]).unwrap());

    assert_eq!(read("first"), keys[..3]);
    assert_eq!(read("second"), [3, 2, 1, 1].map(|at| keys[at].clone()));
    assert_eq!(read("c.pub"), keys[2..3]);
    let mut expected = [
        "c.pub",
        "d.pub",
        "default.pub",
        "first",
        "second",
        imported.file_name().unwrap().to_str().unwrap(),
    ];
    expected.sort();
    assert_eq!(opened(), expected);
}

#[test]
fn missing_keys_are_named_together_and_the_limit_comes_early() {
    let keys = [1, 2, 3].map(|seed| pair(seed).1);
    let names = keys.each_ref().map(|key| key.fingerprint().short_name());
    let team = folder(&[
        ("list", &names.join("\n")),
        ("b.pub", &keys[1].to_string()),
        ("c.pub", "no key"),
    ]);
    let (list, (reader, opened)) = (team.path().join("list"), recording());
    let result =
        reader.read_recipients(&[Source::List(&list), Source::Argument(names[0].as_ref())]);
    let Some(Problem::NotImported(missing)) = problem(&result) else { panic!("{result:?}") };
    let missing = missing.iter().map(|name| (name.place.as_ref().unwrap().1, name.fingerprint));
    assert!(missing.eq([(1, keys[0].fingerprint()), (3, keys[2].fingerprint())]));

    assert_eq!(opened(), ["b.pub", "c.pub", "list"]);
    assert_says(
        reader.read_recipients(&[Source::List(&list); limits::RECIPIENTS + 1]),
        "over the limit",
    );
    assert!(opened().is_empty());
}

#[test]
fn many_keys_keep_their_order_on_any_number_of_threads() {
    let keys = [1, 2, 3, 4, 5].map(|seed| pair(seed).1);
    let team = folder(&[]);
    for (at, key) in keys.iter().enumerate() {
        fs::write(team.path().join(format!("{at}.pub")), key.to_string()).unwrap();
    }
    for threads in 0..4 {
        let all =
            KeyReader::default().threads(threads).read_recipients(&[Source::List(team.path())]);
        assert_eq!(ours(all.unwrap()), keys);
    }
}

#[test]
fn a_damaged_or_quoted_key_among_many_is_read_as_it_would_be_alone() {
    let keys = [1, 2, 3, 4].map(|seed| pair(seed).1);
    let [a, b, c, d] = keys.each_ref().map(PublicKey::to_string);
    let read = |c: &str| {
        let team = folder(&[("a.pub", &a), ("b.pub", &b), ("c.pub", c), ("d.pub", &d)]);
        KeyReader::default().read_recipients(&[Source::List(team.path())])
    };
    assert_eq!(ours(read(&format!("> {}", c.replace('\n', "\n> "))).unwrap()), keys);
    let line = c.lines().nth(100).unwrap();
    let error = read(&c.replacen(line, &"A".repeat(64), 1)).unwrap_err().to_string();
    assert!(error.contains("c.pub") && error.contains("fingerprint"), "{error}");
}

#[test]
fn keys_that_are_hashed_side_by_side_get_their_own_fingerprints() {
    // Every length around two blocks of SHA3-256, in groups of every size.
    let files = Vec::from_iter((0..300).map(|len| {
        let text = [&b"nieder-pub-v1 kind\n"[..], &vec![len as u8; len * 7 % 300]].concat();
        [&text[..], &Sha3_256::digest(&text)].concat()
    }));
    for group in (1..=9).flat_map(|size| files.chunks(size)) {
        let blocks = KeyBlock::read_many(group.iter().map(|file| Ok(&file[..])));
        let found = blocks.into_iter().map(|block| block.unwrap().parts().2.0);
        assert!(found.eq(group.iter().map(|file| *file.last_chunk().unwrap())));
    }
    let mut damaged = files[40].clone();
    damaged[30] ^= 1;
    let blocks =
        KeyBlock::read_many([&files[1], &damaged, &files[2]].map(|f| Ok(&f[..])).into_iter());
    assert!(blocks.iter().map(Result::is_ok).eq([true, false, true]));
}

#[test]
fn a_line_may_be_the_path_of_a_key() {
    let (keys, age) = ([1, 2].map(|seed| pair(seed).1), recipient(X25519).to_string());
    let store = folder(&[
        ("a.pub", &keys[0].to_string()),
        ("b b.pub", SSH),
        ("c.pub", &keys[1].to_string()),
        ("list.pub", "a.pub"),
    ]);
    let (list, (reader, opened)) = (store.path().join("prod/list"), recording());
    fs::create_dir(list.parent().unwrap()).unwrap();
    let read = |text: &str| {
        fs::write(&list, text).unwrap();
        reader.read_recipients(&[Source::List(&list)])
    };
    let all = read(&format!("../a.pub # Ada\n{age}\r\n../b b.pub\n{SSH} x.pub\n")).unwrap();
    assert_eq!(PublicKey::of(&all[0]).unwrap(), keys[0]);
    assert_eq!(Vec::from_iter(all[..3].iter().map(Recipient::name)), ["a.pub", &age, "b b.pub"]);
    assert!(all.len() == 4 && all[3].name().ends_with(" x.pub"));
    assert_eq!(
        ours(read("../c.pub\n../prod/../a.pub").unwrap()),
        [1, 0].map(|at| keys[at].clone())
    );
    assert_eq!(opened(), ["a.pub", "b b.pub", "c.pub", "list", "list"]);

    assert_says(read("../a.pub\nnone.pub"), "list: line 2: ");
    assert_says(read("../list.pub"), "list.pub: line 1: a path may stand only in");
    assert_says(read(&format!("Hello,\n../c.pub\n{}", keys[0])), "more than one key");
    assert_eq!(ours(read(&format!("$ cat a.pub\n{}", keys[0])).unwrap()), keys[..1]);
}

#[test]
fn each_recipient_has_a_name() {
    let [found, whole] = [1, 2].map(|seed| pair(seed).1);
    let key = SSH.split(' ').take(2).collect::<Vec<_>>().join(" ");
    let list = format!(
        "{}\n{whole}\n{key} bob at home\n{key}\n{}",
        found.fingerprint().short_name(),
        recipient(POST_QUANTUM)
    );
    let team = folder(&[("ada.pub", &found.to_string()), ("list", &list)]);
    let all =
        KeyReader::default().read_recipients(&[Source::List(&team.path().join("list"))]).unwrap();
    let start = format!("{}...", &recipient(POST_QUANTUM).to_string()[..80]);
    let names = ["ada.pub", &whole.fingerprint().short_name(), "bob at home", &key, &start];
    assert_eq!(Vec::from_iter(all.iter().map(Recipient::name)), names);
}

#[test]
fn a_stanza_shows_the_tag_of_its_ssh_key() {
    let token = "age1tag1qt8lw0ual6avlwmwatk888yqnmdamm7xfd0wak53ut6elz5c4swx2yqdj4e";
    let all = read_list(format!("{SSH}\n{token}\n{}", recipient(X25519)).as_bytes()).unwrap();
    let file = encrypt(&Encryptor::new(&all).unwrap(), b"");
    let stanzas = Decryptor::new(&file[..]).unwrap().info().recipients.clone();
    assert_eq!(stanzas[0].tag, all[0].tag());
    let lengths = [Some(6), Some(6), None];
    assert!(all.iter().map(|key| key.tag().map(|tag| tag.len())).eq(lengths));
    assert!(stanzas.iter().map(|stanza| stanza.tag.as_ref().map(String::len)).eq(lengths));
}

#[test]
fn a_key_file_may_stop_being_clean_anywhere() {
    let key = pair(1).1;
    let text = key.to_string();
    for line in [0, 1, 900, 1100, 5000, text.lines().count() - 1] {
        let mut lines = Vec::from_iter(text.lines().map(String::from));
        lines[line] += "\n\n# checked";
        let (text, reader) = (lines.join("\n"), KeyReader::default());
        let team = folder(&[("a.pub", &text)]);
        assert_eq!(ours(reader.read_recipients(&[Source::List(team.path())]).unwrap())[0], key);
        assert_eq!(read_public(text.as_bytes()).unwrap(), key);
    }
}

#[test]
fn the_default_key_needs_only_its_secret_half() {
    let (secret, public) = pair(1);
    let home =
        folder(&[("default.key", str::from_utf8(&written(|out| secret.write(out))).unwrap())]);
    let reader = KeyReader::default().store(KeyStore::new(home.path()));
    assert_eq!(reader.find(public.fingerprint()).unwrap(), Some(public));
    assert_eq!(reader.find(pair(2).1.fingerprint()).unwrap(), None);
}

#[test]
fn a_failure_of_the_opener_is_kept_whole() {
    let reader = KeyReader::default().opener(|_| Err(io::Error::other(std::fmt::Error)));
    let path = PathBuf::from("k");
    for error in [
        reader.read_identities(&path).unwrap_err(),
        reader.read_recipients(&[Source::Argument(&path)]).unwrap_err(),
    ] {
        let Error::Read(inner) = error.cause() else { panic!("{error}") };
        assert!(
            inner.get_ref().unwrap().is::<std::fmt::Error>()
                && error.to_string().starts_with("k: ")
        );
    }
}
