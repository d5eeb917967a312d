//! What lists, roles and logins resolve to.
#![cfg(test)]

use rolecall_model::{
    Catalog, Coverage, Impact, Policy, Problem, Rejection, Right, RoleDefinition, Roles, Standing, Tenants, split_list,
};

fn roles(definitions: &[(&str, &str)]) -> Roles {
    Roles::new(Catalog::default(), definitions.iter().map(|(name, list)| RoleDefinition::new(name, list)).collect())
}

fn short(roles: &Roles, list: &str) -> String {
    roles.catalog().short_names(&roles.resolve(split_list(list))).join(" ")
}

fn right(name: &str) -> Right {
    Catalog::default().right(name).unwrap()
}

fn policy(case_sensitive: bool, users: &[(&'static str, &'static str)]) -> Policy {
    Policy::new(roles(&[]).into(), case_sensitive, users.iter().map(|&(login, list)| (login, split_list(list))))
}

#[test]
fn predefined_roles_grant_exactly_their_table() {
    let reviewed = "configuration_read directive_read group_read node_read rule_read";
    let table = [
        ("administrator", "any_rights".to_owned()),
        ("no_rights", String::new()),
        (
            "user",
            "configuration_all directive_all group_all node_all parameter_all rule_all technique_all userAccount_all"
                .into(),
        ),
        ("administration_only", "administration_all userAccount_all".into()),
        (
            "configuration",
            "configuration_all directive_all parameter_all rule_all technique_all userAccount_all".into(),
        ),
        ("compliance", format!("{reviewed} compliance_all userAccount_all")),
        ("deployer", format!("{reviewed} compliance_all deployer_all userAccount_all")),
        ("validator", format!("{reviewed} compliance_all userAccount_all validator_all")),
        ("workflow", format!("{reviewed} compliance_all deployer_all userAccount_all validator_all")),
        ("inventory", "node_read userAccount_all".into()),
        ("rule_only", "configuration_read rule_read userAccount_all".into()),
        (
            "read_only",
            "administration_read compliance_read configuration_read deployer_read deployment_read directive_read \
             group_read node_read parameter_read rule_read technique_read validator_read userAccount_all"
                .into(),
        ),
    ];
    let roles = roles(&[]);
    assert_eq!(roles.predefined().count(), table.len());
    for (name, expected) in table {
        assert_eq!(short(&roles, name), expected, "{name}");
    }
}

#[test]
fn strict_mode_turns_off_the_configuration_superset_and_any_rights() {
    let lenient = roles(&[]);
    let strict = Roles::new(Catalog::new([], true).unwrap(), vec![]);
    let superset = "configuration_edit directive_edit group_edit parameter_edit rule_edit technique_edit";
    assert_eq!(short(&lenient, "configuration_edit"), superset);
    assert_eq!(short(&strict, "configuration_edit"), "configuration_edit");
    assert_eq!(short(&lenient, "any_rights"), "any_rights");
    assert_eq!(short(&strict, "any_rights"), "");
    assert_eq!(short(&strict, "ANY"), "any_rights");
}

#[test]
fn any_number_of_objects_can_be_declared() {
    let names: Vec<String> = (0..300).map(|n| format!("plugin-{n}")).collect();
    let roles = Roles::new(Catalog::new(names.iter().map(String::as_str), false).unwrap(), vec![]);
    assert_eq!(short(&roles, "PLUGIN-299_all, plugin-7_read, cve_read"), "plugin-7_read plugin-299_all");
    let last = roles.catalog().right("plugin-299_edit").unwrap();
    assert!(roles.resolve(["administrator"]).allows(last));
    assert!(!roles.resolve(["read_only", "user"]).allows(last));
    assert!(Catalog::new(["a_b"], false).is_err());
}

#[test]
fn an_empty_role_leaves_other_rights_alone_and_no_rights_does_not() {
    let roles = roles(&[("empty", ""), ("typo", "nod_read"), ("outer", "stop"), ("stop", "node_all,no_rights")]);
    assert_eq!(short(&roles, "empty, typo, node_read"), "node_read");
    assert_eq!(short(&roles, "administrator, outer"), "");
    assert_eq!(roles.cancelling_chain(&["user", "outer"]).unwrap(), ["outer", "stop", "no_rights"]);
}

#[test]
fn rejected_roles_take_their_includers_with_them() {
    let roles = roles(&[
        ("a", "b, node_read"),
        ("b", "a"),
        ("above", "a, rule_read"),
        ("my_role", "node_read"),
        ("uses", "my_role, rule_read"),
        ("Inventory", "administrator"),
        ("fine", "inventory"),
        ("FINE", "administrator"),
    ]);
    assert_eq!(roles.rejection(0), Some(Rejection::Cycle(1)));
    assert_eq!(roles.describe_rejection(1).unwrap(), "it is part of a cycle (b → a → b)");
    assert_eq!(roles.rejection(2), Some(Rejection::Includes(0)));
    assert_eq!(roles.rejection(4), Some(Rejection::Includes(3)));
    assert_eq!(roles.rejection(7), Some(Rejection::Duplicate(6)));
    assert_eq!(short(&roles, "a, above, my_role, uses, group_read"), "group_read");
    assert_eq!(short(&roles, "FINE, Inventory"), "node_read userAccount_all");
}

#[test]
fn a_role_named_like_a_built_in_word_never_makes_an_administrator() {
    let roles = roles(&[("any", "node_read"), ("rule_read", "administrator")]);
    assert_eq!(short(&roles, "any"), "");
    assert_eq!(short(&roles, "rule_read"), "rule_read");
}

