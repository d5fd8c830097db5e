//! Which files some paths stand for.

use std::collections::HashSet;
use std::fs::FileType;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use nieder_shell::error::{Error, Result};

/// These hold history and checksums, which only their own program may change.
const VERSION_CONTROL: [&str; 8] =
    [".git", ".hg", ".svn", ".bzr", ".jj", ".pijul", "_darcs", "CVS"];

/// The paths of a command line, each once.
pub(super) struct Roots {
    /// Each path as it was given, and without links.
    given: Vec<(PathBuf, PathBuf)>,
    real: HashSet<PathBuf>,
    /// Whether a link or a pipe is read if the user names it. Those in a folder never are.
    pub(super) takes_any: bool,
}

pub(super) struct Entry {
    pub(super) path: PathBuf,
    /// Whether the user named it, and not just its folder.
    pub(super) named: bool,
    /// Why it is not to be opened.
    pub(super) skip: Option<&'static str>,
}

impl Roots {
    pub(super) fn new(paths: &[PathBuf], takes_any: bool) -> Self {
        let mut real = HashSet::new();
        let given = paths.iter().map(|path| (path.clone(), real_path(path)));
        let given = given.filter(|(_, path)| real.insert(path.clone())).collect();
        Self { given, real, takes_any }
    }

    /// Whether the path was given, or lies in a folder that was.
    pub(super) fn contains(&self, path: &Path) -> bool {
        real_path(path).ancestors().any(|path| self.real.contains(path))
    }

    /// Each folder is listed whole, in the order of its names, before any of its files is given
    /// out. So a file that the run adds or replaces is never met as a new one.
    pub(super) fn entries(&self) -> impl Iterator<Item = Result<Entry>> + Send {
        self.given.iter().flat_map(move |(root, real)| {
            let is_stream = self.takes_any && !root.is_dir();
            let walk = WalkDir::new(root).follow_root_links(self.takes_any).sort_by_file_name();
            let mut walk = walk.into_iter();
            let mut stream =
                is_stream.then(|| Entry { path: root.clone(), named: true, skip: None });
            std::iter::from_fn(move || {
                if is_stream {
                    return stream.take().map(Ok);
                }
                loop {
                    let found = match walk.next()? {
                        Ok(found) => found,
                        Err(error) => return Some(Err(unreadable(error, root))),
                    };
                    let (named, kind) = (found.depth() == 0, found.file_type());
                    let below = found.path().strip_prefix(root).unwrap_or(found.path());
                    let has_own_turn = !named && self.real.contains(&real.join(below));
                    let skip = reason_to_skip(found.path(), kind);
                    if kind.is_dir() && (has_own_turn || skip.is_some()) {
                        walk.skip_current_dir();
                    }
                    let is_entered = (kind.is_dir() && skip.is_none())
                        || (named && self.takes_any && kind.is_symlink());
                    if !(has_own_turn || is_entered) {
                        return Some(Ok(Entry { path: found.into_path(), named, skip }));
                    }
                }
            })
        })
    }
}

/// The same for all the names of one entry of a folder. A link at its end stays a link.
fn real_path(path: &Path) -> PathBuf {
    let in_real_folder = || {
        let absolute = std::path::absolute(path).ok()?;
        Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?))
    };
    let real = if path.is_symlink() { in_real_folder() } else { path.canonicalize().ok() };
    real.unwrap_or_else(|| path.to_owned())
}

fn reason_to_skip(path: &Path, kind: FileType) -> Option<&'static str> {
    let name = path.file_name().unwrap_or_default();
    if kind.is_dir() {
        VERSION_CONTROL.iter().any(|folder| name == *folder).then_some("a version-control folder")
    } else if kind.is_symlink() {
        Some("a link")
    } else if !kind.is_file() {
        Some("not a regular file")
    } else {
        nieder_os::is_temporary(name).then_some("a temporary file of another run")
    }
}

fn unreadable(error: walkdir::Error, root: &Path) -> Error {
    let path = error.path().unwrap_or(root).to_owned();
    let cause =
        error.into_io_error().map_or_else(|| Error::new("it cannot be listed"), Error::from);
    cause.about(path.display())
}
