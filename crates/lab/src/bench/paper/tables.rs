//! The paper suite as text.

use nieder_constant_weight::Kind;

use super::claims::{self, CLAIMS, Claim};
use super::published::title;
use super::results::{Results, Row, rounded};
use crate::bench::{Report, machine, sample::Figure};
use crate::table::Table;

const LEGEND: &str = "\
The paper's figures are in brackets; it ran on one 2.4 GHz Pentium 4.
min, max, mean    bits per word; log2 C(n,t) bounds the mean for random data
encrypt, decrypt  Mbit/s of plaintext, in memory
plain             the paper's own method on this machine: a word at a time on
                  one thread, with no vector code. It is the median over short
                  pieces of a sample, and its range is their middle half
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
            beside(rounded(row.fast.encrypt_mbit_s.median), row.published().mbit_s.map(rounded)),
            times(row.speed_up()),
            rounded(row.plain.mbit_s().median),
            times(Some(row.speed_up_over_plain())),
            rounded(row.fast.decrypt_mbit_s.median),
            format!("{words}/{}", 100.0 - words),
        ]);
        if runs > 1 {
            let [encrypt, plain, decrypt] =
                (row.rates()).map(|(_, rate)| [rate.low, rate.high].map(rounded).join("-"));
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
    for row in results.by_codec().find(|rows| rows[0].codec == Kind::Combinatorial)? {
        let [_, overall, coding] =
            results.beside(row, Kind::Pow2).map_or([None; 3], |pow2| results.ratios(pow2));
        let ratios = [results.ratios(row)[0], overall, coding];
        let cell = |(ours, claim): (Option<Figure>, Claim)| match ours {
            Some(ours) => {
                let range = [ours.low, ours.high].map(rounded).join("-");
                let paper = ((row.n, row.t) == (2048, 29)).then(|| claim.paper.to_string());
                beside(format!("{}x, {range}", rounded(ours.median)), paper)
            }
            None => "-".into(),
        };
        table.row([row.size()].into_iter().chain(ratios.into_iter().zip(CLAIMS).map(cell)));
    }
    Some(format!("The paper's claims, from the plain method, with their ranges\n{table}"))
}

/// There are none unless `combinatorial` ran at 2048,29.
fn verdicts(results: &Results) -> Option<String> {
    let (mut found, mut why) = (Vec::new(), String::new());
    for row in &results.rows {
        let ratios = results.ratios(row);
        let tested = CLAIMS.into_iter().zip(ratios).filter(|(claim, _)| row.tests(claim));
        found.extend(tested.filter_map(|(claim, ours)| Some((claim, ours?))));
        if let (true, [Some(cost), Some(_), _]) = (row.tests(&CLAIMS[1]), ratios) {
            why = format!(
                "\n\nThe paper's factor of 8 includes input and output. Ours is in memory, so it is\n\
                 set against the 14.2 that the paper's times give without them. Both gains fall\n\
                 as pow2's coding grows beside the syndromes: that took 1.6 times as long in the\n\
                 paper, and {} times here.",
                rounded(cost.median)
            );
        }
    }
    (!found.is_empty()).then(|| claims::verdicts("at 2048, 29", &found) + &why)
}
