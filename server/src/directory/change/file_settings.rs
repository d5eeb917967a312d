//! Changes to the attributes of `<authentication>`.

use rolecall_model::Right;

use super::edit::Edit;
use crate::directory::Result;
use crate::users_file::StoredHash;

impl Edit<'_> {
    pub(crate) fn allow_legacy_hashes(&mut self, allowed: bool) -> Result<()> {
        // Both directions decide whether an administrator's legacy hash opens their account.
        let file = self.draft.settled()?;
        let has_legacy_hash =
            |position| matches!(StoredHash::of(file.document.user(position).password()), StoredHash::Legacy(_));
        let concerns_administrator =
            file.policy.users().any(|(position, _, rights)| rights.is_administrator() && has_legacy_hash(position));
        self.require(if allowed || concerns_administrator { Right::ANY } else { Right::ADMINISTRATION_EDIT })?;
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
        self.title = Some("migrate the hash attribute".into());
        Ok(())
    }
}
