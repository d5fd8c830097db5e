//! Access lists, a rename, and the console's Ctrl-C.

use std::io;
use std::os::windows::ffi::OsStrExt;
use std::path::Path;
use std::ptr::without_provenance_mut;

use windows_sys::Win32::Security::{
    ACL_REVISION, AddAccessAllowedAce, DACL_SECURITY_INFORMATION, GetFileSecurityW,
    GetTokenInformation, InitializeAcl, SE_DACL_PRESENT, SE_DACL_PROTECTED, SECURITY_DESCRIPTOR,
    SetFileSecurityW, TOKEN_USER, TokenUser,
};
use windows_sys::Win32::Storage::FileSystem::{FILE_ALL_ACCESS, MoveFileExW};

/// Gives the file an access list that names only the user who runs this process, and inherits
/// nothing. Its owner would not do, since that is a group when an administrator makes the file.
pub(crate) fn admit_only_this_user(path: &Path) -> io::Result<()> {
    // A user's ID has at most 68 bytes.
    const SIZE: u32 = 128;
    let (mut user, mut list) = ([0u64; SIZE as usize / 8], [0u64; SIZE as usize / 8]);
    let (user, list) = (user.as_mut_ptr().cast(), list.as_mut_ptr().cast());
    // This is `GetCurrentProcessToken()`, which only the C headers have.
    let token = without_provenance_mut(-4isize as usize);
    let control = SE_DACL_PRESENT | SE_DACL_PROTECTED;
    let mut descriptor =
        SECURITY_DESCRIPTOR { Revision: 1, Control: control, Dacl: list, ..Default::default() };
    let path = wide(path);
    // SAFETY: both buffers are aligned, have `SIZE` bytes and outlive the calls. Each is read only
    // after a call has filled it, and the ID that `user` points to lies within `user`.
    unsafe {
        check(GetTokenInformation(token, TokenUser, user, SIZE, &mut 0))?;
        let id = (*user.cast::<TOKEN_USER>()).User.Sid;
        check(InitializeAcl(list, SIZE, ACL_REVISION))?;
        check(AddAccessAllowedAce(list, ACL_REVISION, FILE_ALL_ACCESS, id))?;
        check(SetFileSecurityW(
            path.as_ptr(),
            DACL_SECURITY_INFORMATION,
            (&raw mut descriptor).cast(),
        ))
    }
}

/// Copies an access list as it stands. The newer calls would work out its inherited entries anew,
/// which could let more people in.
pub(crate) fn copy_access_list(from: &Path, to: &Path) -> io::Result<()> {
    // A list has at most 64 KiB, and its descriptor a short header.
    const SIZE: u32 = 65 << 10;
    let mut descriptor = vec![0u64; SIZE as usize / 8];
    let descriptor = descriptor.as_mut_ptr().cast();
    let (from, to) = (wide(from), wide(to));
    // SAFETY: the names end in a zero, and the buffer is aligned and has `SIZE` bytes. The second
    // call reads it only once the first has filled it.
    unsafe {
        check(GetFileSecurityW(
            from.as_ptr(),
            DACL_SECURITY_INFORMATION,
            descriptor,
            SIZE,
            &mut 0,
        ))?;
        check(SetFileSecurityW(to.as_ptr(), DACL_SECURITY_INFORMATION, descriptor))
    }
}

/// A rename that refuses a name which is taken.
pub(crate) fn move_to_free_name(from: &Path, to: &Path) -> io::Result<()> {
    let (from, to) = (wide(from), wide(to));
    // SAFETY: both names end in a zero, and outlive the call.
    check(unsafe { MoveFileExW(from.as_ptr(), to.as_ptr(), 0) })
}

fn wide(path: &Path) -> Vec<u16> {
    path.as_os_str().encode_wide().chain([0]).collect()
}

fn check(succeeded: i32) -> io::Result<()> {
    if succeeded == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

#[cfg(feature = "program")]
pub(crate) mod program {
    use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;

    /// Has `handler` called, on a new thread, at Ctrl-C, at Ctrl-Break and when the console closes.
    pub fn on_interrupt(handler: extern "system" fn(u32) -> i32) {
        // SAFETY: the handler is safe code, and lasts as long as the program.
        unsafe { SetConsoleCtrlHandler(Some(handler), 1) };
    }
}
