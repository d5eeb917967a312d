//! The rights that open the routes of Rudder 8.2's public API.

use super::RouteRule;

/// Rights, methods, and paths after the version prefix, each list separated by spaces.
const TABLE: &[(&str, &str, &str)] = &[
    ("node_read", "GET", "nodes nodes/* nodes/status nodes/pending nodes/pending/* nodes/*/inheritedProperties"),
    ("node_write", "DELETE", "nodes/*"),
    ("node_write", "POST", "nodes/pending nodes/pending/* nodes/applyPolicy nodes/*/applyPolicy"),
    ("node_edit", "POST", "nodes/* inventories/upload"),
    ("group_read", "GET", "groups groups/* groups/tree groups/categories/* groups/*/inheritedProperties"),
    ("group_write", "PUT", "groups groups/categories"),
    ("group_write", "DELETE", "groups/* groups/categories/*"),
    ("group_write", "GET", "groups/*/reload"),
    ("group_edit", "POST", "groups/* groups/categories/*"),
    ("rule_read", "GET", "rules rules/* rules/tree rules/categories/*"),
    ("rule_write", "PUT", "rules rules/categories"),
    ("rule_write", "DELETE", "rules/* rules/categories/*"),
    ("rule_write", "POST", "rules/revision/load/* rules/revision/unload/*"),
    ("rule_edit", "POST", "rules/* rules/categories/*"),
    ("directive_read", "GET", "directives directives/* directives/tree directives/*/revisions"),
    ("directive_write", "PUT", "directives"),
    ("directive_write", "DELETE", "directives/*"),
    ("directive_write", "POST", "directives/*/check"),
    ("directive_edit", "POST", "directives/*"),
    ("technique_read", "GET", "techniques techniques/* techniques/*/* techniques/*/directives methods"),
    ("technique_read", "GET", "techniques/*/*/directives techniques/*/*/revisions techniques/*/*/resources"),
    ("technique_write", "PUT", "techniques"),
    ("technique_write", "DELETE", "techniques/*/*"),
    ("technique_edit", "POST", "techniques/*/* techniques/reload methods/reload"),
    (
        "technique_write technique_edit administration_write",
        "POST",
        "system/update/policies system/regenerate/policies",
    ),
    ("parameter_read", "GET", "parameters parameters/*"),
    ("parameter_write", "PUT", "parameters"),
    ("parameter_write", "DELETE", "parameters/*"),
    ("parameter_edit", "POST", "parameters/*"),
    ("compliance_read", "GET", "compliance compliance/rules compliance/rules/* compliance/nodes compliance/nodes/*"),
    ("compliance_read", "GET", "compliance/directives compliance/directives/* compliance/summary/groups"),
    ("compliance_read", "GET", "compliance/groups/* compliance/groups/*/target"),
    ("administration_read", "GET", "settings settings/* settings/allowed_networks settings/allowed_networks/*"),
    ("administration_read", "GET", "plugins/settings hooks info/**"),
    ("administration_write administration_edit", "POST", "settings settings/* plugins/settings"),
    ("administration_edit", "POST", "settings/allowed_networks/* settings/allowed_networks/*/diff"),
    ("administration_read administration_write", "GET", "system/info system/status system/healthcheck"),
    ("administration_read administration_write", "GET", "system/archives/* system/archives/*/zip/*"),
    ("administration_write", "*", "system/**"),
    ("administration_write", "PUT", "nodes"),
    ("administration_write", "POST", "inventories/watcher/*"),
    ("validator_read deployer_read", "GET", "changeRequests changeRequests/*"),
    ("validator_write validator_edit deployer_write deployer_edit", "DELETE POST", "changeRequests/*"),
    ("validator_write validator_edit deployer_write deployer_edit", "POST", "changeRequests/*/accept"),
    ("administration_read node_read", "GET", "settings/global_policy_mode settings/global_policy_mode_overridable"),
    (
        "administration_read rule_read validator_read",
        "GET",
        "settings/enable_change_message settings/enable_change_request settings/enable_self_deployment \
         settings/enable_self_validation settings/enable_validate_all",
    ),
    ("administration_read validator_read", "GET", "settings/mandatory_change_message settings/change_message_prompt"),
    ("any_rights", "*", "**"),
];

/// The rules for a Rudder API on `host`, whose routes follow `prefix`, such as `/rudder/api/latest`.
pub fn rudder_preset(host: &str, prefix: &str) -> Vec<RouteRule> {
    let mut rules = Vec::new();
    for (rights, methods, paths) in TABLE {
        for method in methods.split(' ') {
            rules.extend(paths.split(' ').map(|path| RouteRule {
                host: host.into(),
                method: method.into(),
                path: format!("{}/{path}", prefix.trim_end_matches('/')),
                rights: rights.split(' ').map(String::from).collect(),
            }));
        }
    }
    rules
}
