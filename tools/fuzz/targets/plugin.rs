//! Both state machines of the age plugin protocol.
#![no_main]

use std::sync::LazyLock;

use nieder_file::{KeyStore, PublicKey, run_age_plugin};
use nieder_fuzz::age::{FILE_KEY, KEY_LINES, base64, identities, session, stanza, wrap_command};
use nieder_fuzz::{accepted, find, pick, seed, trickle, written};

nieder_fuzz::target!();

const MACHINES: [&str; 3] = ["recipient-v1", "identity-v1", "other"];

static STORE: LazyLock<KeyStore> =
    LazyLock::new(|| KeyStore::new(concat!(env!("CARGO_MANIFEST_DIR"), "/target/home")));

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for line in &*KEY_LINES {
        let recipient = identities(line.as_bytes())[0].recipient().unwrap();
        let name = match PublicKey::of(&recipient) {
            Some(key) => STORE.import(&key).map(|_| key.fingerprint().short_name()).unwrap(),
            None => recipient.to_string(),
        };
        let wrap = format!("-> add-recipient {}\n\n-> extension-labels\n\n", name.trim());
        seeds.push(seed(&[0, 0xff], session(&(wrap + &wrap_command()))));
        let unwrap = format!("-> add-identity {line}\n\n-> recipient-stanza 0 {}", stanza(line));
        seeds.push(seed(&[1, 0xff], session(&unwrap)));
    }
    seeds
}

fn check(data: &[u8]) -> Option<()> {
    let (&[machine, step], input) = data.split_first_chunk()?;
    let machine = *pick(&MACHINES, machine);
    // Encrypting to one of our secret keys generates its public key, which would take all the time.
    if machine == MACHINES[0] && find(input, KEY_LINES[2].as_bytes()).is_some() {
        return None;
    }
    let run = |out: &mut Vec<u8>| run_age_plugin(machine, Some(&STORE), trickle(input, step), out);
    let output = String::from_utf8(accepted(written(run))?).unwrap();
    assert!(output.ends_with("-> done\n\n"));
    for reply in output.split("-> ").skip(1) {
        let (line, body) = reply.split_once('\n').unwrap();
        assert!(line.split(' ').all(|word| word.bytes().all(|c| c.is_ascii_graphic())));
        assert!(body.lines().rev().enumerate().all(|(i, line)| (line.len() == 64) == (i > 0)));
        if line.starts_with("file-key") {
            assert_eq!(body.trim(), base64(&FILE_KEY));
        }
    }
    Some(())
}
