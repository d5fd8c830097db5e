//! Public keys, recipient lists, secret keys and passphrase files.
#![no_main]

use std::io;

use nieder_file::{
    Contents, Decryptor, Effort, Encryptor, Fingerprint, Identity, KeyKind, Kind, ParameterSet,
    Recipient, SecretKey, Source, classify, classify_argument, passphrase,
};
use nieder_fuzz::age::{KEY_LINES, bech32, identities, inspect, reader};
use nieder_fuzz::{accepted, find, kat, pem, pick, rng, seed, stretched, trickle, utf16, written};
use sha3::{Digest, Sha3_256};

nieder_fuzz::target!();

/// The data is the file.
const FILE: u8 = 0;
/// The data is a public key's first line and key. It gets its fingerprint and PEM.
const PUBLIC: u8 = 1;
/// The data is the contents of a Bech32 line. It gets a prefix and its checksum.
const LINE: u8 = 2;

const PREFIXES: [&str; 8] = [
    "age-plugin-nieder-",
    "nieder-paper-key-",
    "age-secret-key-",
    "age-secret-key-pq-",
    "age",
    "age1pq",
    "age1nieder",
    "age1other",
];
const XWING_KEY_LEN: usize = 1216;

fn seeds() -> Vec<Vec<u8>> {
    let (secret, public) =
        SecretKey::generate_with_rng(KeyKind::Paper { n: 256, t: 2 }, &mut rng()).unwrap();
    let mut files = vec![kat("standard/default.key"), KEY_LINES.join("\n").into()];
    files.push(written(|out| secret.write(out)).unwrap());
    files.push(written(|out| public.write(out)).unwrap());
    files.push(public.fingerprint().short_name().into());
    for key in identities(KEY_LINES[..2].join("\n").as_bytes()) {
        files.push(format!("{}\n", key.recipient().unwrap()).into());
    }
    files.push([&files[3][..], b"# a list\r\n", &files[5]].concat());
    files.push([&b"Hello,\nmy key:\n"[..], &files[3], b"Bye\n"].concat());
    files.extend([b"paper-300-3".into(), public.fingerprint().to_string().into()]);
    files.push(utf16(&files[3], u16::to_le_bytes));
    files.extend([kat("standard/protected.key"), b"\xef\xbb\xbfpassphrase\r\n".into()]);

    let typed = KEY_LINES[0].as_bytes().chunks(5).collect::<Vec<_>>().join(&b" \n"[..]);
    files.extend([typed, KEY_LINES.join(",").into(), files[5].trim_ascii().repeat(2)]);
    files.push(b"no-pty,command=\"a \\\" b\" ssh-rsa AAAAB3 c".into());
    files.push(b"expiry-time=\"20991231Z\" ssh-rsa AAAAB3 c\n# d\r../e.pub\n".into());
    files.push(secret.in_groups().to_vec());
    files.push(b"-----BEGIN PRIVATE KEY-----\nAAAA\n-----END PRIVATE KEY-----\n".into());

    let mut seeds: Vec<_> = files.iter().map(|file| seed(&[FILE, 0xff], file)).collect();
    seeds.push(seed(&[PUBLIC, 0], seed(b"nieder-pub-v1 paper-256-2\n", [0; 480])));
    let (secret, public) =
        SecretKey::generate_with_rng(KeyKind::Paper { n: 100, t: 3 }, &mut rng()).unwrap();
    for file in [written(|out| secret.write(out)), written(|out| public.write(out))] {
        seeds.push(seed(&[FILE, 0xff], file.unwrap()));
    }
    seeds.push(seed(&[LINE, 1], seed(&[2, 0, 100, 3], [9; 64])));
    seeds.push(seed(&[PUBLIC, 0xff], b"nieder-pub-v1 mceliece348864\n\x01"));
    let standard = [&[1, 1][..], &[9; 32], &[0xff; 4], &[0; 68]].concat();
    let contents = [standard, seed(&[1, 8, 2], [9; 64]), vec![9; 32], vec![1; XWING_KEY_LEN]];
    for (prefix, index) in (0..).zip([0, 1, 2, 2, 2, 3, 2, 2]) {
        seeds.push(seed(&[LINE, prefix], &contents[index]));
    }
    seeds
}

