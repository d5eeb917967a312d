//! The users file while a set of changes is applied to it.
//!
//! Edits of different users pile up as splices. The file is parsed again only when a change needs to see an
//! earlier one, so a change to a thousand users costs one parse.

use std::sync::Arc;

use foldhash::HashSet;
use rolecall_model::{Meaning, Standing, fold_case, same_name};

use super::{Error, Result};
use crate::users_file::{Editor, Entry, UsersFile};

pub(super) struct Draft {
    file: Arc<UsersFile>,
    pub(super) editor: Editor,
    /// The folded logins with splices pending.
    pending: HashSet<String>,
    /// The positions of the entries that are not in force, once asked for.
    ignored: Option<Vec<usize>>,
}

impl Draft {
    pub(super) fn new(file: Arc<UsersFile>) -> Self {
        Self { file, editor: Editor::default(), pending: HashSet::default(), ignored: None }
    }

    /// The file with every edit so far.
    pub(super) fn settled(&mut self) -> Result<Arc<UsersFile>> {
        self.pending.clear();
        if !self.editor.is_empty() {
            let bytes = std::mem::take(&mut self.editor).finish(&self.file.document);
            self.replace(
                bytes.ok_or_else(|| {
                    Error::Invalid("these changes overlap in the file; make them one at a time".into())
                })?,
            )?;
        }
        Ok(self.file.clone())
    }

    /// Replaces the whole file. Whatever is written has been read back first.
    pub(super) fn replace(&mut self, bytes: Vec<u8>) -> Result<()> {
        let file = self
            .file
            .followed_by(bytes)
            .map_err(|error| Error::Invalid(format!("the result would not be a valid users file: {error}")))?;
        *self = Self::new(file.into());
        Ok(())
    }

    /// The file in a state in which the entries of these logins can be read and edited.
    pub(super) fn claim(&mut self, logins: &[&str]) -> Result<Arc<UsersFile>> {
        let folded: Vec<String> = logins.iter().map(|login| fold_case(login).into()).collect();
        if folded.iter().any(|login| self.pending.contains(login)) {
            self.settled()?;
        }
        self.pending.extend(folded);
        Ok(self.file.clone())
    }

    /// Every entry with exactly this login. An earlier duplicate would come into force if it were left behind.
    pub(super) fn entries<'a>(&mut self, file: &'a UsersFile, login: &str) -> Vec<Entry<'a>> {
        let ignored = self.ignored.get_or_insert_with(|| {
            (0..)
                .zip(file.policy.standings())
                .filter(|(_, (_, standing))| *standing != Standing::InForce)
                .map(|(position, _)| position)
                .collect()
        });
        let positions = ignored.iter().copied().chain(file.policy.position(login));
        positions.map(|position| file.document.user(position)).filter(|entry| entry.name() == login).collect()
    }

    pub(super) fn rename_user(&mut self, old: &str, new: &str) -> Result<()> {
        let file = self.claim(&[old, new])?;
        self.entries(&file, old).into_iter().for_each(|entry| self.editor.set(entry, "name", Some(new)));
        Ok(())
    }

    /// Renames a custom role, or without `new` removes it. Returns whether references to it followed: they do not
    /// when the name really stands for a right or a predefined role.
    pub(super) fn rename_role(&mut self, old: &str, new: Option<&str>) -> Result<bool> {
        let file = self.settled()?;
        let is_referenced = matches!(file.roles().meaning(old), Some(Meaning::Custom(_) | Meaning::Rejected(_)));
        let (own, others): (Vec<_>, Vec<_>) =
            file.document.roles().partition(|role| same_name(role.name().trim(), old));
        for &role in &own {
            match new {
                Some(new) => self.editor.set(role, "name", Some(new)),
                None => self.editor.remove_role(role),
            }
        }
        let kept = own.into_iter().filter(|_| new.is_some()).chain(others).chain(file.document.users());
        for entry in kept.filter(|entry| is_referenced && entry.permissions().any(|item| same_name(item, old))) {
            self.editor.set_permissions(entry, &substitute(&entry.list(), old, new));
        }
        self.settled()?;
        Ok(is_referenced)
    }
}

/// `list` with the role `old` replaced by `new`, or left out.
pub(super) fn substitute(list: &[String], old: &str, new: Option<&str>) -> Vec<String> {
    list.iter()
        .filter_map(|item| if same_name(item, old) { new.map(String::from) } else { Some(item.clone()) })
        .collect()
}
