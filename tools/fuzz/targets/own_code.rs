//! A user's Goppa code as JSON. Every code that is taken must give a whole lesson.
#![no_main]

use nieder_file::CodecKind;
use nieder_fuzz::{accepted, pick, seed};
use nieder_lab::lesson::paper::{self, Message, OwnCode, Scheme, Trace};

nieder_fuzz::target!();

const CODES: [&str; 3] = [
    r#"{"modulus":11,"g":[1,1,1],"support":[0,1,2,4,3,6,7,5],"positions":[2,5]}"#,
    r#"{"modulus":19,"g":[1,0,0,1],"support":[0,2,3,4,5,8,9,10,11,12,13,14,15]}"#,
    r#"{"modulus":7,"g":[0,1],"support":[1,2,3],"note":null}"#,
];

fn seeds() -> Vec<Vec<u8>> {
    let seeds: Vec<_> = (0..6).flat_map(|choice| CODES.map(|code| seed(&[choice], code))).collect();
    assert!(seeds.iter().all(|seed| check(seed).is_some()), "the seeds must be read");
    seeds
}

fn check(data: &[u8]) -> Option<()> {
    let (&choice, json) = data.split_first()?;
    let OwnCode { key, positions, .. } = accepted(OwnCode::parse(json))?;
    let scheme = *pick(&[Scheme::Niederreiter, Scheme::Mceliece], choice);
    let message = match (scheme, &positions) {
        (Scheme::Niederreiter, Some(_)) => Message::Positions,
        _ => Message::Input(data.to_vec()),
    };
    let trace = Trace::new(key, scheme, *pick(CodecKind::ALL, choice), message, positions);
    // This fails unless the decoder finds the word again.
    paper::lesson(&trace, true, Some(&mut std::io::sink())).unwrap();
    let json = paper::lesson(&trace, true, None).unwrap();
    OwnCode::parse(json.to_string().as_bytes()).expect("its own JSON is read");
    Some(())
}
