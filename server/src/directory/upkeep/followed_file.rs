//! Which users file a data directory follows.

use std::ffi::OsStr;
use std::fs;
use std::io::Write as _;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::config::identity;
use crate::directory::commit::{Disk, Keeper, OnDisk};
use crate::directory::{Error, Result};
use crate::store::{self, StoreError};

/// The file of the data directory that holds the path of its users file.
pub(super) const FOLLOWED_FILE: &str = "users-file.path";

fn data_folder(disk: &Disk) -> PathBuf {
    identity(&disk.data.join(FOLLOWED_FILE)).parent().map_or_else(|| disk.data.clone(), Path::to_owned)
}

fn followed(disk: &Disk) -> Option<PathBuf> {
    fs::read(disk.data.join(FOLLOWED_FILE)).ok().map(|path| data_folder(disk).join(OsStr::from_bytes(&path)))
}

/// Whether the users file is the one that is followed, and holds an edit that waits to be loaded.
pub(crate) fn has_staged_edit(keeper: &Keeper) -> bool {
    let is_followed =
        |disk: &Disk| followed(disk).is_none_or(|followed| identity(&followed) == identity(&disk.users.0));
    keeper.disk.as_ref().is_some_and(is_followed) && keeper.has_staged_edit()
}

/// Refuses a users file other than the one that the data directory follows. Taking it in would delete every
/// user, and with them their tokens, second factors and the fact that some are disabled.
///
/// The file counts as moved if the former one is gone, or if a server starts on an exact copy.
pub(crate) fn claim_file(keeper: &Keeper, is_server: bool) -> Result<()> {
    let Some(disk) = &keeper.disk else { return Ok(()) };
    let (folder, note, own) = (data_folder(disk), disk.data.join(FOLLOWED_FILE), identity(&disk.users.0));
    match followed(disk) {
        Some(followed) if identity(&followed) == own => return Ok(()),
        Some(followed) if followed.is_file() && !(is_server && matches!(keeper.look_on_disk(), OnDisk::Same)) => {
            let (followed, note) = (followed.display(), note.display());
            return Err(Error::Conflict(format!(
                "this data directory follows {followed}; name that with --users, use another --data, or to switch files remove {note}"
            )));
        }
        Some(_) if !own.exists() => return Ok(()),
        _ => {}
    }
    // A path within the directory is kept relative, so that the directory can be moved or copied.
    let named = std::path::absolute(&disk.users.0).unwrap_or_else(|_| own.clone());
    let path = own
        .strip_prefix(&folder)
        .ok()
        .filter(|rest| rest.components().count() == 1)
        .unwrap_or(&named)
        .as_os_str()
        .as_bytes();
    let written = store::open_in_data(&disk.data, FOLLOWED_FILE)
        .and_then(|mut file| file.set_len(0).and_then(|()| file.write_all(path)));
    Ok(written.map_err(StoreError::at(&note))?)
}
