//! The command line as a whole: help, exit status and global options.

use crate::common::{Run, Sandbox};

/// A command's options and subcommands are there only once it is built.
fn every_command() -> clap::Command {
    let mut top = nieder::command().disable_help_subcommand(true);
    top.build();
    top
}

#[test]
fn the_definition_is_consistent() {
    nieder::command().debug_assert();
}

#[test]
fn wrong_usage_is_status_2() {
    let dir = Sandbox::new();
    dir.run("").usage("Usage");
    dir.run("bensh").usage("bench");
    dir.run("bench --threads 0").usage("from 1 to 1024");
    dir.run("--threads 100000 bench").usage("from 1 to 1024");
    for size in ["0", "nan", "inf", "1e30", "ten"] {
        dir.run(&format!("bench --size {size}")).usage("megabytes");
    }
}

#[test]
fn every_command_has_examples() {
    let top = every_command();
    let names =
        ["keygen", "encrypt", "decrypt", "reencrypt", "rekey", "inspect", "pubkey", "import"];
    for command in names.map(|name| top.find_subcommand(name).unwrap()).into_iter().chain([&top]) {
        let help = command.get_after_help().unwrap().to_string();
        let examples = help.split_once("Examples:").unwrap().1;
        let lines = examples.lines().skip(1).take_while(|line| !line.is_empty());
        for line in lines {
            let words = line.trim().split("  ").next().unwrap().split_whitespace();
            let call = words.skip_while(|&word| word != "nieder");
            let call = call.take_while(|word| !["|", ">>"].contains(word));
            nieder::command().try_get_matches_from(call).unwrap();
        }
    }
}

#[test]
fn the_first_page_lists_every_command_and_starts_with_files() {
    let help = Sandbox::new().run("--help").ok();
    let place = |name: &str| help.text().find(&format!("\n  {name} ")).expect(name);
    for command in nieder::command().get_subcommands() {
        assert!(place(command.get_name()) >= place("encrypt"));
    }
    assert!(place("keygen") < place("kat") && help.text().contains("quantum"));
}

#[test]
fn every_help_fits_80_columns() {
    fn walk(dir: &Sandbox, command: &clap::Command, path: &str, wide: &mut Vec<String>) {
        // clap would wrap a long line of these, which ruins its columns.
        let notes = [command.get_after_help(), command.get_after_long_help()];
        let mut texts: Vec<String> = notes.into_iter().flatten().map(|s| s.to_string()).collect();
        for (flag, columns) in [("-h", "80"), ("--help", "80"), ("--help", "")] {
            let help = Run::of(dir.command(&format!("{path} {flag}")).env("COLUMNS", columns));
            texts.push(help.ok().text().into());
        }
        let lines = texts.iter().flat_map(|text| text.lines());
        wide.extend(lines.filter(|l| l.chars().count() > 80).map(|l| format!("{path}: {l}")));
        for below in command.get_subcommands() {
            walk(dir, below, &format!("{path} {}", below.get_name()), wide);
        }
    }
    let (dir, mut wide) = (Sandbox::new(), Vec::new());
    walk(&dir, &every_command(), "", &mut wide);
    let plugin = Run::of(dir.program(env!("CARGO_BIN_EXE_age-plugin-nieder")).arg("--help")).ok();
    wide.extend(plugin.text().lines().filter(|line| line.chars().count() > 80).map(Into::into));
    assert!(wide.is_empty(), "too wide:\n{}", wide.join("\n"));
}

#[test]
fn options_that_cannot_go_together() {
    let dir = Sandbox::with_key();
    dir.run("encrypt").usage("no recipient").says("--self");
    dir.run("rekey -i k.key").usage("no recipient");
    dir.run("encrypt -r k.pub --passphrase").usage("only recipient");
    dir.run("encrypt -r k.pub --codec pow2").usage("paper keys only");
    dir.run("encrypt -r -").usage("standard input cannot be both");
    dir.run("encrypt --passphrase-file /dev/stdin").usage("standard input cannot be both");
    dir.run("decrypt --check -o out").usage("--check");
    dir.run("keygen --set mceliece348864 --paper 1024,50").usage("--paper");
    dir.run("keygen --set mceliece1").usage("mceliece6688128f");
    for name in ["-", "folder/", "."] {
        dir.run(&format!("keygen -o {name}")).usage("needs a name");
    }
    for pair in ["1000,51", "15,2", "131072,9", "2048,1", "65536,129", "256,17", "2048", "a,b"] {
        dir.run(&format!("keygen -o p --paper {pair}")).usage("--paper");
    }
    assert_eq!(dir.files(), ["k.key", "k.pub"]);
    assert!(!dir.home().exists());
}

#[test]
fn an_unknown_back_end_is_refused() {
    let dir = Sandbox::new();
    let run = Run::of(dir.command("keygen -o k").env("NIEDER_BACKEND", "avx3"));
    run.fails("NIEDER_BACKEND").says("avx3").says("portable");
    assert!(dir.files().is_empty());
}

#[test]
fn a_secret_typed_as_an_argument_is_not_repeated() {
    let dir = Sandbox::with_key();
    dir.run("encrypt -r k.pub -o x.age").ok();
    dir.run("keygen --paper 256,4 -o p").ok();
    for file in ["k.key", "p.key"] {
        let text = dir.text(file);
        let key = text.lines().last().unwrap();
        for place in [
            "decrypt x.age -i",
            "decrypt x.age -i k.key",
            "decrypt",
            "encrypt -r",
            "encrypt -R",
            "encrypt --passphrase-file",
            "keygen --set",
            "pubkey -i",
            "inspect",
            "import",
            "",
        ] {
            let run = dir.run(&format!("{place} {key}"));
            assert_ne!(run.status, Some(0));
            assert!(!run.stderr.contains(&key[key.len() - 40..]), "{place}: {}", run.stderr);
        }
    }
    for args in [
        "encrypt --passphrase=hunter2",
        "encrypt x --passphrase hunter2",
        "keygen --passphrase hunter2",
        "keygen --passphrase --hunter2",
        "encrypt --passphrase two hunter2",
    ] {
        assert!(!dir.run(args).usage("takes no value").stderr.contains("hunter2"));
    }
    for args in ["encrypt --passphrase hunter2", "rekey --new-passphrase hunter2"] {
        assert!(!dir.run(args).fails("takes no value").stderr.contains("hunter2"));
    }
    dir.run("encrypt --passphrase --armour").usage("--armor");
}

#[test]
fn file_names_cannot_steer_the_terminal() {
    let dir = Sandbox::new();
    for args in ["inspect a\x1b[2Jb", "decrypt x a\x1b[2Jb", "keygen --paper 256,4 -o a\x1b[2Jb"] {
        assert!(!dir.run(args).stderr.contains('\x1b'));
    }
    dir.run("pubkey a\u{202e}b").usage(r"a\u{202e}b");
    Run::of(dir.command("pubkey").arg("a\nhint: b")).usage(r"a\nhint: b");
    let cause = if cfg!(windows) { "invalid name" } else { "no such file" };
    dir.run("inspect c\x1b[2J").fails(&format!(r"c\u{{1b}}[2J: {cause}"));
}
