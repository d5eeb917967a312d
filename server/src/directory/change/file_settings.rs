//! Changes to the attributes of `<authentication>`.

use rolecall_model::Right;

use super::edit::Edit;
use super::verdict::is_administrator;
use crate::directory::Result;
use crate::directory::state::Person;
use crate::users_file::StoredHash;

impl Edit {
    pub(crate) fn allow_legacy_hashes(&mut self, allowed: bool) -> Result<()> {
        // Both directions decide whether an administrator's legacy hash opens their account.
        let file = self.draft.settled()?;
        let (before, now) = (&self.copy.before, self.copy.now);
        let has_legacy_hash = |person: &Person<'_>| matches!(StoredHash::of(person.password()), StoredHash::Legacy(_));
        let mut with_legacy_hash = before.people().into_iter().filter(has_legacy_hash);
        let concerns_administrator = with_legacy_hash.any(|person| is_administrator(before, person, now));
        self.require(if allowed || concerns_administrator { Right::ANY } else { Right::ADMINISTRATION_EDIT });
        if file.document.allows_legacy_hashes() != allowed {
            self.draft.editor.allow_legacy_hashes(&file.document, allowed);
        }
        self.draft.settled().map(drop)
    }

    /// Replaces a legacy `hash` attribute, as Rudder does when it starts.
    pub(crate) fn migrate_hash_attribute(&mut self) -> Result<()> {
        let file = self.draft.settled()?;
        if let Some(allowed) = file.document.migration() {
            self.draft.editor.allow_legacy_hashes(&file.document, allowed);
        }
        // This is what the file means on a Rudder server too.
        self.is_guarded = false;
        self.title = Some("migrate the hash attribute".into());
        Ok(())
    }
}
