//! Access by way in, and what a change does to it.
#![cfg(test)]

use rolecall_model::guards::check_tenants;
use rolecall_model::wire::Provided;
use rolecall_model::{
    AccessChange, Assignment, Catalog, FileEntry, Profile, RoleDefinition, Roles, Tenants, TokenTerms, WayIn,
    split_list,
};
use serde_json::{Value, json};

fn roles() -> Roles {
    Roles::new(Catalog::default(), vec![RoleDefinition::new("a", "node_read"), RoleDefinition::new("b", "cve_read")])
}

fn list(items: &str) -> Vec<String> {
    split_list(items).map(String::from).collect()
}

fn assigning(roles: &str, tenants: &str, overrides: bool) -> Assignment {
    let provided =
        Provided { roles: list(roles), roles_override: overrides, tenants: list(tenants), tenants_override: overrides };
    Assignment::new(provided, true)
}

fn of_ldap<'a>(permissions: &'a str, has_password: bool, assignment: &'a Assignment) -> Profile<'a> {
    Profile::new(
        Some(FileEntry::new(split_list(permissions), Some("eu"), has_password)),
        Some("ldap"),
        Some(assignment),
    )
}

fn opened(profile: &Profile<'_>, way: WayIn<'_>) -> String {
    let access = profile.access(&roles(), way, 10);
    access.map_or("closed".into(), |access| {
        format!("{} on {}", roles().catalog().names(&access.rights).join(" "), access.tenants)
    })
}

fn change(before: &Profile<'_>, after: &Profile<'_>) -> Value {
    let roles = roles();
    json!(AccessChange::between(&before.reach(&roles, 0), &after.reach(&roles, 0)).named(roles.catalog()))
}

#[test]
fn a_provider_counts_only_for_those_whom_it_signed_in_and_limits_every_token() {
    let (adds, replaces, narrow) = (assigning("b, node_edit", "us", false), assigning("b", "us", true), list("b"));
    let tokens = [
        TokenTerms::new("own", "ldap", None, Some(11)),
        TokenTerms::new("older", "file", None, None),
        TokenTerms::new("narrow", "ldap", Some(&narrow), None),
        TokenTerms::new("expired", "ldap", None, Some(10)),
    ];
    let all = |assignment| {
        let mut profile = of_ldap("a", true, assignment);
        profile.tokens.extend(tokens.clone());
        let sign_ins = [WayIn::Password, WayIn::Provider("ldap"), WayIn::Provider("oidc:x"), WayIn::RootAdmin];
        let ways = sign_ins.into_iter().chain(tokens.iter().map(|token| WayIn::Token(token.name)));
        ways.map(|way| opened(&profile, way)).collect::<Vec<_>>()
    };
    let (file, both) = ("node_read on eu", "cve_read node_read on eu,us");
    assert_eq!(all(&adds), [file, both, "closed", "closed", both, file, "cve_read on eu,us", "closed"]);
    let only = "cve_read on us";
    assert_eq!(all(&replaces), [file, only, "closed", "closed", only, " on none", only, "closed"]);
    assert_eq!(opened(&of_ldap("a", false, &adds), WayIn::Password), "closed");
    assert_eq!(opened(&Profile::new(None, Some("ldap"), Some(&adds)), WayIn::Provider("ldap")), " on none");
}

#[test]
fn no_rights_through_one_way_in_hides_nothing_of_another() {
    let blocked = assigning("no_rights", "", false);
    let total = of_ldap("a", true, &blocked).reach(&roles(), 0).total();
    assert_eq!(roles().catalog().names(&total.rights), ["node_read"]);
}

#[test]
fn a_change_names_the_ways_in_only_when_they_differ() {
    let (adds, replaces) = (assigning("b", "", false), assigning("b", "", true));
    let grant = |assignment| change(&of_ldap("", true, assignment), &of_ldap("a", true, assignment));
    assert_eq!(grant(&adds), json!({"gained": ["node_read"], "lost": []}));
    assert_eq!(grant(&replaces)["ways"], json!([{"way": "file password", "gained": ["node_read"], "lost": []}]));

    let add_password = |assignment| change(&of_ldap("a", false, assignment), &of_ldap("a", true, assignment));
    assert_eq!(add_password(&adds), json!({"gained": [], "lost": []}));
    let opened = add_password(&replaces);
    assert_eq!(
        (&opened["gained"], &opened["tenants"]),
        (&json!(["node_read"]), &json!({"before": [], "after": ["eu"]}))
    );
}

#[test]
fn tenants_compare_by_what_they_open() {
    let all =
        ["*", "-", ",", "eu", "eu:r", "us,eu:r", "eu:rw,us", "eu,-"].map(|text| Tenants::from_attribute(Some(text)));
    let probes = ["eu", "eu:r", "us", "us:r", "other"].map(|id| Tenants::from_items([id]));
    for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
        for probe in &probes {
            assert_eq!(a.union(b).covers(probe), a.covers(probe) || b.covers(probe), "{a} or {b}");
            assert_eq!(a.intersection(b).covers(probe), a.covers(probe) && b.covers(probe), "{a} and {b}");
        }
        assert_eq!(a.covers(b), probes.iter().all(|probe| a.covers(probe) || !b.covers(probe)), "{a} over {b}");
    }
}

#[test]
fn only_an_administrator_gives_a_tenant_that_they_lack() {
    let author = |permissions| {
        Profile::new(Some(FileEntry::new([permissions], Some("eu"), true)), None, None)
            .granted(&roles(), WayIn::Password)
    };
    let (us, both) = (Tenants::from_items(["us"]), Tenants::from_items(["us", "eu"]));
    assert_eq!(check_tenants(&author("administration_only"), "x", (&us, &both), false), Ok(()));
    assert_eq!(check_tenants(&author("administration_only"), "x", (&both, &both), true).unwrap_err().tenants, us);
    assert_eq!(check_tenants(&author("administrator"), "x", (&us, &Tenants::All), true), Ok(()));
}
