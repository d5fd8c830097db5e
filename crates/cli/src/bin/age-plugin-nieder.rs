//! Lets any age client use nieder's keys: `age -d -i k.key`, and `age -r age1nieder1…`.

use std::error::Error;
use std::process::ExitCode;

use nieder_file::{KeyStore, run_age_plugin};
use nieder_os::Waiting;
use nieder_shell::terminal::{finish, note, print};

const USAGE: &str = "\
age-plugin-nieder lets age use nieder's keys. Keep it on the PATH; age starts it
by itself.

  nieder keygen -o k                make k.key and k.pub
  nieder import k.pub               print the key's short name, age1nieder1...
  age -r age1nieder1... -o f.age f  encrypt to it
  age -d -i k.key -o f f.age        decrypt";

fn main() -> ExitCode {
    nieder_shell::start();
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let only = match &arguments[..] {
        [argument] => argument.to_str().unwrap_or_default(),
        _ => "",
    };
    if let Some(state_machine) = only.strip_prefix("--age-plugin=") {
        let Err(error) = serve(state_machine) else { return ExitCode::SUCCESS };
        note(format!("age-plugin-nieder: {error}"));
        return ExitCode::FAILURE;
    }
    let text = match only {
        "-h" | "--help" => USAGE,
        "-V" | "--version" => concat!("age-plugin-nieder ", env!("CARGO_PKG_VERSION")),
        _ => {
            note(USAGE);
            return ExitCode::from(2);
        }
    };
    print(text).and_then(|()| finish()).map_or_else(|error| error.report(), |()| ExitCode::SUCCESS)
}

/// Keys pass through both streams, so they bypass the standard library's buffers.
fn serve(state_machine: &str) -> Result<(), Box<dyn Error>> {
    let store = KeyStore::config_dir().map(KeyStore::new);
    let (input, output) = (Waiting(nieder_os::stdin()?), Waiting(nieder_os::stdout()?));
    Ok(run_age_plugin(state_machine, store.as_ref(), input, output)?)
}
