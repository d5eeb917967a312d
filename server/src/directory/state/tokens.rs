//! The tokens of a snapshot that are not revoked, by digest and by owner.

use super::live::{Live, Map, change_list, new_map, put};
use crate::store::{Digest, Stored, Token, TokenDetails};

#[derive(Clone, Debug)]
pub(crate) struct Tokens {
    by_id: Map<Digest, Live<Token>>,
    by_owner: Map<String, Vec<Digest>>,
    /// Only those that differ from the default.
    details: Map<Digest, TokenDetails>,
}

impl Tokens {
    pub(super) fn new() -> Self {
        Self { by_id: new_map(), by_owner: new_map(), details: new_map() }
    }

    pub(crate) fn get(&self, id: &Digest) -> Option<&Live<Token>> {
        self.by_id.get(id)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Live<Token>> {
        self.by_id.values()
    }

    pub(super) fn len(&self) -> usize {
        self.by_id.size()
    }

    /// The tokens of the login spelt exactly so, oldest first.
    pub(crate) fn of(&self, login: &str) -> Vec<&Live<Token>> {
        let mut tokens: Vec<_> = self.by_owner.get(login).into_iter().flatten().filter_map(|id| self.get(id)).collect();
        tokens.sort_by_key(|live| (live.record.created, &live.record.name));
        tokens
    }

    pub(crate) fn details(&self, id: &Digest) -> TokenDetails {
        self.details.get(id).copied().unwrap_or_default()
    }

    /// Adds, replaces or, if it is revoked, removes a token. `earlier` may know of a later use.
    pub(crate) fn put(&mut self, earlier: &Self, stored: Stored<Token>, details: TokenDetails) {
        let (id, is_live) = (stored.record.id, stored.record.revoked.is_none());
        if let Some(old) = self.by_id.get(&id) {
            change_list(&mut self.by_owner, &old.record.login, |owned| owned.retain(|other| *other != id));
        }
        if is_live {
            change_list(&mut self.by_owner, &stored.record.login, |owned| owned.push(id));
        }
        if is_live && details != TokenDetails::default() {
            self.details.insert_mut(id, details);
        } else {
            self.details.remove_mut(&id);
        }
        put(&mut self.by_id, &earlier.by_id, id, stored);
    }
}
