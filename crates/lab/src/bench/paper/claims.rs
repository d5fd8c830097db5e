//! The paper's claims, and the rule by which each is judged.

use nieder_constant_weight::Kind;

use crate::bench::sample::Figure;
use crate::table::Table;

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
        let ((least, most), is_known) = (self.bounds, ours.readings >= LEAST_READINGS);
        match ours {
            Figure { low, high, .. } if is_known && least <= low && high <= most => "reproduced",
            Figure { low, high, .. } if is_known && (high < least || most < low) => {
                "not reproduced"
            }
            _ => "inconclusive",
        }
    }
}

/// Each claim with our figure and its verdict, and then the rule.
pub(super) fn verdicts(heading: &str, found: &[(Claim, Figure)]) -> String {
    let mut table = Table::new([heading, "bounds", "range here", "verdict"]);
    let shown = |figure: f64| format!("{figure:.*}", if figure < 5.0 { 2 } else { 1 });
    for (claim, ours) in found {
        table.row([
            &format!("{} {}", claim.codec, claim.statement),
            &[claim.bounds.0, claim.bounds.1].map(shown).join("-").replace("-inf", "+"),
            &[ours.low, ours.high].map(shown).join("-"),
            claim.verdict(*ours),
        ]);
    }
    format!(
        "{table}\n\n\
         A range comes from the middle half of the readings. A claim is reproduced if the\n\
         range lies within the bounds, and not reproduced if it lies outside them. It is\n\
         inconclusive if the range spans a bound, or has under {LEAST_READINGS} readings."
    )
}
