//! A team's keys: folders, short names beside their list, labels and `nieder keys`.

use std::fs;

use serde_json::Value;

use crate::common::{Run, Sandbox};

/// A sandbox with the keys `k`, `team/ann` and `team/bob`, and the short names of the last two.
fn with_team() -> (Sandbox, [String; 2]) {
    let dir = Sandbox::with_key();
    fs::create_dir(dir.path("team")).unwrap();
    let names = ["ann", "bob"].map(|name| {
        dir.run(&format!("keygen {} -o team/{name}", super::SMALL)).ok();
        let report = dir.run(&format!("inspect --json team/{name}.key")).ok().json();
        report["short_name"].as_str().unwrap().to_owned()
    });
    (dir, names)
}

#[track_caller]
fn is_for_the_team_alone(dir: &Sandbox, run: Run) {
    let file = run.ok().stdout;
    dir.pipe("decrypt -i team/ann.key", &file).ok();
    dir.pipe("decrypt -i team/bob.key", &file).ok();
    dir.pipe("decrypt -i k.key", &file).fails("wrong key");
}

fn listed(dir: &Sandbox) -> Vec<Value> {
    dir.run("keys --json").ok().text().lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn a_folder_stands_for_its_visible_pub_files() {
    let (dir, [ann, _]) = with_team();
    fs::create_dir_all(dir.path("team/former/none")).unwrap();
    for name in ["team/.k.pub", "team/k.pub.old", "team/former/k.pub"] {
        dir.write(name, dir.read("k.pub"));
        if !name.contains("former") {
            dir.run("encrypt -R team").fails(&name[5..]).says("would go unused");
            fs::remove_file(dir.path(name)).unwrap();
        }
    }
    is_for_the_team_alone(&dir, dir.run("encrypt -R team"));
    dir.run("-R team -o team/bob.pub").fails("same file");
    dir.run("encrypt -r team").fails("-R takes every .pub file");
    dir.run("encrypt -r k.pub -R team/former/none").fails("no .pub file");
    dir.write("team/cut.pub", &dir.read("k.pub")[..999]);
    dir.run("encrypt -R team").fails("cut.pub");

    // A folder stands in for a key no more than a file does.
    fs::rename(dir.path("team/former"), dir.path(&ann)).unwrap();
    dir.run(&format!("encrypt -R {ann}")).usage("a file must be named");
}

#[test]
fn a_short_name_is_found_beside_its_list() {
    let (dir, [ann, bob]) = with_team();
    dir.write("team/list", format!("{ann}\n{bob}\n{ann}\n"));
    dir.write("team/stranger.pub", dir.read("k.pub"));
    dir.write("team/rubbish.pub", "rubbish");
    #[cfg(unix)]
    dir.shell("mkfifo team/pipe.pub").ok();
    is_for_the_team_alone(&dir, dir.run("encrypt -R team/list"));
    assert_eq!(dir.run("inspect --json team/list").ok().json()["keys"][1]["short_name"], bob);
    dir.run("-R team/list -o team/bob.pub").fails("same file");
    assert!(!dir.home().exists());

    // The working folder is not searched, and a file's name counts for nothing.
    fs::rename(dir.path("team/ann.pub"), dir.path("ann.pub")).unwrap();
    dir.write("team/bob.pub", dir.read("k.pub"));
    dir.write("team/list", format!("{ann}\n{bob}\n"));
    let run =
        dir.run("encrypt -R team/list").fails("nieder: team/list: line 1").says("list: line 2");
    assert!(run.says(&ann).says(&bob).stdout.is_empty());
}

#[test]
fn imported_keys_have_labels_and_can_be_removed() {
    let (dir, [ann, bob]) = with_team();
    assert!(dir.run("keys").ok().says("no keys yet").stdout.is_empty());
    dir.run("import team/ann.pub k.key").fails("k.key");
    assert!(!dir.home().exists());

    let list = dir.run("import team/bob.pub team/ann.pub").ok();
    assert_eq!(list.text(), format!("# bob.pub\n{bob}\n# ann.pub\n{ann}\n"));
    is_for_the_team_alone(&dir, dir.pipe("encrypt -R - k.pub", &list.stdout));
    dir.write("ann.pub", dir.read("k.pub"));
    dir.write(dir.home().join("default.key").to_str().unwrap(), dir.read("k.key"));
    let labels =
        || Vec::from_iter(listed(&dir).iter().map(|key| key["label"].to_string())).join(" ");
    assert_eq!(labels(), r#""default" "ann.pub" "bob.pub""#);
    assert!(dir.run("keys").ok().text().contains(&bob) && listed(&dir)[2]["short_name"] == bob);

    dir.run("import ann.pub").ok();
    dir.run("keys --remove bob --remove ann.pub").fails("2 imported keys have this label");
    dir.run("keys --remove default").fails("never removed");
    dir.run(&format!("keys --remove bob --remove {ann}")).ok();
    assert_eq!(labels(), r#""default" "ann.pub""#);
    dir.run(&format!("encrypt -r {bob}")).fails("not been imported");
}

#[cfg(unix)]
#[test]
fn a_label_is_only_ever_text() {
    let dir = Sandbox::with_key();
    let name = "a\nage1evil\u{1b}[2J.pub";
    dir.write(name, dir.read("k.pub"));
    let list = Run::of(dir.command("import k.pub").arg(name)).ok();
    assert_eq!(list.text().lines().nth(2), Some(r"# a\nage1evil\u{1b}[2J.pub"));
    assert!(!dir.run("keys").ok().text().contains('\u{1b}'));
    assert_eq!(listed(&dir)[0]["label"], name);

    let stored = fs::read_dir(dir.home().join("imported")).unwrap().next().unwrap().unwrap();
    fs::write(stored.path(), "rubbish").unwrap();
    assert!(listed(&dir)[0]["problem"].is_string());
    Run::of(dir.command("keys --remove").arg(name)).ok();
    assert!(listed(&dir).is_empty());
}

#[test]
fn too_many_recipients_are_refused_before_any_is_loaded() {
    let dir = Sandbox::new();
    dir.run(&format!("encrypt {}", "-r missing.pub ".repeat(1025))).fails("limit of 1024");
}
