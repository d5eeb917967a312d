//! The slow work of a change set that needs no lock.

use rolecall_model::wire::{Change, ChangeSet, NewPassword, Secret, UserEdit};

use super::change::Reversal;
use super::{Directory, Error, Result};
use crate::users_file::StoredHash;

/// Changes to roles each cost a parse of the file, and passwords each cost a hash.
const MOST_SLOW_CHANGES: usize = 100;

/// Stands in for any new password or hash in a preview. Otherwise a line that stays as it is would confirm a guess
/// at an unsalted hash.
const PREVIEW_HASH: &str = "$2b$12$.....................................................";

impl Directory {
    /// Does the slow work that needs no lock: hashing passwords and reading old revisions.
    pub(super) async fn prepare(&self, set: &mut ChangeSet, is_preview: bool) -> Result<Vec<Reversal>> {
        let is_slow = |change: &&Change| match change {
            Change::CreateUser(user) | Change::UpdateUser(user) => {
                user.rename.is_some() || matches!(user.password, Some(NewPassword::Clear(_)))
            }
            Change::CreateRole(_) | Change::UpdateRole(_) | Change::DeleteRole(_) | Change::AllowLegacyHashes(_) => {
                true
            }
            _ => false,
        };
        if set.changes.iter().filter(is_slow).count() > MOST_SLOW_CHANGES {
            return Err(Error::Invalid(format!(
                "one set may hold at most {MOST_SLOW_CHANGES} new passwords, renames and changes to roles"
            )));
        }
        let mut reversals = Vec::new();
        for change in &mut set.changes {
            match change {
                Change::CreateUser(UserEdit { password: Some(password), .. })
                | Change::UpdateUser(UserEdit { password: Some(password), .. }) => {
                    if let NewPassword::Clear(clear) = password {
                        self.scheme().check_new(&clear.0)?;
                    }
                    let hash = match password {
                        NewPassword::Clear(clear) if !is_preview => self.hash(&clear.0).await?,
                        NewPassword::Clear(_) => PREVIEW_HASH.into(),
                        NewPassword::Hash(hash) if is_preview && StoredHash::of(hash.0.trim()).is_hash() => {
                            PREVIEW_HASH.into()
                        }
                        NewPassword::Hash(_) | NewPassword::Remove => continue,
                    };
                    *password = NewPassword::Hash(Secret(hash));
                }
                Change::Undo(_) if !reversals.is_empty() => {
                    return Err(Error::Invalid("one set may undo one revision".into()));
                }
                Change::Undo(number) => reversals.push(self.reversal(*number).await?),
                _ => {}
            }
        }
        Ok(reversals)
    }
}
