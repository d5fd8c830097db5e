//! The `Reader` and the `Writer`, against the parallel path and against a plain cursor.

use std::cell::Cell;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::process::Command;
use std::rc::Rc;

use crate::support::*;
use nieder_file::{Decryptor, Error, Identity, Reader};
use rand::RngExt;

fn reader<R: Read>(key: &[Identity], file: R) -> Reader<R> {
    Decryptor::from_text(file).unwrap().reader(key).unwrap()
}

fn read(reader: impl Read, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(len as u64).read_to_end(&mut bytes).map(|_| bytes)
}

/// Counts the bytes that are read. The `Rc` keeps it from being `Send`.
struct Counted<T>(T, Rc<Cell<usize>>);

impl<T: Read> Read for Counted<T> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|len| self.1.update(|count| count + len))
    }
}

impl<T: Seek> Seek for Counted<T> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl<T: Write> Write for Counted<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|len| self.1.update(|count| count + len))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[test]
fn each_path_reads_what_the_other_wrote() {
    let key = identities(X25519);
    let near_chunks = [1, 2, 4, 5, 8].into_iter().flat_map(|n| n * CHUNK - 1..=n * CHUNK + 1);
    for plaintext in [0, 1].into_iter().chain(near_chunks).map(data) {
        for (armor, step, flush) in
            [(false, 1 << 20, false), (false, CHUNK, true), (true, 9001, true)]
        {
            let encryptor = encryptor(&key).armor(armor);
            let mut writer = encryptor.writer(Vec::new()).unwrap();
            for part in plaintext.chunks(step) {
                writer.write_all(part).unwrap();
                assert_eq!(writer.write(&[]).unwrap(), 0);
                if flush {
                    writer.flush().unwrap();
                }
            }
            assert_opens(&key, &writer.finish().unwrap()[..], &plaintext);
            let file = encrypt(&encryptor, &plaintext);
            assert!(
                read(reader(&key, any(&mut Trickle(&file, step))), usize::MAX).unwrap()
                    == plaintext
            );
        }
    }
}

#[test]
fn a_flush_holds_back_only_the_chunk_that_may_be_the_last() {
    let count = Rc::default();
    let output = Counted(io::sink(), Rc::clone(&count));
    let mut writer = encryptor(&identities(X25519)).writer(output).unwrap();
    let start = count.get();
    for (len, chunks) in [(CHUNK, 0), (1, 1), (2 * CHUNK, 3)] {
        writer.write_all(&data(len)).and_then(|()| writer.flush()).unwrap();
        assert_eq!(count.get() - start, chunks * SEALED);
    }
    writer.abandon();
}

#[test]
fn a_failed_output_is_final() {
    let mut room = [0; 1000];
    let mut writer = encryptor(&identities(X25519)).writer(&mut room[..]).unwrap();
    assert_eq!(writer.write_all(&data(5 * CHUNK)).unwrap_err().kind(), ErrorKind::WriteZero);
    assert!(writer.write(b"x").is_err() && writer.flush().is_err());
    assert!(writer.finish().unwrap_err().to_string().contains("failed before"));
}

/// It runs itself as a child, whose standard error it can read.
#[test]
fn a_forgotten_finish_is_reported() {
    const HOW: &str = "NIEDER_TEST_WRITER_ENDS";
    let Ok(how) = std::env::var(HOW) else {
        for (how, warns) in [("drop", true), ("abandon", false), ("finish", false)] {
            let mut child = Command::new(std::env::current_exe().unwrap());
            let run = child.arg("a_forgotten_finish").env(HOW, how).output().unwrap();
            assert!(run.status.success());
            assert_eq!(String::from_utf8_lossy(&run.stderr).contains("without `finish`"), warns);
        }
        return;
    };
    let (key, mut file) = (identities(X25519), Vec::new());
    let mut writer = encryptor(&key).writer(&mut file).unwrap();
    writer.write_all(&data(5 * CHUNK)).unwrap();
    match &how[..] {
        "drop" => drop(writer),
        "abandon" => writer.abandon(),
        _ => return assert!(writer.finish().is_ok()),
    }
    assert_says(decrypt(&key, &file[..]).1, "cut off");
}

