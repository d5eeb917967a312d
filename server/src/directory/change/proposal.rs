//! A change that is worked out and not stored: what a preview shows, and what a save commits.

use std::sync::Arc;

use rolecall_model::guards::Violation;
use rolecall_model::wire::Outcome;

use super::difference::{Difference, roles_differ};
use super::edit::Edit;
use super::follow_file::follow_file;
use super::working_copy::WorkingCopy;
use crate::directory::Result;
use crate::directory::state::Caller;
use crate::users_file::changed_lines;

pub(crate) struct Proposal<'a> {
    edit: Edit<'a>,
    difference: Difference,
}

impl<'a> Proposal<'a> {
    /// Runs `work` on `copy`, and makes the accounts follow the file. Each change needs its right from `caller`.
    pub(crate) fn new(
        copy: WorkingCopy,
        caller: Option<&'a Caller>,
        work: impl FnOnce(&mut Edit<'_>) -> Result<()>,
    ) -> Result<Self> {
        let mut edit = Edit::new(copy, caller);
        work(&mut edit)?;
        let file = edit.draft.settled()?;
        if edit.copy.before.state.revision == 0 || file.document.bytes() != edit.copy.before.file.document.bytes() {
            edit.copy.after.file = file;
        }
        follow_file(&mut edit.copy, edit.is_rehash);
        let difference = Difference::of(&edit.copy);
        // The author of a change to a role saw its impact on the users as they were then.
        if roles_differ(&edit.copy) {
            difference.reached().try_for_each(|login| edit.check_user_fresh(login))?;
        }
        Ok(Self { edit, difference })
    }

    /// What the guards say if `author` makes the change.
    pub(crate) fn verdict(&self, author: Option<&Caller>) -> std::result::Result<(), Violation> {
        self.difference.check(&self.edit.copy, author.map(Caller::author), &self.edit.addressed)
    }

    pub(crate) fn changes_file(&self) -> bool {
        !Arc::ptr_eq(&self.edit.copy.before.file, &self.edit.copy.after.file)
    }

    /// What saving would do, with the lines of the file.
    pub(crate) fn preview(self, refusal: Option<Violation>) -> Outcome {
        let Edit { copy, mut notes, .. } = self.edit;
        notes.extend(refusal.map(|violation| format!("Saving will be refused: {violation}.")));
        let lines = changed_lines(&copy.before.file.document, &copy.after.file.document);
        Outcome {
            version: copy.before.state.version,
            changed: !lines.is_empty() || !copy.touched.is_empty(),
            impact: self.difference.report(&copy),
            lines,
            notes,
        }
    }

    /// Adds the audit entries and the revision. Returns what to commit, and what to answer once it is.
    pub(crate) fn accept(self) -> (WorkingCopy, Outcome) {
        let Edit { mut copy, renames, notes, title, .. } = self.edit;
        self.difference.record(&mut copy, renames, title);
        let outcome = Outcome {
            version: copy.version(),
            changed: !copy.batch.audit.is_empty(),
            impact: self.difference.report(&copy),
            lines: Vec::new(),
            notes,
        };
        (copy, outcome)
    }
}
