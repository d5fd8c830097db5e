//! A team's store of secrets, in which each folder has its own readers.

use crate::common::Sandbox;

const MOVE: &str = "reencrypt --by-folder -i k.key";

/// `k` reads everything, and `dev` what is not under `prod`. So far all files are for `k` alone.
fn with_store() -> Sandbox {
    let dir = Sandbox::with_key();
    dir.write("store/keys/ops.pub", dir.read("k.pub"));
    dir.run("keygen --set mceliece348864f -o dev.key").ok();
    dir.write("store/keys/dev.pub", dir.read("dev.pub"));
    dir.write("store/.age-recipients", "keys/ops.pub\nkeys/dev.pub # new\n");
    dir.write("store/prod/.age-recipients", "../keys/ops.pub\n");
    for name in ["wiki", "staging/db", "prod/db", "prod/hosts/web"] {
        dir.write(&format!("store/{name}.age"), dir.pipe("-r k.pub", name.as_bytes()).ok().stdout);
    }
    dir
}

fn opened_by(dir: &Sandbox, key: &str) -> Vec<&'static str> {
    let opens =
        |name: &&str| dir.run(&format!("-d -i {key} store/{name}.age")).stdout == name.as_bytes();
    ["wiki", "staging/db", "prod/db", "prod/hosts/web"].into_iter().filter(opens).collect()
}

#[test]
fn each_file_goes_to_the_nearest_list() {
    let dir = with_store();
    let plan = dir.run(&format!("{MOVE} --dry-run store")).ok().text().replace('\\', "/");
    let reader = |name: &str| {
        let key = dir.run(&format!("inspect --json store/keys/{name}")).json();
        format!("  reader  {name} ({:.16})\n", key["fingerprint"].as_str().unwrap())
    };
    let prod = format!("prod/.age-recipients\n{}  file    store/prod/db.age\n", reader("ops.pub"));
    assert!(plan.contains(&prod), "{plan}");
    assert!(plan.contains(&(reader("dev.pub") + "  file    store/staging")), "{plan}");
    assert!(opened_by(&dir, "dev.key").is_empty());

    dir.run(&format!("{MOVE} store")).ok().says("4 moved");
    assert_eq!(opened_by(&dir, "dev.key"), ["wiki", "staging/db"]);
    assert_eq!(opened_by(&dir, "k.key").len(), 4);

    // Replacing a key file takes effect.
    dir.run("keygen --set mceliece348864f -o new").ok();
    dir.write("store/keys/dev.pub", dir.read("new.pub"));
    dir.run(&format!("{MOVE} store/")).ok();
    assert_eq!((opened_by(&dir, "dev.key").len(), opened_by(&dir, "new.key").len()), (0, 2));
}

#[test]
fn the_search_stays_in_the_folder_named_and_needs_the_flag() {
    let dir = with_store();
    for folder in ["store/staging", "store/prod/../staging"] {
        dir.run(&format!("{MOVE} {folder}")).fails("db.age: there is no .age-recipients");
    }
    dir.run(&format!("{MOVE} store/wiki.age")).usage("folders only");
    dir.run(&format!("{MOVE} -r k.pub store")).usage("--by-folder");
    dir.run("reencrypt -i k.key store").usage("no recipient");
    assert!(opened_by(&dir, "dev.key").is_empty());
}

#[cfg(unix)]
#[test]
fn a_file_goes_by_where_it_lies_and_not_by_its_path() {
    let dir = with_store();
    dir.write("out/x.age", dir.read("store/wiki.age"));
    dir.shell("ln -s prod/hosts store/current && ln -s ../out store/out").ok();
    let before = dir.read("out/x.age");
    for paths in
        ["store/current store store/out", "store/out store store/current", "store/../out store"]
    {
        dir.run(&format!("{MOVE} {paths}")).fails("x.age: there is no").says("4 moved");
        assert_eq!(opened_by(&dir, "dev.key"), ["wiki", "staging/db"], "{paths}");
        assert!(dir.read("out/x.age") == before, "{paths}");
    }
    dir.run(&format!("{MOVE} store/prod/../staging store/prod")).fails("db.age: there is no");
}