fn check(data: &[u8]) -> Option<()> {
    let (&[mode, choice], data) = data.split_first_chunk()?;
    let file = match mode {
        PUBLIC => public_key_file(data, choice == 0xff)?,
        LINE => bech32(pick::<&str>(&PREFIXES, choice), data).into(),
        _ => data.to_vec(),
    };
    let open = || trickle(&file, choice);

    let list = |step| accepted(reader().recipients_from(trickle(&file, step), "-".as_ref()));
    let recipients = list(choice);
    assert_eq!(recipients.as_deref().map(lines), list(!choice).as_deref().map(lines));
    let secret = accepted(reader().identities_from(open(), "keys"));
    let keys = secret.as_ref().and_then(|file| file.keys());
    assert!(keys.is_none() || classify(&file) >= Kind::OtherPrivateKey);
    match (accepted(inspect(&file)), &recipients, keys) {
        (Some(Contents::Recipients(found)), Some(all), None) => {
            assert_eq!(lines(&found), lines(all))
        }
        (Some(Contents::Identities(found)), None, Some(all)) => {
            assert_eq!(found.identities.len(), all.identities.len());
            check_identity(&all.identities[0]);
        }
        (None | Some(Contents::Encrypted(..)), None, None) => {}
        // A text with armor in it may hold a public key too.
        (None | Some(Contents::Encrypted(..)), Some(_), None)
            if matches!(classify(&file), Kind::Armored | Kind::ArmorInText) => {}
        disagreement => panic!("{disagreement:?}"),
    }
    if let Some(recipients) = recipients {
        check_recipients(&recipients, (mode == LINE).then_some(&file));
    }

    if let Some(passphrase) = accepted(passphrase::read(open())) {
        assert_eq!(passphrase::read(&file[..]).unwrap(), passphrase);
    }
    if let Ok(text) = str::from_utf8(&file) {
        if classify_argument(text) != Kind::Other {
            accepted(reader().read_recipients(&[Source::Argument(text.as_ref())]));
        }
        accepted(text.parse::<Recipient>());
        accepted(text.parse::<Identity>());
        if let Some(kind) = accepted(text.parse::<KeyKind>()) {
            assert_eq!(kind.to_string().parse::<KeyKind>().unwrap(), kind);
        }
        if let Some(fingerprint) = accepted(text.parse::<Fingerprint>()) {
            assert_eq!(fingerprint.to_string().parse::<Fingerprint>().unwrap(), fingerprint);
        }
    }
    Some(())
}

/// With `stretch`, a standard key is repeated to the length that its set calls for.
fn public_key_file(data: &[u8], stretch: bool) -> Option<Vec<u8>> {
    let mut bytes = data.to_vec();
    if stretch {
        let (line, key) = data.split_at(find(data, b"\n")? + 1);
        let set: ParameterSet =
            str::from_utf8(line).ok()?.split_whitespace().nth(1)?.parse().ok()?;
        bytes = seed(line, stretched(key, set.public_key_len() + XWING_KEY_LEN));
    }
    bytes.extend(Sha3_256::digest(&bytes));
    Some(pem("NIEDER PUBLIC KEY", &bytes))
}

fn lines(recipients: &[Recipient]) -> String {
    recipients.iter().map(|key| format!("{key}\n")).collect()
}

fn check_recipients(recipients: &[Recipient], line: Option<&Vec<u8>>) {
    let text = lines(recipients);
    assert_eq!(lines(&reader().recipients_from(text.as_bytes(), "-".as_ref()).unwrap()), text);
    assert!(line.is_none_or(|line| line == text.trim().as_bytes()));
    if is_plugin(&recipients[0].type_name()) {
        return;
    }
    let encryptor = Encryptor::new(&recipients[..1]).unwrap().allow_insecure(true).threads(1);
    if let Some(file) = accepted(written(|out| encryptor.encrypt(&b"text"[..], out))) {
        assert!(Decryptor::new(&file[..]).is_ok());
    }
}

fn check_identity(identity: &Identity) {
    let Some(key) = SecretKey::of(identity) else {
        let recipient =
            accepted(identity.recipient()).filter(|_| !is_plugin(&identity.type_name()));
        // A locked SSH key would ask for its passphrase.
        let (Some(recipient), Effort::None) = (recipient, identity.effort()) else { return };
        let encryptor = Encryptor::new(&[recipient]).unwrap();
        let file = written(|out| encryptor.encrypt(&b"text"[..], out)).unwrap();
        let identities = std::slice::from_ref(identity);
        return Decryptor::new(&file[..]).unwrap().decrypt(identities, io::sink()).unwrap();
    };
    let text = written(|out| key.write(out)).unwrap();
    for form in [&text[..], &key.in_groups()] {
        let again = SecretKey::of(&identities(form)[0]).unwrap();
        assert_eq!(written(|out| again.write(out)).unwrap(), text);
    }
}

/// No plugin is started.
fn is_plugin(type_name: &str) -> bool {
    type_name.starts_with("age-plugin-")
}
