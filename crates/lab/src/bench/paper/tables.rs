//! The paper suite as text.

use nieder_constant_weight::Kind;

use super::claims::{Claim, TOLERANCE};
use super::published::title;
use super::results::{Results, Row, rounded};
use crate::bench::{Report, machine};
use crate::table::Table;

const LEGEND: &str = "\
The paper's figures are in brackets; it ran on one 2.4 GHz Pentium 4.
min, max, mean    bits per word; log2 C(n,t) bounds the mean for random data
encrypt, decrypt  Mbit/s of plaintext, in memory
plain             the paper's own method on this machine: a word at a time on
                  one thread, with no vector code, on a sample if it is slow
words/syndromes   how the time of those two steps divides, in percent";

/// The tables, and the rows for programs.
pub fn report(results: &Results) -> Report {
    let (machine, data) = (machine(results.threads), results.data());
    let mut text = vec![format!("{machine}\nEach row encrypts, decrypts and compares {data}.")];
    if results.runs > 1 {
        text[0] += &format!(
            "\nA rate is the median of {} runs, and their range is below it.",
            results.runs
        );
    }
    for rows in results.by_codec() {
        text.push(format!("{}\n{}", title(rows[0].codec), bits(rows)));
        text.push(rates(rows, results.runs).to_string());
    }
    text.extend(claims(results));
    text.extend(verdicts(results));
    text.push(LEGEND.to_owned());
    Report { paragraphs: text, rows: results.json() }
}

/// Our figure, and the paper's in brackets if it has one.
fn beside(ours: String, paper: Option<String>) -> String {
    match paper {
        Some(paper) => format!("{ours} ({paper})"),
        None => ours,
    }
}

fn times(ratio: Option<f64>) -> String {
    ratio.map_or("-".to_owned(), |ratio| rounded(ratio) + "x")
}

fn bits(rows: &[Row]) -> Table {
    let mut table = Table::new(["n, t", "min", "max", "mean", "log2 C", "efficiency"]);
    for row in rows {
        let (ours, paper) = (row.fast.bits, row.published().bits);
        table.row([
            row.size(),
            beside(ours.min.to_string(), paper.map(|bits| bits.min.to_string())),
            beside(ours.max.to_string(), paper.map(|bits| bits.max.to_string())),
            beside(format!("{:.2}", ours.mean), paper.map(|bits| format!("{:.1}", bits.mean))),
            format!("{:.2}", row.fast.log2_binomial),
            beside(
                format!("{:.4}", ours.efficiency),
                paper.map(|bits| format!("{:.4}", bits.efficiency)),
            ),
        ]);
    }
    table
}

fn rates(rows: &[Row], runs: usize) -> Table {
    let mut table = Table::new([
        "n, t",
        "encrypt",
        "speed-up\nover\npaper",
        "plain",
        "speed-up\nover\nplain",
        "decrypt",
        "words/\nsyndromes",
    ]);
    for row in rows {
        let words = (100.0 * row.fast.word_share).round();
        table.row([
            row.size(),
            beside(rounded(row.fast.encrypt_mbit_s.median()), row.published().mbit_s.map(rounded)),
            times(row.speed_up()),
            rounded(row.plain.mbit_s),
            times(Some(row.speed_up_over_plain())),
            rounded(row.fast.decrypt_mbit_s.median()),
            format!("{words}/{}", 100.0 - words),
        ]);
        if runs > 1 {
            let [encrypt, plain, decrypt] = (row.rates())
                .map(|(_, rate)| [0, 4].map(|quarters| rounded(rate.quartile(quarters))).join("-"));
            table.row(["", &encrypt, "", &plain, "", &decrypt]);
        }
    }
    table
}

/// All three claims are about `combinatorial`, so there are none without it.
fn claims(results: &Results) -> Option<String> {
    let mut table = Table::new([
        "n, t",
        "combinatorial coding\nover the syndromes",
        "pow2's speed over\ncombinatorial's",
        "the same, in\nthe coding alone",
    ]);
    let claim = |ours, hedge: &str, paper: Option<f64>| {
        beside(times(ours), paper.map(|factor| format!("{hedge}{factor}")))
    };
    for row in results.by_codec().find(|rows| rows[0].codec == Kind::Combinatorial)? {
        let pow2 = results.beside(row, Kind::Pow2);
        let gain = pow2.and_then(|pow2| results.gain(pow2));
        let of_pow2 = pow2.map(Row::published).unwrap_or_default();
        let cost = Some(row.plain.coding_over_syndromes);
        table.row([
            row.size(),
            claim(cost, "about ", row.published().coding_over_syndromes),
            claim(gain.map(|gain| gain.overall), "", of_pow2.gain_overall),
            claim(gain.map(|gain| gain.coding), "over ", of_pow2.gain_coding),
        ]);
    }
    Some(format!("The paper's claims, from the plain method\n{table}"))
}

/// There are none unless `combinatorial` ran at 2048,29.
fn verdicts(results: &Results) -> Option<String> {
    let (mut table, mut has_any, mut why) =
        (Table::new(["at 2048, 29", "here", "verdict"]), false, String::new());
    for row in &results.rows {
        let judge = |claim: Claim| claim.judge(&row.published(), &row.plain, results.gain(row));
        for finding in Claim::ALL.into_iter().filter_map(judge) {
            table.row([finding.statement(), times(Some(finding.ours)), finding.verdict().into()]);
            has_any = true;
        }
        if judge(Claim::GainCoding).is_some() {
            why = format!(
                " It falls as pow2's coding grows beside the\n\
                 syndromes: that took 1.6 times as long in the paper, and {} times here.",
                rounded(row.plain.coding_over_syndromes)
            );
        }
    }
    let percent = 100.0 * TOLERANCE;
    let rule = format!(
        "The first two claims are reproduced within {percent}% of the paper's figure, and the\n\
         third anywhere above its figure."
    );
    has_any.then(|| format!("{table}\n\n{rule}{why}"))
}
