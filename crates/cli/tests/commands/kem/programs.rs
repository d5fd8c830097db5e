//! How `nieder kat test` runs a program. `nieder-kat` tests the questions and their diagnoses.

use std::io::{BufRead, BufReader, Read};
use std::process::Command;

use super::SET;
use crate::common::{NIEDER, Run, Sandbox};

/// Answers `keygen` for one set, with the keys of the seed after the command `$1` has changed it.
const KEYGEN: &str = r#"
    digits() { od -An -v -tx1 "$1" | tr -d ' \n'; }
    grep --line-buffered -oE '^[^,]*,[^,]*(, "seed": "[0-9a-f]*)?' | while read -r start; do
        case $start in
            *348864f*seed*) seed=${start##*\"} ;;
            *) echo '{"unsupported": true}'; continue ;;
        esac
        rm -f pk sk
        "$NIEDER" kem keygen --set mceliece348864f --seed "$(echo "$seed" | $1)" pk sk
        echo "{\"pk\": \"$(digits pk)\", \"sk\": \"$(digits sk)\"}"
    done"#;

fn command(dir: &Sandbox, options: &str, script: &str) -> Command {
    let mut command = dir.command(&format!("kat test {SET} {options} -- sh -c"));
    command.args([script, "sh"]).env("NIEDER", NIEDER);
    command
}

#[test]
fn the_report_has_each_group_and_ends_with_what_was_not_tested() {
    let dir = Sandbox::new();
    let run = Run::of(command(&dir, "--set mceliece348864pcf", KEYGEN).arg("cat")).ok();
    assert!(run.text().contains("keygen  key pairs                        2 passed\n"));
    assert!(run.text().ends_with(
        "2 passed, 0 failed. Unsupported, and so not tested: encap in mceliece348864f, \
         decap in mceliece348864f, mceliece348864pcf.\n"
    ));

    let run =
        Run::of(command(&dir, "--json", KEYGEN).arg("tr 0-9 1-90")).fails("2 of 2 cases failed");
    let all = run.json();
    assert!(all["ok"] == false && all["failed"] == 2);
    assert_eq!(all["sets"][0]["groups"][0]["failures"][1]["step"], "delta");
}

#[test]
fn a_program_that_does_not_answer_is_reported_with_its_request() {
    let dir = Sandbox::new();
    let declines = r#"read -r line; echo '{"unsupported": true}';"#;
    for (options, script, words, op) in [
        ("", "exit 3", "ended without an answer (exit status: 3)", "keygen"),
        ("", &format!("{declines} kill -KILL $$"), "signal: 9", "encap"),
        (
            "",
            r"printf 'hello\033\n'; sleep 600",
            r"not the JSON of an answer: hello\u{1b}",
            "keygen",
        ),
        ("", "exec cat /dev/zero", "too long", "keygen"),
        ("--timeout 0.1", "sleep 600", "no answer in 0.1 s", "keygen"),
    ] {
        let run = Run::of(&mut command(&dir, &format!("--json {options}"), script)).fails(words);
        let run = run.says(&format!(r#"{{"op": "{op}", "set": "mceliece348864f""#));
        assert_eq!(run.json()["sets"][0]["stopped"]["op"], op);
    }
    // A public key is more than a pipe holds, and this program never reads it.
    let deaf = format!("{declines} sleep 600");
    Run::of(&mut command(&dir, "--timeout 1", &deaf)).fails("no answer in 1 s");

    let declines_all =
        r#"grep --line-buffered -o '^{' | while read -r _; do echo '{"unsupported": true}'; done"#;
    Run::of(&mut command(&dir, "", declines_all)).fails("nothing was tested");
    Run::of(&mut command(&dir, "", &format!("{declines_all}; echo bye"))).fails("last answer: bye");
    dir.run("kat test -- ./missing;true").fails("./missing;true: no such file");
    dir.run("kat test --timeout 0 -- true").usage("above 0");
    dir.run("kat test").usage("PROGRAM");
}

/// Each descendant holds our standard error, which therefore ends only when all of them have.
#[test]
fn the_program_and_its_children_end_even_when_we_are_killed() {
    let dir = Sandbox::new();
    let script = "(sleep 60; echo survived >&2) & echo started >&2; wait";
    let mut nieder = command(&dir, "", script).spawn().unwrap();
    let (mut errors, mut text) = (BufReader::new(nieder.stderr.take().unwrap()), String::new());
    errors.read_line(&mut text).unwrap();
    nieder.kill().and_then(|()| nieder.wait()).unwrap();
    errors.read_to_string(&mut text).unwrap();
    assert_eq!(text, "started\n");
}
