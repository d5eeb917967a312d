//! What the gate answers. Nothing here knows how rights are worked out.

use std::collections::{BTreeMap, BTreeSet};

use rolecall_model::Catalog;

use crate::support::{Api, Site, Who};

pub type Names = BTreeSet<String>;

/// What one way in opens: rights, or `any_rights` alone; tenants, or `*` alone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Opened {
    pub rights: Names,
    pub tenants: Names,
}

/// By login, then by the name of the way in.
pub type Seen = BTreeMap<String, BTreeMap<String, Opened>>;

pub fn every_right() -> Vec<String> {
    let catalog = Catalog::default();
    catalog.rights().map(|right| catalog.name(right)).chain(["any_rights".into()]).collect()
}

/// The items of `a` that `b` does not open.
pub fn beyond(a: &Names, b: &Names) -> Names {
    let opens = |item: &String| {
        ["any_rights", "*", item, item.strip_suffix(":r").unwrap_or(item)].iter().any(|wider| b.contains(*wider))
    };
    a.iter().filter(|item| !opens(item)).cloned().collect()
}

pub fn open_the_same(a: &Names, b: &Names) -> bool {
    beyond(a, b).is_empty() && beyond(b, a).is_empty()
}

impl Opened {
    pub fn is_administrator(&self) -> bool {
        self.rights.contains("any_rights")
    }

    pub fn allows(&self, right: &str) -> bool {
        self.is_administrator() || self.rights.contains(right)
    }

    pub fn total<'a>(ways: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut total = Self::default();
        for way in ways {
            total.rights.extend(way.rights.clone());
            total.tenants.extend(way.tenants.clone());
        }
        total.tidied()
    }

    fn tidied(mut self) -> Self {
        for (names, all) in [(&mut self.rights, "any_rights"), (&mut self.tenants, "*")] {
            if names.contains(all) {
                names.retain(|name| name == all);
            }
        }
        self
    }
}

/// Whom `who` stands for and what it opens. `None` if the gate does not know it.
pub async fn ask(site: &Site, who: &Who) -> Option<(String, Opened)> {
    let me = site.get(who, "/v1/me").await;
    if me.status == 401 {
        assert_eq!(site.check(who, "node_read").await, 401);
        return None;
    }
    let me = me.expect(200).json();
    let (login, tenants) = (me["login"].as_str().unwrap(), me["tenants"].as_str().unwrap());
    let tenants = tenants.replace("all", "*").replace("none", "-");
    let mut opened =
        Opened { tenants: tenants.split(',').filter(|id| *id != "-").map(String::from).collect(), ..Opened::default() };
    for right in every_right() {
        let answer = site.get(who, &format!("/auth/check?right={right}")).await;
        if answer.status != 403 {
            let answer = answer.expect(204);
            assert_eq!((answer.header("x-rolecall-user"), answer.header("x-rolecall-tenants")), (login, &*tenants));
            opened.rights.insert(right);
        }
    }
    Some((login.into(), opened.tidied()))
}