#[test]
fn seeks_and_skips_agree_with_a_cursor() {
    let (key, rng) = (identities(X25519), &mut rng(1));
    for plaintext in [0, 5, 3 * CHUNK, 3 * CHUNK + 5].map(data) {
        let [binary, armored] =
            [false, true].map(|a| encrypt(&encryptor(&key).armor(a), &plaintext));
        let text = utf16(&format!("Hi,\n{}", str::from_utf8(&armored).unwrap()));
        for (file, strict) in [(&binary, true), (&armored, true), (&text, false)] {
            // The file does not start where its source does.
            let mut source = Cursor::new([b"before", &file[..]].concat());
            source.set_position(6);
            let open = if strict { Decryptor::new } else { Decryptor::from_text };
            let mut ours = open(source).unwrap().reader(&key).unwrap();
            let mut model = Cursor::new(&plaintext);
            for _ in 0..60 {
                let step = rng.random_range(-4..=4) * CHUNK as i64 + rng.random_range(-6..=6);
                let ahead = step.unsigned_abs();
                let choices =
                    [SeekFrom::Start(ahead), SeekFrom::Current(step), SeekFrom::End(step)];
                match choices.get(rng.random_range(0..4)) {
                    Some(&to) => assert_eq!(ours.seek(to).ok(), model.seek(to).ok()),
                    None => {
                        ours.skip(ahead);
                        model.set_position(model.position() + ahead);
                    }
                }
                let len = [0, 1, 10, CHUNK + 1][rng.random_range(0..4)];
                assert!(read(&mut ours, len).unwrap() == read(&mut model, len).unwrap());
                assert_eq!(ours.stream_position().unwrap(), model.position());
            }
        }
    }
}

#[test]
fn a_seek_reads_only_the_chunks_that_it_needs() {
    let (key, plaintext, count) = (identities(X25519), data(20 * CHUNK), Rc::default());
    let file = encrypt(&encryptor(&key), &plaintext);
    let mut reader = reader(&key, Counted(Cursor::new(file), Rc::clone(&count)));
    reader.seek(SeekFrom::Start(10 * CHUNK as u64 - 1)).unwrap();
    assert_eq!(read(reader, 2).unwrap(), plaintext[10 * CHUNK - 1..][..2]);
    assert!(count.get() <= 4096 + 2 * SEALED, "{} bytes were read", count.get());
}

#[test]
fn the_length_of_a_binary_file_needs_none_of_its_payload() {
    let (key, count) = (identities(X25519), Rc::default());
    let file = encrypt(&encryptor(&key), &data(20 * CHUNK + 3));
    let file = Decryptor::new(Counted(Cursor::new(file), Rc::clone(&count))).unwrap();
    assert_eq!(file.plaintext_len().unwrap(), Some(20 * CHUNK as u64 + 3));
    assert!(count.get() <= 4096, "{} bytes were read", count.get());
}

#[test]
fn no_cut_passes_for_the_end() {
    let (key, plaintext) = (identities(X25519), data(3 * CHUNK));
    let file = encrypt(&encryptor(&key), &plaintext);
    for missing in [1, SEALED - 1, SEALED, SEALED + 1, 3 * SEALED] {
        let cut = &file[..file.len() - missing];
        let good = (3 - missing.div_ceil(SEALED)) * CHUNK;
        assert!(reader(&key, Cursor::new(cut)).seek(SeekFrom::End(0)).is_err());
        for offset in [0, good as u64, 3 * CHUNK as u64, u64::MAX] {
            let (mut sought, mut skipped) = (reader(&key, Cursor::new(cut)), reader(&key, cut));
            sought.seek(SeekFrom::Start(offset)).unwrap();
            skipped.skip(offset);
            for reader in [&mut sought as &mut dyn Read, &mut skipped] {
                let mut released = Vec::new();
                let error = reader.read_to_end(&mut released).unwrap_err();
                assert!(error.to_string().contains("cut off"), "{error}");
                assert!(released == plaintext[..if offset == 0 { good } else { 0 }]);
                assert!(reader.read(&mut [0]).is_err());
            }
            sought.rewind().unwrap();
            assert!(read(sought, good).unwrap() == plaintext[..good]);
        }
    }
}

#[test]
fn faults_come_out_as_io_errors_that_hold_them() {
    let key = identities(X25519);
    let file = encrypt(&encryptor(&key), &data(2 * CHUNK));
    let fault = |file: &[u8]| {
        let error = read(reader(&key, file), usize::MAX).unwrap_err();
        (error.kind(), error.downcast::<Error>().unwrap())
    };
    let mut flipped = file.clone();
    flipped[1000] ^= 1;
    assert!(matches!(fault(&flipped), (ErrorKind::InvalidData, Error::DamagedChunk { chunk: 0 })));
    assert!(matches!(fault(&[&file[..], b"x"].concat()), (_, Error::TrailingData)));
    assert!(matches!(
        fault(&file[..file.len() - SEALED]),
        (ErrorKind::UnexpectedEof, Error::CutOff)
    ));
    let own = io::Error::from(Error::Write(io::Error::from_raw_os_error(28)));
    assert_eq!(own.raw_os_error(), Some(28));
}
