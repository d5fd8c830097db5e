//! Many files work wherever one does.

use super::prepared;

#[test]
fn a_deep_and_wide_tree_needs_few_descriptors() {
    let dir = prepared(10).with_old_key();
    let mut folder = String::from("box");
    for _ in 0..60 {
        // The second file's turn comes after the subfolder's.
        ["a", "z"].iter().for_each(|name| dir.write(&format!("{folder}/{name}"), name));
        folder += "/d";
    }
    for (args, summary) in [
        ("encrypt -r old.pub --each", "120 encrypted"),
        ("reencrypt -i old.key -r old.pub", "120 moved"),
        ("decrypt -i old.key --each --force", "120 decrypted"),
    ] {
        dir.shell(&format!("ulimit -n 48; $NIEDER --threads 8 {args} box")).ok().says(summary);
    }
    assert_eq!(dir.text(&format!("box{}/z", "/d".repeat(59))), "z");
}

#[test]
fn inspect_reads_only_headers() {
    let dir = prepared(10);
    dir.shell("mkdir box; cp plain.age box; truncate -s 200G box/plain.age").ok();
    for args in ["box", "--json box", "box/plain.age"] {
        dir.shell(&format!("ulimit -t 10; $NIEDER inspect {args}")).ok();
    }
}

#[test]
#[ignore = "needs strace"]
fn a_deep_tree_costs_no_more_calls_than_a_flat_one() {
    let dir = prepared(10).with_old_key();
    let calls = |root: &str, step: &str| {
        (0..100).for_each(|i| dir.write(&format!("{root}{}/f{i}", step.repeat(i)), "x"));
        let strace = "strace -fqq -o trace -e %file $NIEDER --threads 1";
        dir.shell(&format!("{strace} encrypt --each -r old.pub {root}")).ok();
        dir.text("trace").lines().count()
    };
    assert!(calls("deep", "/d") < 2 * calls("flat", ""));
}