#[test]
fn a_key_that_is_both_listed_and_yours_is_one_reader() {
    let dir = Sandbox::with_key();
    dir.run("keygen --set mceliece348864f").ok();
    dir.write("mine.pub", std::fs::read(dir.home().join("default.pub")).unwrap());
    dir.run("encrypt --self -r mine.pub -r k.pub -o x.age").ok();
    assert_eq!(dir.run("inspect --json x.age").json()["recipients"].as_array().unwrap().len(), 2);
}

#[test]
fn the_key_at_fault_among_many_is_named() {
    let dir = Sandbox::with_key();
    dir.write("ssh.pub", include_str!("keys/ssh/ed25519.pub"));
    for (list, words) in [
        ("k.pub\nssh.pub\n", "'ssh.pub' is classical"),
        ("k.pub\ngone.pub\n", "list: line 2: gone.pub: no such file"),
        ("k.pub\nk.pb\n", "list: line 2: expected a public key"),
    ] {
        dir.write("list", list);
        dir.run("encrypt -R list -o x").fails(words);
    }
    let key = format!("ecdsa-sha2-nistp256 AAAAE2VjZHNhLXNoYTItbmlzdHAyNTYA{}", "A".repeat(108));
    crate::common::Run::of(dir.command("encrypt -o x -r").arg(key)).fails("ecdsa-sha2-nistp256 is");
}

#[test]
fn the_guards_hold_for_each_list_before_anything_is_written() {
    let dir = with_store();
    let before = dir.read("store/wiki.age");
    for (list, words) in
        [("../keys/dev.pub", "none of your keys"), ("../keys/gone.pub", "gone.pub"), ("", "empty")]
    {
        dir.write("store/prod/.age-recipients", list);
        dir.run(&format!("{MOVE} store")).fails(words);
    }
    dir.write("store/prod/.age-recipients", "../keys/ops.pub");
    dir.run("-r k.pub -r dev.pub -o store/shared.age").ok();
    dir.run(&format!("{MOVE} store")).fails("different readers");
    assert!(dir.read("store/wiki.age") == before);
    dir.run(&format!("{MOVE} --same-readers store")).ok().says("5 moved");
}

#[test]
fn a_slip_in_a_list_or_its_name_changes_nobody() {
    let dir = with_store();
    let whole_key = dir.text("k.pub");
    for (list, words) in [
        ("../keys/ops.pub # ops../keys/dev.pub".into(), "joined"),
        (format!("{whole_key}../keys/dev\n"), "keys/dev"),
        (format!("{whole_key}keys/dev team.pub\n"), "dev team.pub"),
    ] {
        dir.write("store/prod/.age-recipients", list);
        dir.run(&format!("{MOVE} store")).fails(words);
    }
    std::fs::remove_file(dir.path("store/prod/.age-recipients")).unwrap();
    for name in ["store/prod/.age-recipients.txt", "store/prod/age_recipients"] {
        dir.write(name, "../keys/ops.pub\n");
        dir.run(&format!("{MOVE} --same-readers store")).fails("looks like a list");
        std::fs::remove_file(dir.path(name)).unwrap();
    }
    assert!(opened_by(&dir, "dev.key").is_empty());
    dir.run(&format!("{MOVE} store/staging store")).ok().says("4 moved");
}

#[test]
fn inspect_tells_which_key_a_file_wants() {
    let dir = Sandbox::with_key();
    dir.write("ssh", include_str!("keys/ssh/ed25519"));
    dir.write("box/a.pub", include_str!("keys/ssh/ed25519.pub"));
    dir.write("box/b.pub", include_str!("keys/ssh/rsa.pub"));
    dir.run("encrypt -r box/b.pub -r box/a.pub -o box/x.age").ok();
    let field =
        |path: &str, name: &str| dir.run(&format!("inspect --json {path}")).json()[name].clone();
    let [a, b] = ["box/a.pub", "box/b.pub"].map(|path| field(path, "tag"));
    assert!(a.is_string() && a != b && field("ssh", "tag") == a);
    assert_eq!(field("box/x.age", "tags"), serde_json::json!([b, a]));

    dir.write("box/k.pub", dir.read("k.pub"));
    let listing = dir.run("inspect box").ok();
    assert_eq!(listing.text().matches(a.as_str().unwrap()).count(), 2);
    assert!(listing.text().contains(field("k.pub", "fingerprint").as_str().unwrap()));
}
