//! The resolver against a slow and obvious one, on generated roles.
#![cfg(test)]

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use rolecall_model::{Catalog, Delta, Impact, Policy, Population, Renaming, RoleDefinition, Roles};

const ROLE_NAMES: &[&str] = &["a", "b", "c", "d", "e", "f", "A", "bad_name", "Inventory"];
const ITEMS: &[&str] = &[
    "a",
    "B",
    "c",
    "d",
    "e",
    "f",
    "bad_name",
    "inventory",
    "rule_only",
    "node_read",
    "NODE_ALL",
    "rule_edit",
    "cve_write",
    "group_read",
    "configuration_read",
    "configuration_all",
    "technique_all",
    "userAccount_edit",
    "unknown",
    "node_",
];
const RARE_ITEMS: &[&str] = &["no_rights", "administrator", "any", "any_rights"];

/// Works on names and sets of strings, by plain recursion.
struct Obvious<'a> {
    roles: &'a [RoleDefinition],
    strict: bool,
}

impl Obvious<'_> {
    /// `None` when the item is a rejected role.
    fn expand(&self, item: &str, path: &[String]) -> Option<BTreeSet<String>> {
        let name = item.to_lowercase();
        let set = |names: &str| names.split(' ').map(String::from).collect::<BTreeSet<_>>();
        let account = "useraccount_read useraccount_write useraccount_edit";
        match name.as_str() {
            "administrator" | "any" => return Some(set("any_rights")),
            "any_rights" if !self.strict => return Some(set("any_rights")),
            "no_rights" => return Some(set("no_rights")),
            "inventory" => return Some(set(&format!("node_read {account}"))),
            "rule_only" => return Some(set(&format!("configuration_read rule_read {account}"))),
            _ => {}
        }
        let mut rights = BTreeSet::new();
        if let Some(role) = self.roles.iter().find(|role| role.name.to_lowercase() == name) {
            if name.contains('_') || path.contains(&name) {
                return None;
            }
            for item in &role.permissions {
                rights.extend(self.expand(item, &[path, std::slice::from_ref(&name)].concat())?);
            }
        } else if let Some((object, operation @ ("read" | "write" | "edit" | "all"))) = name.split_once('_') {
            let mut objects = vec![object];
            if object == "configuration" && !self.strict {
                objects.extend(["rule", "group", "directive", "technique", "parameter"]);
            }
            for object in objects {
                let operations =
                    ["read", "write", "edit"].into_iter().filter(|one| operation == "all" || operation == *one);
                rights.extend(operations.map(|operation| format!("{object}_{operation}")));
            }
        }
        Some(rights)
    }

    fn allows(&self, list: &[String], right: &str) -> bool {
        let held: BTreeSet<_> = list.iter().filter_map(|item| self.expand(item, &[])).flatten().collect();
        !held.contains("no_rights") && (held.contains("any_rights") || held.contains(&right.to_lowercase()))
    }
}

fn list() -> impl Strategy<Value = Vec<String>> {
    prop::collection::vec(prop_oneof![30 => select(ITEMS), 1 => select(RARE_ITEMS)].prop_map(String::from), 0..5)
}

fn definitions() -> impl Strategy<Value = Vec<RoleDefinition>> {
    let role =
        (select(ROLE_NAMES), list()).prop_map(|(name, permissions)| RoleDefinition { name: name.into(), permissions });
    prop::collection::vec(role, 0..7)
}

