//! Route rules, and the paths that try to get round them.
#![cfg(test)]

use rolecall_model::routes::{InvalidRule, RouteRule, RouteTable, rudder_preset};
use rolecall_model::{Catalog, Roles};

fn rule(text: &str) -> RouteRule {
    let [host, method, path, right] = text.split(' ').collect::<Vec<_>>()[..] else { panic!("{text}") };
    RouteRule { host: host.into(), method: method.into(), path: path.into(), rights: vec![right.into()] }
}

fn table(rules: impl IntoIterator<Item = RouteRule>) -> impl Fn(&str, &str) -> bool {
    let roles = Roles::new(Catalog::default(), vec![]);
    let mut table = RouteTable::default();
    rules.into_iter().for_each(|rule| table.add(rule, roles.catalog()).unwrap());
    move |permission, request| {
        let [host, method, uri] = request.split(' ').collect::<Vec<_>>()[..] else { panic!("{request}") };
        table.allows(&roles.resolve([permission]), host, method, uri)
    }
}

#[test]
fn the_most_specific_rule_decides_and_no_match_denies() {
    let rules = ["*.test * /** rule_read", "app.test GET /** node_read", "app.test * /admin/** administration_read"];
    let allows = table(rules.map(rule));
    assert!(allows("node_read", "APP.test.:8443 HEAD /page?next=/admin"));
    assert!(!allows("node_read", "app.test GET /admin"));
    assert!(allows("administration_read", "app.test GET /admin/"));
    assert!(allows("rule_read", "app.test POST /page"));
    assert!(!allows("rule_read", "app.test GET /page"));
    assert!(!allows("administrator", "elsewhere GET /"));
    assert!(!allows("administrator", "nottest GET /"));
}

#[test]
fn no_spelling_of_a_path_slips_past_its_rule() {
    let allows = table(["* * /** node_read", "* * /admin/** administration_read"].map(rule));
    for uri in [
        "//admin",
        "/./admin",
        "/public/../admin",
        "/public/%2e%2e/admin",
        "/public/..%2fadmin",
        "/public/..;/admin",
        "/public\\..\\admin",
        "/x/../admin//../y",
        "/%61dmin",
        "/ADMIN",
        "/admin;x=1/users",
        "/admin/../public",
        "/../../admin",
        "/public/%252e%252e/admin",
        "/admin%00",
        "/%ff",
        "/x#/../admin",
        "admin",
        "http://app/admin",
    ] {
        assert!(!allows("node_read", &format!("app GET {uri}")), "{uri}");
    }
    for uri in ["/", "/administration", "/a/../b", "/caf%C3%A9", "/100%25", "/a%2Fb"] {
        assert!(allows("node_read", &format!("app GET {uri}")), "{uri}");
    }
}

#[test]
fn no_spelling_of_a_path_reaches_where_no_rule_is() {
    let allows = table(["* * /public/** node_read"].map(rule));
    for uri in
        ["/secret/../public", "/secret/..%2Fpublic/x", "/secret/..;/public", "/secret/..%5Cpublic", "/public/../secret"]
    {
        assert!(!allows("node_read", &format!("app GET {uri}")), "{uri}");
    }
    assert!(allows("node_read", "app GET //./%70ublic/a/../b"));
}

#[test]
fn the_rudder_preset_resolves_literals_first() {
    let allows = table(rudder_preset("*", "/rudder/api/latest"));
    let opens = |permission, method, path| allows(permission, &format!("r {method} /rudder/api/latest/{path}"));
    assert!(opens("node_edit", "POST", "nodes/n1") && !opens("node_edit", "POST", "nodes/pending"));
    assert!(opens("group_write", "GET", "groups/g/reload") && !opens("group_read", "GET", "groups/g/reload"));
    assert!(opens("node_read", "GET", "settings/global_policy_mode") && !opens("node_read", "GET", "settings/other"));
    assert!(opens("deployer_read", "GET", "changeRequests/1"));
    assert!(opens("administrator", "GET", "unlisted") && !opens("read_only", "GET", "unlisted"));
}

#[test]
fn doubtful_rules_are_refused() {
    let add = |text| {
        let mut table = RouteTable::default();
        table.add(rule("* GET /a node_read"), &Catalog::default()).unwrap();
        table.add(rule(text), &Catalog::default()).unwrap_err()
    };
    assert!(matches!(add("* get /a/ rule_read"), InvalidRule::Duplicate(_)));
    assert!(matches!(add("* GET /**/a node_read"), InvalidRule::Path(_)));
    assert!(matches!(add("* GET /a* node_read"), InvalidRule::Path(_)));
    assert!(matches!(add("app:80 GET / node_read"), InvalidRule::Host(_)));
    assert!(matches!(add("* GTE /b node_read"), InvalidRule::Method(_)));
    assert!(matches!(add("* GET /b node_all"), InvalidRule::Right(_)));
}
