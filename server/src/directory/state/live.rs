//! Sessions and tokens in force, and the maps that hold them.

use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use rolecall_model::wire::Millis;

use crate::store::{Digest, Record, Stored};

/// A copy shares its structure with the original, so a write costs the same whatever the number of users.
pub(crate) type Map<K, V> = rpds::HashTrieMapSync<K, V, foldhash::fast::RandomState>;

pub(super) fn new_map<K: Eq + Hash, V>() -> Map<K, V> {
    Map::new_with_hasher_and_ptr_kind(Default::default())
}

/// Changes the list under `key`. An empty list takes no room.
pub(super) fn change_list<T: Clone>(map: &mut Map<String, Vec<T>>, key: &str, change: impl FnOnce(&mut Vec<T>)) {
    let mut list = map.get(key).cloned().unwrap_or_default();
    change(&mut list);
    if list.is_empty() {
        map.remove_mut(key);
    } else {
        map.insert_mut(key.into(), list);
    }
}

/// A session or token in force.
#[derive(Clone, Debug)]
pub(crate) struct Live<R> {
    pub(crate) record: R,
    /// Its last use, which requests move without a write. Every snapshot shares it.
    used: Arc<AtomicI64>,
    /// The last use that the database knows of.
    pub(crate) stored_use: Millis,
}

impl<R> Live<R> {
    pub(crate) fn used(&self) -> Millis {
        self.used.load(Ordering::Relaxed)
    }

    pub(crate) fn touch(&self, now: Millis) {
        if self.used() < now {
            self.used.fetch_max(now, Ordering::Relaxed);
        }
    }
}

/// Adds, replaces or, if it has ended, removes a record. `earlier` may know of a later use.
pub(crate) fn put<R: Record>(
    map: &mut Map<Digest, Live<R>>,
    earlier: &Map<Digest, Live<R>>,
    id: Digest,
    stored: Stored<R>,
) {
    if stored.record.ended().is_some() {
        map.remove_mut(&id);
        return;
    }
    let used = earlier.get(&id).map(|live| live.used.clone()).unwrap_or_default();
    used.fetch_max(stored.used, Ordering::Relaxed);
    map.insert_mut(id, Live { record: stored.record, used, stored_use: stored.used });
}
