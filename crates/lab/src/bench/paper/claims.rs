//! The paper's claims, and the rule by which each is judged.

use nieder_constant_weight::Kind;

use crate::{bench::figure::Figure, table::table};

/// How far, as a part of the paper's figure, ours may lie from one that it gives as approximate.
const TOLERANCE: f64 = 0.25;

/// Fewer readings than these say too little about their range.
const LEAST_READINGS: usize = 10;

/// What the paper says of a codec.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    /// As in the JSON fields.
    pub(super) name: &'static str,
    pub(super) codec: Kind,
    pub(super) statement: &'static str,
    pub(super) paper: f64,
    /// The figures that agree with it.
    pub(super) bounds: (f64, f64),
}

/// At 2048,29, from §II-D and §III-E.
pub(super) const CLAIMS: [Claim; 3] = [
    Claim::about(35.0, "coding_over_syndromes", Kind::Combinatorial, "costs 35x the syndromes"),
    // (180 + 5) / (8 + 5) seconds.
    Claim::about(14.2, "gain_overall", Kind::Pow2, "is 14.2x as fast in all"),
    Claim::about(20.0, "gain_coding", Kind::Pow2, "codes over 20x as fast").or_more(20.0),
];

impl Claim {
    pub(super) const fn about(
        paper: f64,
        name: &'static str,
        codec: Kind,
        statement: &'static str,
    ) -> Self {
        let bounds = ((1.0 - TOLERANCE) * paper, (1.0 + TOLERANCE) * paper);
        Self { name, codec, statement, paper, bounds }
    }

    pub(super) const fn or_more(self, least: f64) -> Self {
        Self { bounds: (least, f64::INFINITY), ..self }
    }

    pub(super) fn verdict(&self, ours: Figure) -> &'static str {
        let (least, most) = self.bounds;
        match ours {
            _ if ours.readings < LEAST_READINGS => "inconclusive",
            Figure { low, high, .. } if least <= low && high <= most => "reproduced",
            Figure { low, high, .. } if high < least || most < low => "not reproduced",
            _ => "inconclusive",
        }
    }
}

/// Each claim with our figure and its verdict, and then the rule.
pub(super) fn verdicts(heading: &str, found: &[(Claim, Figure)]) -> String {
    let shown = |figure: f64| format!("{figure:.*}", if figure < 5.0 { 2 } else { 1 });
    let row = |&(claim, ours): &(Claim, Figure)| {
        let name = format!("{} {}", claim.codec, claim.statement);
        let bounds = [claim.bounds.0, claim.bounds.1].map(shown).join("-").replace("-inf", "+");
        [name, bounds, [ours.low, ours.high].map(shown).join("-"), claim.verdict(ours).into()]
    };
    let table = table([heading, "bounds", "range here", "verdict"], 1, found.iter().map(row));
    format!(
        "{table}\n\n\
         A range comes from the middle half of the readings. A claim is reproduced if the\n\
         range lies within the bounds, and not reproduced if it lies outside them. It is\n\
         inconclusive if the range spans a bound, or has under {LEAST_READINGS} readings."
    )
}
