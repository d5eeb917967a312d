//! Who gains and who loses which rights.

use leptos::prelude::*;
use rolecall_model::wire::{DetailedImpact, RightsChange, TenantsChange, UserImpact};
use rolecall_model::{AccessImpact, Catalog, Delta};

use super::basics::{banner, button, count, empty, group, link, live, nothing, tag, text, when};
use crate::console::router::Router;

const GROUPS_AT_FIRST: usize = 6;
const LOGINS_AT_FIRST: usize = 8;
/// How many more of each a click shows.
const MORE: usize = 100;

/// The first logins of some users, and how many they are.
#[derive(Clone, Default, PartialEq)]
struct People(Vec<String>, usize);

impl People {
    fn of<'a>(logins: impl Iterator<Item = &'a str>, most: usize) -> Self {
        let mut people = Self::default();
        for login in logins {
            people.0.extend((people.1 < most).then(|| login.to_owned()));
            people.1 += 1;
        }
        people
    }

    fn view(&self, router: Router) -> AnyView {
        let mut links: Vec<_> = self.0.iter().map(|login| link("", router.user_href(login), login)).collect();
        links.extend((self.1 > self.0.len()).then(|| tag("hint", format!("and {} more", self.1 - self.0.len()))));
        group("people", links)
    }
}

/// As much of an impact as is shown. Keeping it small is what keeps typing quick with thousands of users.
#[derive(Clone, Default, PartialEq)]
pub struct Summary {
    users: usize,
    groups: Vec<(UserImpact, People)>,
    new_administrators: People,
    left_with_nothing: People,
}

impl Summary {
    /// `extra` is how many groups and logins to show beyond the first few.
    pub fn of(mut impact: AccessImpact<'_>, catalog: &Catalog, extra: usize) -> Self {
        let most = LOGINS_AT_FIRST + extra;
        impact.groups.sort_by_key(|(_, logins)| std::cmp::Reverse(logins.len()));
        let shown = impact.groups.iter().take(GROUPS_AT_FIRST + extra);
        Self {
            users: impact.users(),
            groups: shown
                .map(|(delta, logins)| (delta.named(catalog), People::of(logins.iter().copied(), most)))
                .collect(),
            new_administrators: People::of(impact.logins(Delta::makes_administrator), most),
            left_with_nothing: People::of(impact.logins(|delta| delta.loses_everything), most),
        }
    }

    pub fn of_report(report: &DetailedImpact, extra: usize) -> Self {
        let most = LOGINS_AT_FIRST + extra;
        let shown = report.groups().into_iter().take(GROUPS_AT_FIRST + extra);
        Self {
            users: report.users.len(),
            groups: shown.map(|(change, logins)| (change.clone(), People::of(logins.into_iter(), most))).collect(),
            new_administrators: People::of(report.new_administrators.iter().map(String::as_str), most),
            left_with_nothing: People::of(report.left_with_nothing.iter().map(String::as_str), most),
        }
    }

    fn view(&self, router: Router, extra: RwSignal<usize>) -> AnyView {
        if self.users == 0 {
            return empty("Nobody gains or loses a right.");
        }
        let alarm = |people: &People, label: &str| {
            when(people.1 > 0, || {
                banner("danger", format!("{label}: {}", count(people.1, "user")), people.view(router))
            })
        };
        let groups = self
            .groups
            .iter()
            .map(|(change, people)| group("impact-group", vec![people.view(router), access_change(change)]));
        let listed: usize = self.groups.iter().map(|(_, people)| people.0.len()).sum();
        vec![
            alarm(&self.new_administrators, "Becoming an administrator"),
            alarm(&self.left_with_nothing, "Losing every right"),
            group("impact-total", vec![text(format!("{} affected", count(self.users, "user")))]),
            groups.collect::<Vec<_>>().into_any(),
            when(listed < self.users, || button("link", "Show more", move || extra.update(|extra| *extra += MORE))),
        ]
        .into_any()
    }
}

/// Gained and lost rights, told apart by sign as well as colour.
pub fn rights_change(change: &RightsChange) -> AnyView {
    let signed = |class, sign: &'static str, names: &[String]| {
        names.iter().map(move |name| tag(class, format!("{sign}{name}"))).collect::<Vec<_>>()
    };
    let mut chips = signed("chip good", "+ ", &change.gained);
    chips.extend(signed("chip bad", "− ", &change.lost));
    if chips.is_empty() { nothing() } else { group("chips", chips) }
}

fn signed(gained: &[String], lost: &[String], tenants: Option<&TenantsChange>) -> AnyView {
    let rights = rights_change(&RightsChange { gained: gained.into(), lost: lost.into() });
    vec![rights, tenants.map_or_else(nothing, |tenants| tag("hint", format!("Tenants: {tenants}")))].into_any()
}

/// Rights and tenants, by way in where those differ.
fn access_change(change: &UserImpact) -> AnyView {
    let ways = change.ways.iter().map(|way| {
        vec![tag("hint", format!("Through {}", way.way)), signed(&way.gained, &way.lost, way.tenants.as_ref())]
            .into_any()
    });
    vec![
        when(change.ways.is_empty(), || signed(&change.gained, &change.lost, change.tenants.as_ref())),
        ways.collect::<Vec<_>>().into_any(),
        when(change.disabled, || tag("hint", "Disabled, so none of it can be used")),
    ]
    .into_any()
}

/// Shows what `summarise` gives, and again whenever what it reads changes.
pub fn impact(router: Router, summarise: impl Fn(usize) -> Summary + Send + Sync + 'static) -> AnyView {
    fn erased(router: Router, summarise: Box<dyn Fn(usize) -> Summary + Send + Sync>) -> AnyView {
        let extra = RwSignal::new(0);
        let summary = Memo::new(move |_| summarise(extra.get()));
        group("impact", vec![live(move || summary.with(|summary| summary.view(router, extra)))])
    }
    erased(router, Box::new(summarise))
}
