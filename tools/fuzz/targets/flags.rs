//! age's command line. Zero bytes part the words.
#![no_main]

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

use nieder::age_flags::Line;

nieder_fuzz::target!();

fn seeds() -> Vec<Vec<u8>> {
    let lines = [
        "-r age1x -R list -a -o out in",
        "--decrypt -i=key --output out -- -in",
        "--threads 2 -epa -armor=false",
        "-e -i key -j plugin --version",
    ];
    lines.map(|line| line.replace(' ', "\0").into()).into()
}

fn check(data: &[u8]) -> Option<()> {
    let words = data.split(|&byte| byte == 0).map(|word| OsString::from_vec(word.into()));
    let words = Vec::from_iter(words);
    let line = Line::of(&words).ok()??.other_words();
    assert!(data.starts_with(b"-"), "a command was taken for a file");
    assert!(["encrypt", "decrypt", "--version"].iter().any(|command| line[0] == *command));
    assert!(line[0] == "--version" || matches!(Line::of(&line), Ok(None)));
    Some(())
}
