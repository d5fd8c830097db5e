//! Ctrl-C, Ctrl-Break and the closing of the console.

use std::fs::File;
use std::process;
use std::sync::Once;
use std::sync::atomic::Ordering;

use super::{ENDING, silenced};

/// The exit status that Windows itself gives after Ctrl-C.
const STATUS_CONTROL_C_EXIT: u32 = 0xc000_013a;

/// A console whose echo is off for a prompt.
pub(crate) struct Silenced {
    pub(crate) keyboard: File,
    pub(crate) usual: u32,
}

/// Starts catching them.
pub(crate) fn watch() {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| nieder_os::on_interrupt(act));
}

extern "system" fn act(_event: u32) -> i32 {
    ENDING.store(true, Ordering::SeqCst);
    let silenced = silenced();
    if let Some(Silenced { keyboard, usual }) = silenced.as_ref() {
        let _ = winapi_util::console::set_mode(keyboard, *usual);
    }
    nieder_os::cleanup::and_then(|| process::exit(STATUS_CONTROL_C_EXIT.cast_signed()));
    0
}
