//! The questions, and how their answers are judged. They are the same in every run.

use std::ops::Range;

use nieder_kem::{CompactKey, ParameterSet, PublicKey};

use super::protocol::{Answer, Request};
use super::{Report, Stop};
use crate::drbg::{Drbg, SEED_LEN};
use crate::edge;
use crate::error::Mismatch;
use crate::kem::diagnose::{self, Pair};
use crate::kem::{Values, start};
use crate::sets::Implementation::Fast;
use crate::sets::{confirming, is_f, misfit, parameters};

/// At least four draws in ten repeat a position, so a missing check for that shows in 99 runs of 100.
const ENCAPSULATIONS: usize = 8;
const DECAPSULATIONS: usize = 3;
/// A ciphertext is shown whole, and a key is not.
const MAX_SHOWN_LEN: usize = 256;
/// A secret of these lengths is judged as the start of one. It is too long to match by chance.
const SHORT_SECRET: Range<usize> = 8..32;

const OUR_KEY: &str = "exchange with nieder's key";
const ITS_KEY: &str = "exchange with the program's key";
const STRANGERS: &str = "pk and sk do not belong together";

/// Sends a line to the program and returns the line that answers it. An error is the end of a
/// sentence that starts with "the program".
type Ask<'a> = &'a mut dyn FnMut(String) -> Result<Vec<u8>, String>;
type Verdict = Result<(), Box<Mismatch>>;

/// Tests each operation of one set, until the program fails to answer.
pub fn test(set: ParameterSet, ask: Ask) -> Report {
    let report = Report { set, groups: Vec::new(), notes: Vec::new(), stop: None };
    let mut dialogue = Dialogue { set, ask, report, round: None };
    Report { stop: dialogue.run().err(), ..dialogue.report }
}

struct Dialogue<'a> {
    set: ParameterSet,
    ask: Ask<'a>,
    report: Report,
    /// The earlier round of NIST's process that the lengths of its answers show.
    round: Option<u8>,
}

/// One question: its kind, its name within the kind, and the request.
struct Question<'a>(&'static str, &'a str, Request<'a>);

