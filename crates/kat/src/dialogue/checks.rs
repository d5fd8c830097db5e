//! The questions, and how their answers are judged. They are the same in every run.

use nieder_kem::{ParameterSet, PublicKey};

use super::protocol::{Answer, Request};
use super::report::{Report, Stop};
use crate::drbg::{Drbg, SEED_LEN};
use crate::edge;
use crate::error::Mismatch;
use crate::kem::diagnose::{self, Departure, Pair};
use crate::kem::{Seed, Values};
use crate::sets::Implementation::Fast;
use crate::sets::{Variant, misfit, parameters};

/// At least four draws in ten repeat a position, so a missing check for that shows in 99 runs of 100.
const ENCAPSULATIONS: usize = 8;
const DECAPSULATIONS: usize = 3;

const OUR_KEY: &str = "exchange with nieder's key";
const ITS_KEY: &str = "exchange with the program's key";

/// Sends a line to the program and returns the line that answers it. An error is the end of a
/// sentence that starts with "the program".
type Ask<'a> = &'a mut dyn FnMut(String) -> Result<Vec<u8>, String>;
type Verdict = Result<(), Box<Mismatch>>;

/// Tests each operation of one set, until the program fails to answer.
pub fn test(set: ParameterSet, ask: Ask) -> Report {
    let report = Report { set, groups: Vec::new(), notes: Vec::new(), stop: None };
    let mut dialogue = Dialogue { set, ask, report };
    let stop = dialogue.run().err();
    Report { stop, ..dialogue.report }
}

struct Dialogue<'a> {
    set: ParameterSet,
    ask: Ask<'a>,
    report: Report,
}

/// One question: its kind, its name within the kind, and the request.
struct Question<'a>(&'static str, &'a str, Request<'a>);

