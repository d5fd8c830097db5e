//! Streams a folder through `tar` into an encrypted file, and back.
//!
//! ```text
//! cargo run -p nieder-file --example archive -- pack KEY.pub FOLDER ARCHIVE
//! cargo run -p nieder-file --example archive -- unpack KEY.key FOLDER ARCHIVE
//! ```

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use nieder_file::{Decryptor, Encryptor, Identity, KeyReader, Recipient, Source};

fn main() -> io::Result<()> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    match &arguments[..] {
        [verb, key, folder, archive] if verb == "pack" => {
            pack(&KeyReader::default().read_recipients(&[Source::Argument(key)])?, folder, archive)
        }
        [verb, key, folder, archive] if verb == "unpack" => {
            unpack(&KeyReader::default().read_identities(key)?.identities(), folder, archive)
        }
        _ => Err(io::Error::other("usage: archive pack|unpack KEY FOLDER ARCHIVE")),
    }
}

fn pack(keys: &[Recipient], folder: &Path, archive: &Path) -> io::Result<()> {
    let writer = Encryptor::new(keys)?.writer(File::create_new(archive)?)?;
    let mut tar = tar::Builder::new(writer);
    tar.append_dir_all(".", folder)?;
    tar.into_inner()?.finish()?.sync_all()
}

fn unpack(keys: &[Identity], folder: &Path, archive: &Path) -> io::Result<()> {
    let reader = Decryptor::new(File::open(archive)?)?.reader(keys)?;
    let mut tar = tar::Archive::new(reader);
    tar.unpack(folder)?;
    // tar stops at its own end mark. Only the end of the file shows that none of it is missing.
    io::copy(&mut tar.into_inner(), &mut io::sink()).map(drop)
}

#[test]
fn a_folder_comes_back() -> io::Result<()> {
    let key: Identity =
        "AGE-SECRET-KEY-1GFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPQ4EGAEX".parse()?;
    let scratch = tempfile::tempdir()?;
    let [folder, archive, copy] = ["a", "a.tar.age", "b"].map(|name| scratch.path().join(name));
    let text = "more than a batch of chunks\n".repeat(20_000);
    std::fs::create_dir_all(folder.join("inner"))?;
    std::fs::write(folder.join("inner/text"), &text)?;

    pack(&[key.recipient()?], &folder, &archive)?;
    unpack(&[key], &copy, &archive)?;
    assert!(std::fs::read_to_string(copy.join("inner/text"))? == text);
    Ok(())
}
