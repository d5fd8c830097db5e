//! Who may read a file after `--force`.

use super::prepared;
use crate::common::{NIEDER, Sandbox};

const ENCRYPT: &str = "./nieder encrypt -r k.pub --force -o d/old plain";
const DECRYPT: &str = "./nieder decrypt -i k.key --force -o d/old plain.age";
const AS_NOBODY: &str = "setpriv --reuid 65534 --regid 65534 --clear-groups";

/// A sandbox that any user can work in.
fn shared_folder() -> Sandbox {
    let dir = prepared(10);
    std::fs::copy(NIEDER, dir.path("nieder")).unwrap();
    dir.shell("chmod -R a+rX .").ok();
    dir
}

fn make_old(dir: &Sandbox, setup: &str) {
    dir.shell(&format!("rm -rf d; mkdir -m 777 d; echo old > d/old; {setup}")).ok();
}

fn access(dir: &Sandbox) -> String {
    dir.shell("stat -c '%u:%g %a' d/old; getfattr -d -m - d/old").ok().text().into()
}

#[test]
#[ignore = "needs root, acl and attr"]
fn the_owner_acl_and_attributes_are_kept() {
    let dir = shared_folder();
    for setup in [
        "chown 1234:4321 d/old; chmod 600 d/old; setfattr -n user.note -v kept d/old",
        "chmod 600 d/old; setfacl -m u:1234:r,g:4321:rw d/old",
        "chown 1:2 d/old; chmod 644 d/old; setfacl -m u:1234:- d/old",
    ] {
        for command in [ENCRYPT, DECRYPT] {
            make_old(&dir, setup);
            let before = access(&dir);
            assert_eq!(dir.shell(command).ok().stderr, "");
            assert_eq!(access(&dir), before);
            assert_ne!(dir.read("d/old"), b"old\n");
        }
    }
}

#[test]
#[ignore = "needs root, acl and attr"]
fn nobody_new_can_read_the_file() {
    let dir = shared_folder();
    make_old(&dir, "chmod 640 d/old; setfacl -d -m u:1234:r d");
    dir.shell(ENCRYPT).ok();
    assert_eq!(access(&dir), "0:0 640\n");

    // Its owner could lose the file, so another user does not replace it at all.
    for setup in
        ["chmod 604 d/old", "chmod 666 d/old", "chmod 644 d/old; setfacl -m u:1234:- d/old"]
    {
        make_old(&dir, setup);
        dir.shell(&format!("{AS_NOBODY} {ENCRYPT}")).fails("could not keep");
        assert_eq!(dir.shell("cat d/old; ls -A d").text(), "old\nold\n", "{setup}");
    }
    make_old(&dir, "chmod 600 d/old");
    dir.shell(&format!("{AS_NOBODY} {ENCRYPT}")).fails("cannot be read");
}

#[test]
#[ignore = "needs root"]
fn a_dry_run_foresees_a_folder_that_cannot_be_written() {
    let dir = shared_folder();
    make_old(&dir, "cp plain.age d/old; chown 65534:65534 d/old");
    let dry_run = format!("{AS_NOBODY} ./nieder reencrypt --dry-run -i k.key -r k.pub d");
    dir.shell(&dry_run).ok();
    dir.shell(&format!("chmod 755 d; {dry_run}")).fails("permission denied");
}

#[test]
#[ignore = "needs root"]
fn a_folder_that_may_only_be_written_takes_a_file() {
    let dir = shared_folder();
    make_old(&dir, "rm d/old; chmod 733 d");
    dir.shell(&format!("{AS_NOBODY} {DECRYPT}")).ok();
    assert!(dir.read("d/old") == dir.read("plain"));
}

#[test]
#[ignore = "needs root"]
fn a_pair_of_files_is_replaced_together_or_not_at_all() {
    let dir = shared_folder();
    dir.run("kem keygen --set mceliece348864f pk sk").ok();
    // The sticky bit keeps the user from replacing `old`.
    make_old(&dir, "chmod a+r pk; chmod +t d; echo old > d/mine; chown 65534:65534 d/mine");
    let encap = "./nieder kem encap --set mceliece348864f --force pk";
    for outputs in ["d/mine d/old", "d/old d/mine", "d/old d/new"] {
        dir.shell(&format!("{AS_NOBODY} {encap} {outputs}")).fails("d/old");
        assert_eq!(dir.shell("cat d/*; ls -A d").text(), "old\nold\nmine\nold\n");
    }
}

#[test]
#[ignore = "needs root"]
fn ages_flags_respect_a_write_protected_file() {
    let dir = shared_folder();
    make_old(&dir, "chown 65534:65534 d/old; chmod 444 d/old");
    dir.shell(&format!("{AS_NOBODY} ./nieder -r k.pub -o d/old plain")).fails("write-protected");
    assert_eq!(dir.read("d/old"), b"old\n");
    dir.shell(&format!("{AS_NOBODY} {ENCRYPT}")).ok();
    assert_eq!(access(&dir), "65534:65534 444\n");
}

#[test]
#[ignore = "needs root"]
fn a_strangers_file_in_a_shared_folder_gets_no_output() {
    let dir = shared_folder();
    for plant in ["true", "rm d/old; mkfifo d/old", "rm d/old; ln -s ../elsewhere d/old"] {
        make_old(&dir, &format!("chmod +t d; {plant}; chown -h 1234 d/old"));
        dir.shell(DECRYPT).fails("another user");
        assert!(!dir.exists("elsewhere"));
    }
}

#[test]
#[ignore = "needs root, acl and attr"]
fn reencrypt_keeps_the_owner_or_leaves_the_file() {
    let dir = shared_folder();
    let reencrypt = "./nieder reencrypt -i k.key -r k.pub d";
    let setup = "cp plain.age d/old; chown 1:2 d/old; chmod 644 d/old; setfacl -m u:1234:rw d/old";
    make_old(&dir, &format!("{setup}; setfattr -n user.note -v kept d/old"));
    let before = access(&dir);
    dir.shell(&format!("{AS_NOBODY} {reencrypt}")).fails("could not keep its owner");
    assert_eq!(dir.read("d/old"), dir.read("plain.age"));
    dir.shell(reencrypt).ok();
    assert!(access(&dir) == before && dir.read("d/old") != dir.read("plain.age"));
}
