//! Whether the files of a run have the same readers, as far as their headers and lists show.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use nieder_file::{FileInfo, RecipientInfo, limits};
use nieder_shell::terminal::{note, quoted};
use nieder_shell::{Error, Result};
use nieder_stream::Text;

/// The first files of a group, and how many it has.
type Group = (Vec<PathBuf>, usize);

#[derive(Default)]
pub(super) struct Groups {
    files: BTreeMap<String, Group>,
    lists: BTreeMap<BTreeSet<Vec<u8>>, Group>,
    seen_lists: BTreeSet<Option<PathBuf>>,
}

/// The number and kinds of a file's recipients, such as `2 × X25519`. An SSH key is known by its tag.
fn readers(info: &FileInfo) -> String {
    let kind = |each: &RecipientInfo| match &each.tag {
        // A token's tag differs from file to file.
        Some(tag) if each.name.starts_with("ssh-") => format!("{each} {tag}"),
        _ => each.to_string(),
    };
    let mut kinds = Vec::from_iter(info.recipients.iter().map(kind));
    kinds.sort();
    let counts = kinds.chunk_by(PartialEq::eq).map(|same| format!("{} × {}", same.len(), same[0]));
    Vec::from_iter(counts).join(", ")
}

fn add((examples, count): &mut Group, path: &Path) {
    examples.extend((*count < 3).then(|| path.into()));
    *count += 1;
}

impl Groups {
    pub(super) fn add_file(&mut self, info: &FileInfo, path: &Path) {
        add(self.files.entry(readers(info)).or_default(), path);
    }

    /// Counts a list, or files that are under none. Order, comments and line endings make no difference.
    pub(super) fn add_list(&mut self, path: Option<PathBuf>) {
        if !self.seen_lists.insert(path.clone()) {
            return;
        }
        let mut lines = BTreeSet::new();
        if let Some(list) =
            path.as_ref().filter(|path| path.is_file()).and_then(|path| File::open(path).ok())
        {
            let mut text = Text::new(list.take(limits::PUBLIC_FILE_LEN as u64));
            while let Ok(Some(line)) = text.next_line(limits::LINE_LEN) {
                lines.insert(line.trimmed().to_vec());
            }
        }
        lines.retain(|line| line.first().is_some_and(|&c| c != b'#'));
        add(self.lists.entry(lines).or_default(), &path.unwrap_or("no list".into()));
    }

    pub(super) fn differ(&self) -> bool {
        self.files.len() > 1 || self.lists.len() > 1
    }

    /// Refuses a file that has come since, with readers like no other's.
    pub(super) fn check(&self, info: &FileInfo) -> Result<()> {
        match self.files.contains_key(&readers(info)) {
            true => Ok(()),
            false => Err(Error::new("it got other readers while the command ran")
                .hint("run the command again")),
        }
    }

    /// Shows the groups, and gives the error.
    pub(super) fn refusal(&self) -> Error {
        let show = |what: String, (examples, count): &Group| {
            let mut names = Vec::from_iter(examples.iter().map(|path| quoted(path)));
            let more = count - examples.len();
            names.extend((more > 0).then(|| format!("and {more} more")));
            note(format!("{what}: {}", names.join(", ")));
        };
        self.files.iter().for_each(|(readers, group)| show(format!("For {readers}"), group));
        for (lines, group) in self.lists.iter().filter(|_| self.lists.len() > 1) {
            show(format!("A list of {}", lines.len()), group);
        }
        Error::new("the files have different readers, so nothing was changed").hint(
            "move each group by itself, or add --same-readers to give them all to the same ones, \
             as after a merge or a run that was cut off",
        )
    }
}