fn resolved(definitions: &[RoleDefinition], strict: bool) -> Roles {
    // The fillers push the rights of `cve` past the part of a set that needs no allocation.
    let fillers: Vec<String> = (0..30).map(|n| format!("filler{n}")).collect();
    Roles::new(Catalog::new(fillers.iter().map(String::as_str).chain(["cve"]), strict).unwrap(), definitions.to_vec())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_decision_equals_the_obvious_one(definitions in definitions(), list in list(), strict: bool) {
        let roles = resolved(&definitions, strict);
        let obvious = Obvious { roles: &definitions, strict };
        let rights = roles.resolve(&list);
        for right in roles.catalog().rights() {
            let name = roles.catalog().name(right);
            prop_assert_eq!(rights.allows(right), obvious.allows(&list, &name), "{}", name);
        }
    }

    #[test]
    fn unknown_names_grant_nothing(definitions in definitions(), names in prop::collection::vec("[g-z]{1,3}_?[g-z]{0,2}", 0..4)) {
        prop_assert!(resolved(&definitions, false).resolve(&names).is_empty());
    }

    #[test]
    fn order_and_repeats_do_not_matter(mut definitions in definitions(), list in list()) {
        let mut seen = BTreeSet::new();
        definitions.retain(|role| seen.insert(role.name.to_lowercase()));
        let expected = resolved(&definitions, false).resolve(&list);
        definitions.reverse();
        definitions.iter_mut().for_each(|role| role.permissions.reverse());
        prop_assert_eq!(resolved(&definitions, false).resolve(list.iter().rev().chain(&list)), expected);
    }

    #[test]
    fn no_rights_wins_from_any_depth(mut definitions in definitions(), mut list in list()) {
        definitions.push(RoleDefinition::new("outer", "administrator, inner"));
        definitions.push(RoleDefinition::new("inner", "no_rights"));
        list.push("outer".into());
        let roles = resolved(&definitions, false);
        prop_assert!(roles.catalog().rights().all(|right| !roles.resolve(&list).allows(right)));
    }

    #[test]
    fn a_chain_is_a_real_path_to_the_right(definitions in definitions(), list in list()) {
        let roles = resolved(&definitions, false);
        for right in roles.catalog().rights() {
            let chain = roles.chain(&list, right);
            prop_assert_eq!(chain.is_some(), roles.resolve(&list).allows(right));
            let mut items = &list;
            for name in chain.iter().flatten() {
                prop_assert!(items.iter().any(|item| item.eq_ignore_ascii_case(name)));
                prop_assert!(roles.resolve([name]).allows(right));
                items = roles.position(name).map_or(items, |position| &definitions[position].permissions);
            }
        }
    }

    #[test]
    fn suggestions_grant_exactly_the_same(definitions in definitions(), list in list(), strict: bool) {
        let roles = resolved(&definitions, strict);
        let rights = roles.resolve(&list);
        prop_assert_eq!(&roles.resolve(roles.shortest_list(&rights, None).unwrap()), &rights);
        let kept = list.iter().zip(roles.redundant(&list)).filter(|(_, redundant)| !redundant).map(|(item, _)| item);
        prop_assert_eq!(roles.resolve(kept), rights);
    }

    #[test]
    fn a_toggle_flips_its_cell_and_in_strict_mode_no_other(definitions in definitions(), list in list(), cell in prop_oneof![0..39usize, 129..132usize]) {
        let roles = resolved(&definitions, true);
        let right = roles.catalog().rights().nth(cell).unwrap();
        let (before, after) = (roles.resolve(&list), roles.resolve(roles.toggle(&list, right)));
        for other in roles.catalog().rights() {
            prop_assert_eq!(after.allows(other) != before.allows(other), other == right && !before.is_cancelled());
        }
    }

    #[test]
    fn a_population_gives_the_impact_of_two_whole_policies(old in definitions(), new in definitions(), lists in prop::collection::vec(list(), 0..6)) {
        let users = || ["a", "b", "c", "d", "e"].into_iter().zip(&lists).map(|(login, list)| (login, list.iter().map(String::as_str).collect::<Vec<_>>()));
        let [before, after] = [old, new].map(|definitions| Policy::new(resolved(&definitions, false).into(), true, users()));
        let population = Population::new(before.roles(), users());
        prop_assert_eq!(population.impact(after.roles(), Renaming::default()), Impact::between(&before, &after));
    }

    #[test]
    fn a_delta_is_empty_only_for_equal_access(definitions in definitions(), old in list(), new in list()) {
        let roles = resolved(&definitions, false);
        let (old, new) = (roles.resolve(&old), roles.resolve(&new));
        prop_assert_eq!(Delta::between(&old, &new).is_empty(), roles.catalog().names(&old) == roles.catalog().names(&new));
    }
}
