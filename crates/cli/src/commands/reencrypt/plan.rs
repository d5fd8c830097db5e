//! Who gets each file. All headers and lists are read, and every guard is passed, before anything
//! is written.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::slice;

use nieder_file::{Decryptor, Encryptor, FileInfo, Format, PublicKey, Recipient, Source};
use nieder_os::{FileId, folder_of};
use nieder_shell::terminal::{print, shown};
use nieder_shell::{About, Context, Error, Result, keys};

use super::Args;
use super::lists::{LIST, Nearest, Roots, is_misnamed_list};
use super::readers::Groups;
use crate::encrypted;
use crate::keys::imported::read_label;
use crate::keys::keyring::Keyring;
use crate::walk::{Visit, Walk};

/// The recipients that the command line or one list names.
pub(super) struct Audience {
    pub(super) recipients: Vec<Recipient>,
    pub(super) to: Encryptor,
    /// The readers that each of its files must have now, unless any will do.
    groups: Option<Groups>,
}

pub(super) struct Plan {
    audiences: Vec<Audience>,
    /// With `--by-folder`, the audience of each folder that has one.
    folders: Option<HashMap<FileId, usize>>,
}

/// The files that one list, or the command line, is for.
#[derive(Default)]
struct Share {
    list: Option<PathBuf>,
    groups: Groups,
    /// Only for a dry run.
    files: Vec<PathBuf>,
}

impl Plan {
    pub(super) fn new(
        args: &Args,
        named: Vec<Recipient>,
        keyring: &Keyring,
        walk: &Walk<'_>,
        cx: &Context,
    ) -> Result<Self> {
        let (shares, folders) = survey(args, walk)?;
        let reader = keys::public_reader(cx);
        let mut all = Vec::new();
        for share in shares {
            let listed =
                share.list.as_ref().map(|list| reader.read_recipients(&[Source::List(list)]));
            let recipients = listed.transpose()?.unwrap_or_else(|| named.clone());
            if let (Some(list), true) = (&share.list, args.dry_run) {
                show(list, &recipients, &share.files)?;
            }
            all.push((share, recipients));
        }
        let check = |(Share { list, groups, .. }, recipients)| {
            let checked = Audience::checked(args, recipients, groups, keyring);
            list.iter().fold(checked, |checked, list| checked.about(list.display()))
        };
        let folders = args.by_folder.then_some(folders);
        Ok(Self { audiences: all.into_iter().map(check).collect::<Result<_>>()?, folders })
    }

    pub(super) fn audience(&self, file: &Visit<'_>, info: &FileInfo) -> Result<&Audience> {
        let index = self.folders.as_ref().map_or(Some(&0), |folders| folders.get(&file.folder()));
        let audience = &self.audiences[*index.ok_or_else(|| {
            Error::new(format!("there is no {LIST} in its folder, or above it in the folder named"))
                .hint("add one, or name a folder that has one")
        })?];
        audience.groups.as_ref().map_or(Ok(()), |groups| groups.check(info)).map(|()| audience)
    }
}

impl Audience {
    fn checked(
        args: &Args,
        recipients: Vec<Recipient>,
        groups: Groups,
        keyring: &Keyring,
    ) -> Result<Self> {
        let to = encrypted::encryptor(&recipients)?;
        if (!args.force || args.recipients.to_self) && !keyring.can_open(&recipients)? {
            let add = if args.by_folder { "add your key to the list" } else { "add --self" };
            return Err(Error::new(
                "none of your keys could open the new files, so nothing was changed",
            )
            .hint(format!("{add}, or give a new recipient's secret key with -i, or add --force")));
        }
        let is_own = |recipient| keyring.can_open(slice::from_ref(recipient)).unwrap_or(false);
        let groups = match groups.differ() {
            _ if args.same_readers => None,
            false => Some(groups),
            true if recipients.iter().all(is_own) => None,
            true => return Err(groups.refusal()),
        };
        Ok(Self { recipients, to, groups })
    }
}

fn survey(args: &Args, walk: &Walk<'_>) -> Result<(Vec<Share>, HashMap<FileId, usize>)> {
    let (roots, mut misnamed) = (Roots::new(&args.paths), None);
    let mut shares = Vec::from_iter((!args.by_folder).then(Share::default));
    let (mut folders, mut lists, mut nearest) =
        (HashMap::new(), HashMap::new(), Nearest::default());
    walk.survey(|file| {
        if file.path.ends_with(LIST) && !args.by_folder {
            shares[0].groups.add_list(Some(roots.real_path(file)));
            return Ok(());
        }
        if args.by_folder && is_misnamed_list(file.path) {
            misnamed.get_or_insert(file.path.to_owned());
        }
        let old = file.kind.is_encrypted().then(|| Decryptor::new(file.input)).transpose()?;
        let is_moved = |info: &&FileInfo| {
            matches!(info.format, Format::Age { .. }) && args.skip(file, info).is_none()
        };
        let Some(info) = old.as_ref().map(Decryptor::info).filter(is_moved) else { return Ok(()) };
        let index = match (folders.get(&file.folder()), args.by_folder) {
            (Some(&index), _) => index,
            // Here a list chooses no key and can only stop the run, so one above what was named counts.
            (None, false) => {
                let list = nearest.list(folder_of(&roots.real_path(file)), usize::MAX);
                shares[0].groups.add_list(list);
                0
            }
            (None, true) => {
                let place = roots.outermost(folder_of(&roots.real_path(file)));
                let Some(list) = place.and_then(|(folder, depth)| nearest.list(&folder, depth))
                else {
                    return Ok(());
                };
                *lists.entry(list.clone()).or_insert_with(|| {
                    shares.push(Share { list: Some(list), ..Share::default() });
                    shares.len() - 1
                })
            }
        };
        folders.insert(file.folder(), index);
        shares[index].groups.add_file(info, file.path);
        shares[index].files.extend((args.by_folder && args.dry_run).then(|| file.path.into()));
        Ok(())
    });
    let error = Error::new(format!("this looks like a list, but its folder has no {LIST}"))
        .hint("give it that name, or remove it to let the list above choose the readers");
    let is_special = |list: &&PathBuf| list.exists() && !list.is_file();
    match (misnamed, lists.keys().find(is_special)) {
        (Some(path), _) => Err(error.about(path.display())),
        (_, Some(list)) => Err(Error::new("this is not a regular file").about(list.display())),
        _ => Ok((shares, folders)),
    }
}

/// The answer to "who will be able to open this?".
fn show(list: &Path, recipients: &[Recipient], files: &[PathBuf]) -> Result<()> {
    print(shown(&list.to_string_lossy()))?;
    for recipient in recipients {
        let (key, name) = (PublicKey::of(recipient).map(|key| key.fingerprint()), recipient.name());
        let label =
            key.filter(|key| key.short_name() == name).and_then(|key| read_label(key).ok()?);
        // Names may be alike, and stay as they are when a key is replaced.
        let start = key.map(|key| format!(" ({:.16})", key.to_string())).unwrap_or_default();
        print(format!("  reader  {}{start}", shown(&label.unwrap_or(name))))?;
    }
    files.iter().try_for_each(|file| print(format!("  file    {}", shown(&file.to_string_lossy()))))
}
