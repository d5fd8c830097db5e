//! The facts about one key or file.

use nieder_file::{Contents, FileInfo, Fingerprint, Format, Identity, KeyKind, Keys};
use nieder_file::{PublicKey, Recipient, SecretKey};
use nieder_shell::keys::spoken;
use serde_json::Value;

/// The same facts twice: as lines for people and as fields for scripts.
#[derive(Default)]
pub(super) struct Report {
    pub(super) lines: Vec<String>,
    pub(super) fields: serde_json::Map<String, Value>,
}

impl Report {
    pub(super) fn of(contents: &Contents) -> Self {
        if let Contents::Encrypted(info, plaintext_len) = contents {
            return encrypted(info, *plaintext_len);
        }
        let (what, keys) = Key::all_in(contents);
        // One key stands at the top level; several go in a list.
        let mut report = match <[Key; 1]>::try_from(keys) {
            Ok([key]) => key.add_to(Self::new(what)),
            Err(keys) => Self::list(what, keys),
        };
        if let Contents::Identities(Keys { passed_over, .. }) = contents
            && !passed_over.is_empty()
        {
            report.add("passed over", passed_over.join(", "), passed_over.clone());
        }
        report
    }

    fn new(kind: &str) -> Self {
        let mut report = Self::default();
        report.add("type", kind, kind.replace(' ', "-"));
        report
    }

    fn list(what: &str, keys: Vec<Key>) -> Self {
        let (mut report, mut objects) = (Self::new(&format!("{what} list")), Vec::new());
        for key in keys.into_iter().map(|key| key.add_to(Self::default())) {
            report.lines.extend([String::new()].into_iter().chain(key.lines));
            objects.push(Value::Object(key.fields));
        }
        report.fields.insert("keys".into(), objects.into());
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
}

/// What is shown of a public or secret key.
pub(super) struct Key {
    pub(super) name: String,
    pub(super) ours: Option<(KeyKind, Fingerprint)>,
    pub(super) tag: Option<String>,
}

impl Key {
    /// What the keys in `contents` are called, and each of them.
    pub(super) fn all_in(contents: &Contents) -> (&'static str, Vec<Self>) {
        let public = |key: &Recipient| Self {
            name: key.type_name(),
            ours: PublicKey::of(key).map(|key| (key.kind(), key.fingerprint())),
            tag: key.tag(),
        };
        let secret = |key: &Identity| Self {
            name: key.type_name(),
            ours: SecretKey::of(key).map(|key| (key.kind(), key.fingerprint())),
            // Only an SSH key has one, and a locked one in the old format hides it.
            tag: key.type_name().starts_with("ssh-").then(|| key.recipient().ok()?.tag()).flatten(),
        };
        match contents {
            Contents::Recipients(keys) => ("public key", keys.iter().map(public).collect()),
            Contents::Identities(keys) => {
                ("secret key", keys.identities.iter().map(secret).collect())
            }
            Contents::Encrypted(..) => ("key", Vec::new()),
        }
    }

    fn add_to(self, mut report: Report) -> Report {
        let Some((kind, fingerprint)) = self.ours else {
            report.text("kind", self.name);
            report.text("scheme", "age");
            self.tag.into_iter().for_each(|tag| report.text("tag", tag));
            return report;
        };
        report.nieder_key(kind, fingerprint);
        if matches!(kind, KeyKind::Standard(_)) {
            report.text("short name", fingerprint.short_name());
        }
        report
    }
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
    report.add("recipients", names.join(", "), names);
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