impl Dialogue<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        // The first key of NIST's records that takes the path peculiar to its set, and the next one.
        // In a plain set its first attempt fails, and in an `f` set it swaps columns.
        let set = self.set;
        let mut keys =
            Drbg::seeds().map(|it| Values::compute(Fast, set, start(&it).0.into(), false));
        let is_telling = |key: &Values| match is_f(set) {
            true => key.selects_columns(),
            false => !key.sk.starts_with(&key.seed),
        };
        let (ours, mut its) = (keys.find(is_telling).expect("the seeds never end"), None);
        if self.keygen(&ours, &mut its)? {
            self.keygen(&keys.next().expect("the seeds never end"), &mut its)?;
        }
        let encapsulates = self.encap(OUR_KEY, &ours)?;
        its.as_ref().map(|its| self.encap(ITS_KEY, its)).transpose()?;
        let decapsulates = self.decap(OUR_KEY, &ours)?;
        its.as_ref().map(|its| self.decap(ITS_KEY, its)).transpose()?;
        // Malformed inputs come last, since a program that crashes on one ends the test.
        if decapsulates {
            self.edge_cases()?;
        }
        if encapsulates {
            self.padded_keys(&ours.pk)?;
        }
        Ok(())
    }

    /// Keeps a sound key pair that is the program's own choice in `its`.
    fn keygen(&mut self, ours: &Values, its: &mut Option<Values>) -> Result<bool, Stop> {
        let (set, seed, mut notes) = (self.set, &ours.seed, Vec::new());
        let name = format!("seed {}", faster_hex::hex_string(seed));
        let question = Question("key pairs", &name, Request::Keygen { seed });
        let is_supported = self.expect_values(question, |[pk, sk], seeded| {
            let mut theirs = Values { pk, sk, ..ours.clone() };
            if theirs.sk.len() == set.round2_key_len() {
                notes.push(
                    "the program is of round 2, so its keys were only checked to belong together",
                );
                theirs.sk.rotate_left(parameters(set).n / 8);
                theirs.sk.splice(..0, [0; CompactKey::LEN]);
                if !Pair::new(set, &theirs).belongs(&Pair::new(set, ours)) {
                    return Err(Mismatch::new(STRANGERS).into());
                }
            } else if seeded {
                let explain = || diagnose::explain(set, &theirs, ours).into();
                return if theirs == *ours { Ok(()) } else { Err(explain()) };
            } else {
                notes
                    .push("keygen takes no seed, so its keys were only checked to belong together");
                theirs.seed = theirs.sk[..32].into();
                let own = Values::compute(Fast, set, theirs.seed.clone(), false);
                if !Pair::new(set, &theirs).belongs(&Pair::new(set, &own)) {
                    let found = diagnose::explain(set, &theirs, &own);
                    let found = found.note("the seed for this comparison is the δ in sk");
                    return Err(Mismatch { message: STRANGERS.into(), ..found }.into());
                }
                let note = "its secret key is not the one that the δ in it gives";
                notes.extend((theirs != own).then_some(note));
            }
            *its = Some(theirs);
            Ok(())
        })?;
        notes.into_iter().for_each(|note| self.report.note(note));
        Ok(is_supported)
    }

    /// The program encapsulates, and we decapsulate.
    fn encap(&mut self, kind: &'static str, key: &Values) -> Result<bool, Stop> {
        let (set, mut sent) = (self.set, Vec::new());
        for number in 1..=ENCAPSULATIONS {
            let name = format!("ciphertext {number}");
            let question = Question(kind, &name, Request::Encap { pk: &key.pk });
            let is_supported = self.expect_values(question, |[ct, ss], _| {
                sent.push(ct.clone());
                if key.open(Fast, set, &ct).is_some_and(|ours| ours.starts_with(&ss)) {
                    return Ok(());
                }
                let finding = diagnose::own_encapsulation(&Pair::new(set, key), &ct, &ss);
                Err(Mismatch { message: "ct does not decapsulate to ss".into(), ..finding }.into())
            })?;
            if !is_supported {
                return Ok(number > 1);
            }
        }
        if sent.iter().enumerate().any(|(i, ct)| sent[..i].contains(ct)) {
            self.report.note("encap repeated a ciphertext, which real use must never do");
        }
        Ok(true)
    }

    /// We encapsulate, and the program decapsulates.
    fn decap(&mut self, kind: &'static str, key: &Values) -> Result<bool, Stop> {
        let public = PublicKey::from_bytes(self.set, &key.pk).expect("the pair is sound");
        let (pair, mut rng) = (Pair::new(self.set, key), Drbg::new(&[0; SEED_LEN]));
        let sk = self.encoded(&key.sk);
        for number in 1..=DECAPSULATIONS {
            let (name, (ct, ss)) = (format!("ciphertext {number}"), public.encapsulate(&mut rng));
            let ct = ct.as_bytes();
            let question = Question(kind, &name, Request::Decap { sk: &sk, ct });
            let judge = |[found]: [Vec<u8>; 1], _| secret(&pair, ct, ss.as_bytes(), &found);
            if !self.expect_values(question, judge)? {
                return Ok(number > 1);
            }
        }
        Ok(true)
    }

    fn edge_cases(&mut self) -> Result<(), Stop> {
        let (cases, origins) = edge::generate(self.set);
        let pairs =
            Vec::from_iter(cases.keys.iter().map(|key| Pair::of_keys(self.set, &key.pk, &key.sk)));
        let keys = cases.keys.iter().zip(&pairs);
        let all = keys.flat_map(|(key, pair)| key.tests.iter().map(move |case| (key, pair, case)));
        let mut all = Vec::from_iter(all.zip(origins));
        all.sort_by_key(|(_, origin)| origin.kind);
        for ((key, pair, case), origin) in all {
            let name = format!("test {} ({})", case.id, case.comment);
            let request = Request::Decap { sk: &self.encoded(&key.sk), ct: &case.ct };
            let question = Question(origin.kind.names().1, &name, request);
            match &case.ss {
                Some(ss) => {
                    self.expect_values(question, |[found], _| secret(pair, &case.ct, ss, &found))?
                }
                None => self.expect_error(question)?,
            };
        }
        Ok(())
    }

    /// Each padding bit of the first row, and one of the middle and of the last row.
    fn padded_keys(&mut self, pk: &[u8]) -> Result<(), Stop> {
        let p = parameters(self.set);
        let padding = p.k()..p.k().next_multiple_of(8);
        let later = padding.clone().take(1).flat_map(|bit| [(p.mt() / 2, bit), (p.mt() - 1, bit)]);
        for (row, bit) in padding.clone().map(|bit| (0, bit)).chain(later) {
            let (name, mut pk) = (format!("bit {bit} of row {row} set"), pk.to_vec());
            pk[row * padding.end / 8 + bit / 8] |= 1 << (bit % 8);
            let kind = "padding bits of the public key";
            self.expect_error(Question(kind, &name, Request::Encap { pk: &pk }))?;
        }
        Ok(())
    }

    /// A secret key as the program stores it. Round 2 had no δ and c, and put s first.
    fn encoded(&self, sk: &[u8]) -> Vec<u8> {
        let (rest, s) = sk.split_at(sk.len() - parameters(self.set).n / 8);
        if self.round == Some(2) { [s, &rest[CompactKey::LEN..]].concat() } else { sk.into() }
    }

    /// `judge` gets the values, and whether the seed was taken. They have the right lengths, but for
    /// a secret that is cut short and a secret key of round 2.
    fn expect_values<const N: usize>(
        &mut self,
        question: Question,
        judge: impl FnOnce([Vec<u8>; N], bool) -> Verdict,
    ) -> Result<bool, Stop> {
        let (set, (op, outputs)) = (self.set, question.2.names());
        let (today, mut round, mut cut) = (confirming(set), self.round, None);
        let is_supported = self.put(question, |answer| {
            let why = "the input is well formed, but the answer is an error";
            let (values, seeded) = answer.map_err(|it| Mismatch::new(format!("{why}: {it}")))?;
            let mut short = None;
            for (&name, value) in outputs.iter().zip(&values) {
                let Some(wrong) = misfit(set, name, value) else { continue };
                match (name, value.len()) {
                    ("sk", len) if len == set.round2_key_len() => round = Some(2),
                    ("ct", len) if len == today.ciphertext_len() => round = Some(3),
                    ("ss", len) if SHORT_SECRET.contains(&len) => short = Some(wrong),
                    _ => return Err(wrong.into()),
                }
            }
            if let Some(number) = round.filter(|_| set != today) {
                let message = format!(
                    "the program is of round {number}, whose {set} is {today} today: give --set {today}"
                );
                return Err(Mismatch { round, ..Mismatch::new(message) }.into());
            }
            judge(values.try_into().expect("each operation is judged by its outputs"), seeded)?;
            cut = short.map(|wrong| wrong.note("it is right, and only cut short"));
            Ok(())
        })?;
        self.round = round;
        // It fails only once, so that it hides no other fault.
        if let Some(cut) = cut {
            self.report.group(op, "length of the secret").failures = vec![cut];
        }
        Ok(is_supported)
    }

    fn expect_error(&mut self, question: Question) -> Result<bool, Stop> {
        self.put(question, |answer| {
            let Some(ss) = answer.ok().and_then(|(mut values, _)| values.pop()) else {
                return Ok(());
            };
            let digits = faster_hex::hex_string(&ss[..ss.len().min(32)]);
            let note = match ss.len() > 1 && ss.iter().all(|&byte| byte == ss[0]) {
                true => format!("DANGEROUS: ss is the constant {digits}, which anyone can guess"),
                false => format!("it gives ss = {digits}"),
            };
            let wrong = Mismatch::new("the input is malformed, so the answer must be an error");
            Err(wrong.note(note).into())
        })
    }

    /// Asks, counts the verdict, and returns whether the program took the question.
    fn put(
        &mut self,
        Question(kind, name, request): Question,
        judge: impl FnOnce(Answer) -> Verdict,
    ) -> Result<bool, Stop> {
        let (set, op) = (self.set, request.names().0);
        // A program of an earlier round means another set by this name, and has been told so.
        if self.round.is_some() && set != confirming(set) {
            return Ok(false);
        }
        let line = (self.ask)(request.text(set, usize::MAX) + "\n");
        let answer = line.and_then(|line| request.answer(&line)).map_err(|cause| {
            let (case, request) = (format!("{kind}, {name}"), request.text(set, MAX_SHOWN_LEN));
            Stop { cause, op, case, request }
        })?;
        let group = self.report.group(op, kind);
        let is_supported = answer.is_some();
        match answer.map(judge) {
            None => group.unsupported += 1,
            Some(Ok(())) => group.passed += 1,
            Some(Err(found)) => group.failures.push(found.within(name)),
        }
        Ok(is_supported)
    }
}

fn secret(key: &Pair, ct: &[u8], expected: &[u8; 32], found: &[u8]) -> Verdict {
    if expected.starts_with(found) {
        return Ok(());
    }
    let notes = diagnose::decapsulation(key, ct, expected, found);
    Err(Mismatch::of_field("ss", "is wrong").noting(notes).into())
}
