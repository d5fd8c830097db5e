//! The paper's three claims at 2048,29, and the rule by which each is judged.

use super::plain;
use super::published::Published;

/// How far, as a part of the paper's figure, ours may lie from one that it gives as approximate.
pub(super) const TOLERANCE: f64 = 0.25;

/// How many times as fast as plain `combinatorial` a plain codec is, at the same size.
#[derive(Clone, Copy)]
pub(super) struct Gain {
    pub(super) overall: f64,
    pub(super) coding: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Claim {
    CodingOverSyndromes,
    GainOverall,
    GainCoding,
}

/// Our figure, and the paper's.
pub(super) struct Finding {
    pub(super) claim: Claim,
    pub(super) ours: f64,
    pub(super) paper: f64,
}

impl Claim {
    pub(super) const ALL: [Self; 3] =
        [Self::CodingOverSyndromes, Self::GainOverall, Self::GainCoding];

    /// As in the JSON fields.
    pub(super) fn name(self) -> &'static str {
        ["coding_over_syndromes", "gain_overall", "gain_coding"][self as usize]
    }

    /// `None` unless the paper makes this claim of the row, and it could be measured.
    pub(super) fn judge(
        self,
        paper: &Published,
        plain: &plain::Figures,
        gain: Option<Gain>,
    ) -> Option<Finding> {
        let (ours, paper) = match self {
            Self::CodingOverSyndromes => {
                (plain.coding_over_syndromes, paper.coding_over_syndromes?)
            }
            Self::GainOverall => (gain?.overall, paper.gain_overall?),
            Self::GainCoding => (gain?.coding, paper.gain_coding?),
        };
        Some(Finding { claim: self, ours, paper })
    }
}

impl Finding {
    pub(super) fn verdict(&self) -> &'static str {
        let holds = match self.claim {
            Claim::GainCoding => self.ours > self.paper,
            _ => (self.ours - self.paper).abs() <= TOLERANCE * self.paper,
        };
        if holds { "reproduced" } else { "not reproduced" }
    }

    pub(super) fn statement(&self) -> String {
        let paper = self.paper;
        match self.claim {
            Claim::CodingOverSyndromes => {
                format!("combinatorial coding takes about {paper}x the syndromes")
            }
            Claim::GainOverall => format!("pow2 is {paper}x as fast as combinatorial"),
            Claim::GainCoding => format!("pow2 is over {paper}x as fast in the coding alone"),
        }
    }
}
