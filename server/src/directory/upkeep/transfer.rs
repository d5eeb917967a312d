//! Moving the users document, or a whole installation, in and out.

use std::fs;
use std::io::{ErrorKind, Read};
use std::path::Path;

use rolecall_model::wire::DetailedOutcome;
use secrecy::ExposeSecret;

use super::Upkeep;
use super::followed_file::{FOLLOWED_FILE, claim_file};
use super::server_file::is_served;
use crate::clock::Clock;
use crate::config::{Config, Paths};
use crate::directory::commit::{Keeper, open_store};
use crate::directory::state::Actor;
use crate::directory::{Error, Result};
use crate::store::{Store, StoreError};
use crate::users_file::{DiskError, Location};

impl Upkeep<'_> {
    /// Replaces the users document by `bytes`, as one revision. The guards apply.
    pub(crate) async fn import(&self, actor: &Actor, bytes: &[u8]) -> Result<DetailedOutcome> {
        self.keeper.save(actor, |edit| edit.replace_file(bytes.into())).await
    }

    pub(crate) async fn preview_import(&self, actor: &Actor, bytes: &[u8]) -> Result<DetailedOutcome> {
        self.keeper.preview(actor, |edit| edit.replace_file(bytes.into())).await
    }

    /// Writes everything, as it is at one moment, to a new SQLite file. The users file is in it as its latest revision.
    pub(crate) async fn back_up(&self, path: &Path) -> Result<()> {
        if path.exists() {
            return Err(Error::Exists(format!("{} exists already", path.display())));
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let unfinished = tempfile::Builder::new()
            .prefix(".rolecall-backup")
            .tempfile_in(folder)
            .map_err(StoreError::at(folder))?
            .into_temp_path();
        let backup = Store::single_file(&unfinished).await?;
        let mut target = backup.begin().await?;
        // Restoring sessions would bring back those that were ended since.
        self.keeper.store.copy_into(&mut target, false).await?;
        target.commit().await?;
        backup.close().await;
        Ok(unfinished.persist_noclobber(path).map_err(|error| StoreError::at(path)(error.error))?)
    }
}

fn occupied(what: &str) -> Error {
    Error::Exists(format!("{what} already holds users; pass --force to replace everything in it"))
}

fn check_stopped(paths: &Paths) -> Result<()> {
    if is_served(&paths.data) {
        Err(Error::Conflict(format!("stop the server that runs on {} first", paths.data.display())))
    } else {
        Ok(())
    }
}

/// Replaces an installation, on either database, by a backup. Everybody signs in again afterwards.
pub async fn restore(paths: &Paths, config: &Config, backup: &Path, force: bool) -> Result<()> {
    check_stopped(paths)?;
    let not_a_backup = || Error::Invalid(format!("{} is not a Rolecall backup", backup.display()));
    let mut magic = [0; 16];
    let mut original = fs::File::open(backup).map_err(StoreError::at(backup))?;
    if original.read_exact(&mut magic).is_err() || magic != *b"SQLite format 3\0" {
        return Err(not_a_backup());
    }
    // An older backup is migrated when it is opened, so a copy is opened.
    let scratch = tempfile::tempdir().map_err(StoreError::at(&std::env::temp_dir()))?;
    let copy = scratch.path().join("backup");
    let mut writable = crate::store::open_private(&copy).map_err(StoreError::at(&copy))?;
    std::io::copy(&mut magic.chain(original), &mut writable).map_err(StoreError::at(backup))?;
    drop(writable);
    let source = Store::single_file(&copy).await?;
    let document = source.revision_content(source.state().await?.revision).await?.ok_or_else(not_a_backup)?;

    let store = open_store(paths, config).await?;
    let mut target = store.begin().await?;
    let users = Some(Location(paths.users.clone())).filter(|_| config.database_url.is_none());
    let on_disk = match users.as_ref().map(Location::read) {
        Some(Ok(bytes)) => Some(bytes),
        Some(Err(error)) if error.kind() != ErrorKind::NotFound => {
            return Err(StoreError::at(&paths.users)(error).into());
        }
        _ => None,
    };
    if !force && (target.state().revision > 0 || on_disk.as_ref().is_some_and(|bytes| *bytes != document)) {
        return Err(occupied("this installation"));
    }
    source.copy_into(&mut target, false).await?;
    if let Some(users) = users.filter(|_| on_disk.as_ref() != Some(&document)) {
        let failed =
            |error: DiskError| Error::Unavailable(format!("nothing was restored: {}: {error}", paths.users.display()));
        users.replace(on_disk.as_deref(), &document).map_err(failed)?;
    }
    target.commit().await?;
    // From now on the data directory follows the file that was just written.
    fs::remove_file(paths.data.join(FOLLOWED_FILE)).ok();
    store.close().await;
    Ok(())
}

/// Copies a SQLite installation, with its users file, into the PostgreSQL database of `config`.
pub async fn move_to_postgres(paths: &Paths, mut config: Config, force: bool) -> Result<()> {
    let url = config
        .database_url
        .take()
        .ok_or_else(|| Error::Invalid("set rolecall.database.url to the PostgreSQL database first".into()))?;
    if !Store::exists_in(&paths.data) {
        return Err(Error::NotFound(format!(
            "{} holds no SQLite installation; `rolecall import` takes a users file alone",
            paths.data.display()
        )));
    }
    check_stopped(paths)?;
    let source = Keeper::open(paths, &config, Clock::default()).await?;
    claim_file(&source, false)?;
    source.reload().await?;
    let store = Store::postgres(url.expose_secret()).await?;
    let mut target = store.begin().await?;
    if !force && target.state().revision > 0 {
        return Err(occupied("the PostgreSQL database"));
    }
    source.store.copy_into(&mut target, true).await?;
    Ok(target.commit().await?)
}
