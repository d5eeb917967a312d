//! From rights back to a list: the shortest wording found, entries that add nothing, and edits by cell.

use std::cmp::Reverse;

use crate::predefined::{ADMINISTRATOR, NO_RIGHTS};
use crate::rights::{Right, Rights};
use crate::roles::{Meaning, Roles};

impl Roles {
    /// A short list of roles and rights that grants exactly `rights`, if there is one.
    ///
    /// `editing` is the position of the custom role that the list is for: it and the roles that include it are left
    /// out, since they would form a cycle.
    pub fn shortest_list(&self, rights: &Rights, editing: Option<usize>) -> Option<Vec<String>> {
        if rights.is_administrator() {
            return Some(vec![ADMINISTRATOR.into()]);
        }
        if rights.is_cancelled() {
            return Some(vec![NO_RIGHTS.into()]);
        }
        let mut list = self.cover(rights, Rights::default(), &self.harmless_for(editing));
        let mut redundant = self.redundant(&list).into_iter();
        list.retain(|_| redundant.next() != Some(true));
        (self.resolve(&list) == *rights).then_some(list)
    }

    /// For each item, whether it is a known name that adds nothing. All marked items can be removed together.
    pub fn redundant<S: AsRef<str>>(&self, list: &[S]) -> Vec<bool> {
        let mut total = Rights::default();
        let mut earlier = Vec::with_capacity(list.len());
        for item in list {
            earlier.push(total.clone());
            total.add(&self.resolve([item]));
        }
        let mut marks = vec![false; list.len()];
        let mut kept = Rights::default();
        for ((item, mut others), mark) in list.iter().zip(earlier).zip(&mut marks).rev() {
            let Some(word) = self.word(item.as_ref()) else { continue };
            others.add(&kept);
            *mark = others == total && !matches!(word.meaning, Meaning::Rejected(_));
            if !*mark {
                kept.add(&word.rights);
            }
        }
        marks
    }

    /// `list` with `right` switched on or off.
    ///
    /// Items that grant an unwanted right give way to others that keep the rest of what they granted: rights,
    /// predefined roles, and custom roles that the list already reached. A cancelled list comes back unchanged, since
    /// lifting `no_rights` takes a deliberate edit.
    pub fn toggle<S: AsRef<str>>(&self, list: &[S], right: Right) -> Vec<String> {
        let held = self.resolve(list);
        let mut items: Vec<String> = list.iter().map(|item| item.as_ref().to_owned()).collect();
        if held.allows(right) {
            let wanted = self.catalog().rights().filter(|&other| other != right && held.allows(other)).collect();
            items.retain(|item| !self.resolve([item]).allows(right));
            items.extend(self.cover(&wanted, self.resolve(&items), &self.reached_from(list.iter().map(AsRef::as_ref))));
        } else if !held.is_cancelled() {
            items.push(self.catalog().name(right));
        }
        items
    }

    /// For each custom role, whether the role at `editing` can include it without forming a cycle.
    fn harmless_for(&self, editing: Option<usize>) -> Vec<bool> {
        match editing {
            Some(position) => self.leading_to(vec![position]).into_iter().map(|leads| !leads).collect(),
            None => vec![true; self.definitions().len()],
        }
    }

    /// Greedy set cover: names that stay within `wanted` and add as much of it as they can to `held`. Of the custom
    /// roles, only those marked in `usable` are taken.
    fn cover(&self, wanted: &Rights, mut held: Rights, usable: &[bool]) -> Vec<String> {
        let words =
            self.usable_words().filter(|word| !matches!(word.meaning, Meaning::Custom(position) if !usable[position]));
        let candidates: Vec<_> = words.filter(|word| !word.rights.is_empty() && wanted.covers(&word.rights)).collect();
        let mut list = Vec::new();
        // On a tie a plain right wins: unlike a custom role, it cannot grow later.
        while let Some((_, word)) = (candidates.iter().map(|word| (word.rights.without(&held).len(), word)))
            .filter(|&(added, _)| added > 0)
            .min_by_key(|&(added, word)| (Reverse(added), word.meaning != Meaning::Right, word.rights.len()))
        {
            held.add(&word.rights);
            list.push(word.name.to_string());
        }
        list
    }
}