impl Dialogue<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        let (ours, next_seed) = telling_key(self.set);
        let mut its = None;
        if self.keygen(&ours, &mut its)? {
            self.keygen(&Values::keys(Fast, self.set, 1, next_seed), &mut its)?;
        }
        let encapsulates = self.encap(OUR_KEY, &ours)?;
        if let Some(its) = &its {
            self.encap(ITS_KEY, its)?;
        }
        let decapsulates = self.decap(OUR_KEY, &ours)?;
        if let Some(its) = &its {
            self.decap(ITS_KEY, its)?;
        }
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
        let (set, seed) = (self.set, ours.seed);
        let (name, mut notes) =
            (format!("seed {}", faster_hex::hex_string(seed.as_bytes())), Vec::new());
        let question = Question("key pairs", &name, Request::Keygen { seed: seed.as_bytes() });
        let is_supported = self.expect_values(question, |[pk, sk], seeded| {
            let mut theirs = Values { count: 0, seed, pk, sk, ct: Vec::new(), ss: Vec::new() };
            if seeded {
                return match (&theirs.pk, &theirs.sk) == (&ours.pk, &ours.sk) {
                    true => Ok(()),
                    false => Err(Departure::find(set, &theirs, ours).explain().into()),
                };
            }
            notes.push("keygen takes no seed, so its keys were only checked to belong together");
            theirs.seed = Seed::Delta(*theirs.sk.first_chunk().expect("the length was checked"));
            let own = theirs.again(Fast, set);
            if theirs != own {
                if !Pair::new(set, &theirs).belongs(&Pair::new(set, &own)) {
                    let found = Departure::find(set, &theirs, &own).explain();
                    let found =
                        Mismatch { message: "pk and sk do not belong together".into(), ..found };
                    return Err(found.note("the seed for this comparison is the δ in sk").into());
                }
                notes.push("its secret key is not the one that the δ in it gives");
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
                if key.decapsulate(Fast, set, &ct).is_some_and(|ours| ours[..] == ss) {
                    return Ok(());
                }
                let finding = diagnose::own_encapsulation(&Pair::new(set, key), &ct, &ss);
                Err(finding.add_to(Mismatch::new("ct does not decapsulate to ss")).into())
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
        for number in 1..=DECAPSULATIONS {
            let (name, (ct, ss)) = (format!("ciphertext {number}"), public.encapsulate(&mut rng));
            let ct = ct.as_bytes();
            let question = Question(kind, &name, Request::Decap { sk: &key.sk, ct });
            if !self.expect_values(question, |[found], _| {
                secret(&pair, ct, None, ss.as_bytes(), &found)
            })? {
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
            let request = Request::Decap { sk: &key.sk, ct: &case.ct };
            let question = Question(origin.kind.names().1, &name, request);
            match &case.ss {
                Some(ss) => self.expect_values(question, |[found], _| {
                    secret(pair, &case.ct, origin.errors.as_deref(), ss, &found)
                })?,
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

    /// `judge` gets values of the right lengths, and whether the seed was taken.
    fn expect_values<const N: usize>(
        &mut self,
        question: Question,
        judge: impl FnOnce([Vec<u8>; N], bool) -> Verdict,
    ) -> Result<bool, Stop> {
        let (set, outputs) = (self.set, question.2.outputs(self.set));
        self.put(question, |answer| {
            let (values, seeded) = answer.map_err(|words| {
                Mismatch::new(format!(
                    "the input is well formed, but the answer is an error: {words}"
                ))
            })?;
            for ((name, len), value) in outputs.into_iter().zip(&values) {
                if let Some(why) = misfit(value, set, len) {
                    let message = format!("{name} {why}");
                    return Err(Mismatch { field: Some(name), ..Mismatch::new(message) }.into());
                }
            }
            judge(values.try_into().expect("each operation is judged by its outputs"), seeded)
        })
    }

    fn expect_error(&mut self, question: Question) -> Result<bool, Stop> {
        let message = "the input is malformed, so the answer must be an error";
        self.put(question, |answer| answer.map_or(Ok(()), |_| Err(Mismatch::new(message).into())))
    }

    /// Asks, counts the verdict, and returns whether the program took the question.
    fn put(
        &mut self,
        Question(kind, name, request): Question,
        judge: impl FnOnce(Result<(Vec<Vec<u8>>, bool), String>) -> Verdict,
    ) -> Result<bool, Stop> {
        let (set, op) = (self.set, request.op());
        let answer = (self.ask)(request.line(set)).and_then(|line| request.answer(set, &line));
        let answer = answer.map_err(|cause| Stop {
            cause,
            op,
            case: format!("{kind}, {name}"),
            request: request.shown(set),
        })?;
        let group = self.report.group(op, kind);
        let verdict = match answer {
            Answer::Unsupported => {
                group.unsupported += 1;
                return Ok(false);
            }
            Answer::Error(words) => judge(Err(words)),
            Answer::Values { values, seeded } => judge(Ok((values, seeded))),
        };
        match verdict {
            Ok(()) => group.passed += 1,
            Err(found) => group
                .failures
                .push(Mismatch { message: format!("{name}: {}", found.message), ..*found }),
        }
        Ok(true)
    }
}

fn secret(
    key: &Pair,
    ct: &[u8],
    errors: Option<&[usize]>,
    expected: &[u8; 32],
    found: &[u8],
) -> Verdict {
    if found == expected {
        return Ok(());
    }
    let notes = diagnose::decapsulation(key, ct, errors, expected, found);
    Err(Mismatch { field: Some("ss"), notes, ..Mismatch::new("ss is wrong") }.into())
}

/// The first key of NIST's records that takes the path peculiar to its set, and the next record's δ.
/// In a plain set its first attempt fails, and in an `f` set it swaps columns.
fn telling_key(set: ParameterSet) -> (Values, Seed) {
    let mut seeds = Drbg::seeds().map(|seed| Seed::Delta(Seed::Generator(seed).first_delta()));
    let is_telling = |key: &Values| match Variant::of(set).f {
        true => key.selects_columns(),
        false => !key.sk.starts_with(key.seed.as_bytes()),
    };
    let key = seeds.by_ref().map(|seed| Values::keys(Fast, set, 0, seed)).find(is_telling);
    key.zip(seeds.next()).expect("the seeds never end")
}
