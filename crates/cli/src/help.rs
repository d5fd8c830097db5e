//! The first page of help, which groups the commands by job. clap has only one list for them.

use std::fmt::Write;

use clap::Command;

const JOBS: [(&str, &[&str]); 5] = [
    ("Protect files", &["encrypt", "decrypt", "reencrypt", "rekey", "inspect"]),
    ("Manage keys", &["keygen", "pubkey", "sheet", "import", "keys", "passphrase"]),
    ("Check an implementation of Classic McEliece", &["kat", "kem"]),
    ("Study Sendrier's paper", &["explain", "words", "bench"]),
    ("Other codes", &["code", "compress"]),
];

const USAGE: &str = "\
nieder [OPTIONS] <COMMAND>
       nieder [-e] (-r RECIPIENT | -R LIST | -p)... [-a] [-o OUT] [INPUT]
       nieder -d [-i KEY]... [-o OUT] [INPUT]";

const EXAMPLES: &str = "\
Without a command, nieder takes age's flags:
  -e, --encrypt                 Encrypt, which is the default
  -d, --decrypt                 Decrypt
  -r, --recipient <RECIPIENT>   Encrypt to age1… or KEY.pub; may be repeated
  -R, --recipients-file <LIST>  Encrypt to each line of LIST; may be repeated
  -i, --identity <KEY>          Decrypt with KEY, or with -e encrypt to it
  -j <PLUGIN>                   Use a plugin that needs no key file
  -p, --passphrase              Ask for a passphrase, and encrypt to that
  -a, --armor                   Write text
  -o, --output <OUT>            Write to OUT, replacing it if it exists

Examples:
  nieder encrypt --self -o notes.age notes.txt    encrypt for yourself
  nieder decrypt -o notes.txt notes.age           and get it back
  nieder keygen -o alice                          make alice.key and alice.pub
  nieder encrypt -r alice.pub -o x.age x          encrypt for someone else
  nieder reencrypt -i old.key --self backups      make old files post-quantum

Environment:
  NIEDER_HOME       the folder of the default key and imported keys
  NIEDER_BACKEND    force a vector back end: portable, v128, avx2 or avx512

Exit status is 0 for success, 1 for a failure and 2 for wrong usage.
`nieder help COMMAND` describes one command.";

pub(crate) fn with_first_page(top: Command) -> Command {
    let (header, literal) = (top.get_styles().get_header(), top.get_styles().get_literal());
    let mut built = top.clone();
    built.build();
    let mut page = String::from("{about-with-newline}\n{usage-heading} {usage}\n");
    // A build without the lab lacks the later jobs.
    for (job, names) in JOBS.iter().filter(|(_, names)| built.find_subcommand(names[0]).is_some()) {
        let _ = writeln!(page, "\n{header}{job}:{header:#}");
        for command in names.iter().filter_map(|name| built.find_subcommand(name)) {
            let (name, about) = (command.get_name(), command.get_about().unwrap_or_default());
            let _ = writeln!(page, "  {literal}{name:<10}{literal:#}  {about}");
        }
    }
    let _ = write!(page, "\n{header}Options:{header:#}\n{{options}}{{after-help}}");
    top.override_usage(USAGE).after_help(EXAMPLES).help_template(page)
}
