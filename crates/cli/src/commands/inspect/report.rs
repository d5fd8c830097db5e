//! The facts about one key or file.

use nieder_file::{Contents, FileInfo, Fingerprint, Format, Identity, KeyKind, Keys};
use nieder_file::{PublicKey, Recipient, SecretKey};
use serde_json::{Value, json};

use nieder_shell::keys::spoken;

/// The same facts twice: as lines for people and as fields for scripts.
#[derive(Default)]
pub(super) struct Report {
    pub(super) lines: Vec<String>,
    fields: serde_json::Map<String, Value>,
}

impl Report {
    pub(super) fn of(contents: &Contents) -> Self {
        match contents {
            Contents::Recipients(keys) => {
                Self::keys("public key", keys.iter().map(public).collect())
            }
            Contents::Identities(keys) => secrets(keys),
            Contents::Encrypted(info, plaintext_len) => encrypted(info, *plaintext_len),
        }
    }

    fn new(kind: &str) -> Self {
        let mut report = Self::default();
        report.add("type", kind, kind.replace(' ', "-"));
        report
    }

    /// One key stands at the top level; several go in a list.
    fn keys(what: &str, mut keys: Vec<Self>) -> Self {
        if let [key] = &mut keys[..] {
            let mut report = Self::new(what);
            report.lines.append(&mut key.lines);
            report.fields.append(&mut key.fields);
            return report;
        }
        let mut report = Self::new(&format!("{what} list"));
        for key in &mut keys {
            report.lines.push(String::new());
            report.lines.append(&mut key.lines);
        }
        report.fields.insert("keys".into(), keys.into_iter().map(Self::into_json).collect());
        report
    }

    fn add(&mut self, label: &str, text: impl AsRef<str>, value: impl Into<Value>) {
        self.lines.push(format!("{:<16}{}", format!("{label}:"), text.as_ref()));
        self.fields.insert(label.replace([' ', '-'], "_"), value.into());
    }

    fn text(&mut self, label: &str, text: impl ToString) {
        self.add(label, text.to_string(), text.to_string());
    }

    fn flag(&mut self, label: &str, value: Option<bool>) {
        self.add(label, value.map_or("unknown", |yes| if yes { "yes" } else { "no" }), value);
    }

    fn bytes(&mut self, label: &str, count: u64) {
        self.add(label, format!("{count} bytes"), count);
    }

    fn nieder_key(&mut self, kind: KeyKind, fingerprint: Fingerprint) {
        self.text("kind", kind);
        match kind {
            KeyKind::Paper { .. } => self.add("scheme", "paper: not safe for real files", "paper"),
            _ => self.add("scheme", "standard: Classic McEliece and X-Wing", "standard"),
        }
        self.text("fingerprint", fingerprint);
        self.text("in words", spoken::words(fingerprint));
        #[cfg(feature = "lab")]
        if let KeyKind::Paper { n, t } = kind {
            use nieder_lab::Strength;
            let strength = Strength::of_paper_key(n, t);
            self.add("strength", strength.to_string(), strength.json());
            self.lines.extend(Strength::CAVEAT.map(|line| format!("{:16}{line}", "")));
        }
    }

    pub(super) fn into_json(self) -> Value {
        Value::Object(self.fields)
    }
}

fn public(recipient: &Recipient) -> Report {
    key(
        recipient.type_name(),
        PublicKey::of(recipient).map(|key| (key.kind(), key.fingerprint())),
        recipient.tag(),
    )
}

fn secrets(Keys { identities, passed_over }: &Keys) -> Report {
    let mut report = Report::keys("secret key", identities.iter().map(secret).collect());
    if !passed_over.is_empty() {
        report.add("passed over", passed_over.join(", "), passed_over.clone());
    }
    report
}

fn secret(identity: &Identity) -> Report {
    key(
        identity.type_name(),
        SecretKey::of(identity).map(|key| (key.kind(), key.fingerprint())),
        tag(identity),
    )
}

/// Only an SSH key has one, and a locked one in the old format hides it.
pub(super) fn tag(identity: &Identity) -> Option<String> {
    identity.type_name().starts_with("ssh-").then(|| identity.recipient().ok()?.tag())?
}

fn key(type_name: String, ours: Option<(KeyKind, Fingerprint)>, tag: Option<String>) -> Report {
    let mut report = Report::default();
    let Some((kind, fingerprint)) = ours else {
        report.text("kind", type_name);
        report.text("scheme", "age");
        tag.into_iter().for_each(|tag| report.text("tag", tag));
        return report;
    };
    report.nieder_key(kind, fingerprint);
    if matches!(kind, KeyKind::Standard(_)) {
        report.text("short name", fingerprint.short_name());
    }
    report
}

fn encrypted(info: &FileInfo, plaintext_len: Option<u64>) -> Report {
    let mut report = Report::new("encrypted file");
    match &info.format {
        Format::Age { header_len } => {
            report.text("format", "age");
            recipients(&mut report, info);
            report.bytes("header size", *header_len as u64);
        }
        Format::Paper { kind, codec, fingerprint, .. } => {
            report.text("format", "paper");
            report.nieder_key(*kind, *fingerprint);
            report.text("codec", codec);
        }
    }
    report.flag("armored", Some(info.armored));
    if let Some(len) = plaintext_len {
        report.bytes("plaintext size", len);
    }
    if info.needs_passphrase() && info.armored {
        report
            .lines
            .push("A secret key that is locked with a passphrase looks like this too.".into());
    }
    report
}

fn recipients(report: &mut Report, info: &FileInfo) {
    let names: Vec<String> = info.recipients.iter().map(ToString::to_string).collect();
    report.add("recipients", names.join(", "), json!(names));
    let tags = Vec::from_iter(info.recipients.iter().map(|each| each.tag.as_deref()));
    if tags.iter().any(Option::is_some) {
        report.add(
            "tags",
            Vec::from_iter(tags.iter().map(|tag| tag.unwrap_or("none"))).join(", "),
            tags,
        );
    }
    if let Some(log_n) = info.work_factor {
        let mebibytes = 2f64.powi(i32::from(log_n) - 10).ceil();
        report.add(
            "work factor",
            format!("2^{log_n}, which takes {mebibytes} MiB of memory"),
            log_n,
        );
    }
    report.flag("post-quantum", info.is_post_quantum());
}
