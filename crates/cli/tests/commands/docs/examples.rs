//! Runs the blocks of the README and the guide in order, in an empty home, on a terminal.
//!
//! Each block gets a shell of its own, so it can be pasted alone. The scripts in `bin/` stand in
//! for `cargo`, and watch each run of the real `nieder`. `--nocapture` shows all that happens.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{env, fs};

use pty_process::blocking::Command;

use super::page::{Block, Page, root};
use crate::common::{HUGE_PAGES, NIEDER, Sandbox, wait_until};
use crate::session::Session;

/// A block that names one of these runs only in the ignored tests.
const OTHER_PROGRAMS: [&str; 9] =
    ["passage", "age", "rage", "sops", "git", "par2", "ssh-keygen", "old_ssh", "old_ssh.pub"];

const PROMPTS: [&str; 3] = ["New passphrase for ", "The same again, for ", "Passphrase for "];

/// What has befallen the reader of the guide, before the section with this heading.
const MISHAPS: [(&str, &str); 1] = [(
    "Restore a key from the sheet",
    r"rm -r .config/nieder
      typed=$(grep -v '#' sheet.txt | tr A-Z a-z | sed 's/...../& /g')
      printf '%s\r\n' $typed > sheet.txt",
)];

/// What the guide's recipes must have achieved by its end.
const OUTCOME: &str = r#"
    for copy in notes-again.txt received.txt plan-again.txt {opened,unpacked/letters}/*.txt; do
        cmp notes.txt "$copy"
    done
    for file in notes.age letters/{one,'two more'}.txt.age; do
        nieder decrypt "$file" | cmp notes.txt -
        real-nieder decrypt --check -i old/default.key "$file" && exit 1
    done
    real-nieder decrypt -i bob.key store/wifi.age && exit 1
    nieder decrypt -i old/default.key store/production/db.age | cmp plan.txt -
    nieder decrypt 2027.tar.age | cmp saved.tar -
    nieder decrypt -i bob.key shared.age | cmp notes.txt -

    # A backup that fails leaves nothing.
    rm backups/*.age
    mv letters elsewhere
    ./backup.sh && exit 1
    rmdir backups
"#;

struct Home(Sandbox);

impl Home {
    /// A home with the binaries where `cargo install` puts them, and the README to encrypt.
    fn new() -> Self {
        let dir = Sandbox::new();
        let scripts = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/commands/docs/bin");
        fs::create_dir_all(dir.path(".cargo/bin")).unwrap();
        for (name, target) in [
            ("cargo", scripts.join("cargo")),
            ("nieder", scripts.join("nieder")),
            ("real-nieder", NIEDER.into()),
            ("age-plugin-nieder", env!("CARGO_BIN_EXE_age-plugin-nieder").into()),
        ] {
            symlink(target, dir.path(".cargo/bin").join(name)).unwrap();
        }
        fs::copy(root().join("README.md"), dir.path("README.md")).unwrap();
        Self(dir)
    }

    /// Runs `script` as a person would, who answers each prompt with the same passphrase.
    fn shell(&self, script: &str) -> Result<(), String> {
        let inherited = env::var_os("PATH").unwrap();
        let path = [self.0.path(".cargo/bin")].into_iter().chain(env::split_paths(&inherited));
        let bash = Command::new("bash").args(["-euo", "pipefail", "-c", script]);
        let bash = bash.current_dir(self.0.path("")).env_clear().env("HOME", self.0.path(""));
        let mut session =
            Session::spawn(bash.envs([HUGE_PAGES]).env("PATH", env::join_paths(path).unwrap()));
        loop {
            let mut prompt = None;
            wait_until(|| {
                prompt = PROMPTS.into_iter().find(|prompt| session.shows(prompt));
                prompt.is_some() || session.child.try_wait().unwrap().is_some()
            });
            let Some(prompt) = prompt else { break };
            session = session.answer(prompt, "open sesame\n");
        }
        let (status, screen) = session.end();
        match fs::read_to_string(self.0.path(".failures")) {
            Ok(failures) => Err(failures + &screen),
            Err(_) if status.success() => Ok(()),
            Err(_) => Err(format!("{status}\n{screen}")),
        }
    }

    /// Runs the command of a crontab line now, as cron would. It must print nothing.
    fn cron(&self, line: &str) -> Result<(), String> {
        let command = line.splitn(6, ' ').nth(5).filter(|command| !command.contains('%'));
        let command = command.ok_or("expected five fields, and a command with no %")?;
        let mut sh = self.0.program("/bin/sh");
        sh.args(["-c", command]).env_clear();
        let output = sh.env("HOME", self.0.path("")).env("PATH", "/usr/bin:/bin").output().unwrap();
        let quiet = output.stdout.is_empty() && output.stderr.is_empty();
        (output.status.success() && quiet).then_some(()).ok_or(format!("{output:?}"))
    }

    /// Runs every block of `page`, but for those that need one of the `absent` programs.
    fn follow(&self, page: &Page, absent: &[&str]) -> Result<(), String> {
        let is_code = |line: &&str| line.starts_with("    ") || line.contains("```");
        if let Some(line) = page.prose.lines().find(is_code) {
            return Err(format!("indented code is not run, so fence it at the margin: {line}"));
        }
        let mut section = "";
        for Block { line, heading, language, text } in &page.blocks {
            if let Some((_, mishap)) = MISHAPS.iter().find(|m| m.0 == heading && m.0 != section) {
                self.shell(mishap)?;
            }
            section = heading;
            println!("\n\nline {line}:\n{text}");
            if let Some(program) = text.split_whitespace().find(|word| absent.contains(word)) {
                println!("left to the ignored test, since it needs {program}");
                continue;
            }
            match language.as_str() {
                "sh" => self.shell(text),
                "crontab" => self.cron(text),
                _ => Err("only sh and crontab blocks can be run".into()),
            }
            .map_err(|why| format!("the block at line {line} fails:\n{text}\n{why}"))?;
        }
        Ok(())
    }
}

fn guide() -> PathBuf {
    root().join("docs/guide.md")
}

/// Follows `pages`, of which the guide is the last, and returns the home as they leave it.
fn follow_all(pages: &[PathBuf], absent: &[&str]) -> Home {
    let home = Home::new();
    for path in pages {
        let page = Page::read(path);
        assert!(!page.blocks.is_empty());
        home.follow(&page, absent).unwrap_or_else(|why| panic!("{}: {why}", path.display()));
    }
    home.shell(OUTCOME).unwrap_or_else(|why| panic!("the guide's outcome is wrong: {why}"));
    let headings = Page::read(&guide()).headings;
    assert!(MISHAPS.iter().all(|(heading, _)| headings.iter().any(|text| text == heading)));
    home
}

#[test]
fn the_readme_and_the_guide_work_but_for_age_rage_and_sops() {
    follow_all(&[root().join("README.md"), guide()], &OTHER_PROGRAMS);
}

#[test]
#[ignore = "needs age, rage, sops, git, par2 and ssh-keygen on the PATH"]
fn every_example_works_with_age_rage_and_sops() {
    Home::new().follow(&Page::read(&root().join("README.md")), &[]).unwrap();
    let home = follow_all(&[guide()], &["passage"]);
    let outcome = r"
        nieder decrypt -i bob.key by-age.age | cmp plan.txt -
        nieder decrypt -i bob.key by-rage.age | cmp plan.txt -
        nieder decrypt -i old/default.key archive/2019.age | cmp notes.txt -
        cp old/default.* .config/nieder/ && git -C store --no-pager diff | grep '^-Meet at noon'
        grep swordfish app.enc.yaml && exit 1
        SOPS_AGE_KEY_FILE=bob.key sops decrypt app.enc.yaml | cmp app.yaml -";
    home.shell(outcome).unwrap();
}

#[test]
#[ignore = "needs passage on the PATH, which no distribution that CI uses has"]
fn passage_keeps_a_store() {
    let outcome = r"
        nieder decrypt -i old/default.key store/production/api.age | grep -x swordfish
        ! real-nieder decrypt -i bob.key store/production/api.age";
    follow_all(&[guide()], &OTHER_PROGRAMS[1..]).shell(outcome).unwrap();
}

#[test]
fn a_broken_example_is_caught() {
    for (example, why) in [
        ("```sh\nnieder encrypt --slef\ntrue\n```", "status 2"),
        ("```sh\nnieder inspect missing && true\ntrue\n```", "status 1"),
        ("```sh\necho \"$(nieder import missing)\"\n```", "status 1"),
        ("```sh\ncat missing | cat\ntrue\n```", "missing"),
        ("```sh\ncargo install --path elsewhere\n```", "no stand-in"),
        ("```crontab\n0 0 * * * echo noise\n```", "noise"),
        ("```console\nnieder --help\n```", "only sh"),
        ("    nieder --help", "indented"),
    ] {
        let error = Home::new().follow(&Page::parse(example), &[]).expect_err(example);
        assert!(error.contains(why), "{error}");
    }
}