#[test]
fn a_diamond_is_no_cycle() {
    let roles = roles(&[("X", "A,B"), ("B", "A"), ("A", "node_read")]);
    assert_eq!(short(&roles, "x"), "node_read");
}

#[test]
fn a_chain_of_100_000_roles_resolves_and_explains() {
    let link = |n: usize| RoleDefinition::new(&format!("r{n}"), &format!("r{}", n + 1));
    let mut definitions: Vec<_> = (0..100_000).map(link).collect();
    definitions.push(RoleDefinition::new("r100000", "node_read"));
    let roles = Roles::new(Catalog::default(), definitions.clone());
    assert_eq!(roles.chain(&["r0"], right("node_read")).unwrap().len(), 100_002);
    definitions[100_000] = RoleDefinition::new("r100000", "r0");
    let looped = Roles::new(Catalog::default(), definitions);
    assert_eq!(short(&looped, "r0"), "");
    assert!(looped.describe_rejection(0).unwrap().ends_with("r7 → …)"));
}

#[test]
fn logins_follow_the_case_rule() {
    let users = [("Ada", "node_read"), ("ada", "rule_read"), ("Émile", "user"), ("Émile", "inventory"), ("", "user")];
    let sensitive = policy(true, &users);
    assert!(sensitive.allows("Ada", right("node_read")) && !sensitive.allows("ada", right("node_read")));
    assert_eq!(
        (sensitive.position("Émile"), sensitive.position("émile"), sensitive.position("")),
        (Some(3), None, None)
    );

    let insensitive = policy(false, &users);
    assert_eq!((insensitive.position("ada"), insensitive.position("éMILE")), (None, Some(3)));
    let standings: Vec<_> = insensitive.standings().map(|(_, standing)| standing).collect();
    use Standing::*;
    assert_eq!(standings, [CaseConflict, CaseConflict, Shadowed, InForce, Unnamed]);
    assert_eq!(policy(false, &[("a", ""), ("A", ""), ("A", "")]).users().count(), 0);
}

#[test]
fn coverage_lists_every_role_within_the_rights() {
    let roles = roles(&[("empty", "")]);
    let coverage = Coverage::of(&roles.resolve(["user", "cve_read"]), roles.all());
    assert_eq!(coverage.roles, ["configuration", "inventory", "rule_only", "user"]);
    assert_eq!(roles.catalog().names(&coverage.custom), ["cve_read"]);
    assert_eq!(Coverage::of(&roles.resolve(["any"]), roles.all()).roles, ["administrator"]);
    assert_eq!(Coverage::of(&roles.resolve(["no_rights"]), roles.all()), Coverage::default());
}

#[test]
fn impact_names_new_administrators_and_those_left_with_nothing() {
    let before = policy(true, &[("up", "node_read"), ("gone", "rule_read"), ("same", "user"), ("stop", "")]);
    let after = policy(true, &[("same", "user,node_read"), ("up", "administrator"), ("stop", "no_rights")]);
    let report = Impact::between(&before, &after).report(&Catalog::default());
    let expected = serde_json::json!({
        "users": {"up": {"gained": ["any_rights"], "lost": []}, "gone": {"gained": [], "lost": ["rule_read"]}},
        "newAdministrators": ["up"],
        "leftWithNothing": ["gone"],
    });
    assert_eq!(serde_json::to_value(report).unwrap(), expected);
}

#[test]
fn typing_gets_completions_and_nearest_matches() {
    let roles = roles(&[("node-team", "node_all"), ("loop", "loop")]);
    let names: Vec<_> = roles.complete("NODE", 9).into_iter().map(|completion| completion.name).collect();
    assert_eq!(names, ["node_read", "node_write", "node_edit", "node_all", "node-team"]);
    assert_eq!(roles.problem("node_raed"), Some(Problem::Unknown(Some("node_read".into()))));
    assert_eq!(roles.problem("zzzzzz"), Some(Problem::Unknown(None)));
    assert!(matches!(roles.problem("loop"), Some(Problem::Rejected(_))));
    assert_eq!(roles.problem("Node_Read"), None);
}

#[test]
fn suggestions_avoid_cycles_and_keep_unknown_items() {
    let roles = roles(&[("base", "node_all, rule_all"), ("above", "base")]);
    let rights = roles.resolve(["base"]);
    assert_eq!(roles.shortest_list(&rights, None).unwrap(), ["base"]);
    assert_eq!(roles.shortest_list(&rights, Some(0)).unwrap(), ["node_all", "rule_all"]);
    assert_eq!(roles.toggle(&["mystery", "node_all"], right("node_write")), ["mystery", "node_read", "node_edit"]);
    assert_eq!(roles.toggle(&["node_all", "rule_all", "cve_read"], right("cve_read")), ["node_all", "rule_all"]);
    assert!(
        !roles.toggle(&["user"], right("group_edit")).contains(&"base".into()),
        "a click assigns no unrelated role"
    );
    assert_eq!(roles.redundant(&["node_read", "user", "mystery", "USER"]), [true, false, false, true]);
}

#[test]
fn tenants_follow_their_grammar() {
    let shown = |value| Tenants::from_attribute(value).to_string();
    assert_eq!(shown(None), "all");
    assert_eq!(shown(Some("")), "none");
    assert_eq!(shown(Some("a, *")), "all");
    assert_eq!(shown(Some("*, a, -")), "none");
    assert_eq!(shown(Some(" eu , _bad, eu:rw, us:r, asia:none, é")), "eu,us:r");
}
