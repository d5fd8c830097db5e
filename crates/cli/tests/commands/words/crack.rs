//! `words crack`.

use super::key_and_words;
use crate::common::Sandbox;

#[test]
fn the_public_key_alone_gives_the_words_back() {
    for (size, count) in [("16,2", 200), ("100,3", 30), ("256,8", 1)] {
        let sandbox = Sandbox::new();
        let words = key_and_words(&sandbox, size, 100);
        let words: String = words.split_inclusive('\n').take(count).collect();
        let syndromes = sandbox.pipe("words encrypt -r k.pub", words.as_bytes()).ok().stdout;
        std::fs::remove_file(sandbox.path("k.key")).unwrap();
        assert_eq!(
            sandbox.pipe("words crack -r k.pub", &syndromes).ok().says("tries").text(),
            words
        );
    }
}

#[test]
fn a_syndrome_of_no_word_ends_the_search() {
    let sandbox = Sandbox::new();
    key_and_words(&sandbox, "100,3", 0);
    let run = sandbox.pipe("words crack -r k.pub", b"e00000\nc00000\n");
    assert_eq!(run.fails("line 2: no word has this syndrome").text(), "0 1 2\n");
    sandbox.pipe("words decrypt -i k.key", b"f00000").fails("no word");
    sandbox.pipe("words crack -r k.pub", b"f00000").fails("line 1: no word was found");
    sandbox.pipe("words crack -r k.pub", b"e00004").fails("a bit is set after");
}

#[test]
fn large_and_standard_keys_are_refused() {
    let sandbox = Sandbox::with_key();
    sandbox.run("words crack -r k.pub").fails("needs a paper key");
    sandbox.run("keygen --paper 1024,50 -o large").ok();
    sandbox.run("words crack -r large.pub -o out").fails("years, and the limit is an hour");
    assert!(!sandbox.exists("out"));
}
