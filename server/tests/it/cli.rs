//! The commands, through the real binary.

use std::fs;

use rolecall::auth::password::verify;
use serde_json::json;

use crate::support::process::*;
use crate::support::*;

#[test]
fn check_reads_like_a_compiler_and_writes_nothing() {
    let text = "<authentication hash=\"md5\">\n  <user name=\"a\" password=\"hunter2!\" role=\"any, node_raed\"/>\n</authentication>";
    let (folder, paths) = installation(text, "");
    let report = cli(&paths, "check rudder-users.xml").ok();
    let expected = "warning[unknown-permission]: \"node_raed\" is neither a role nor a right\n --> rudder-users.xml:2:49\n\
        2 |   <user name=\"a\" password=\"********\" role=\"any, node_raed\"/>\n  |                                                 ^\n  = help: did you mean \"node_read\"?\n\n\
        rudder-users.xml: 1 user, 0 custom roles; 0 errors, 3 warnings, 0 notes\n";
    assert!(report.ends_with(expected), "{report}");
    assert_eq!(cli(&paths, "check --deny-warnings").code, 1);
    assert_eq!(cli(&paths, "check --json").json()["users"], json!({"a": {"authz": ["any_rights"]}}));
    assert_eq!(
        (fs::read_to_string(&paths.users).unwrap().as_str(), fs::read_dir(folder.path()).unwrap().count()),
        (text, 2)
    );

    fs::write(&paths.users, "<authentication><user/></authentication>").unwrap();
    cli(&paths, "check").fails(1, "error[unnamed-entry]");
    fs::write(&paths.users, "<authentication>").unwrap();
    cli(&paths, "check").fails(2, "error[malformed-xml]");
    assert_eq!(cli(&paths, "check --json").json()["diagnostics"][0]["code"], "malformed-xml");
    cli(&paths, "check missing.xml").fails(2, "missing.xml: No such file");
    cli(&paths, "check /dev/zero").fails(2, "64 MiB");
}

#[test]
fn explain_who_can_and_diff_answer_from_the_file() {
    let (_folder, paths) = installation(USERS, "");
    assert_eq!(cli(&paths, "explain cleo node_read").ok(), "node_read  operator → viewer → node_read\n");
    cli(&paths, "explain bob rule_read").fails(1, "not granted");
    cli(&paths, "explain bbo").fails(2, "did you mean \"bob\"?");
    assert_eq!(cli(&paths, "who-can node_edit --json").json(), json!({"users": ["ada", "cleo"]}));
    cli(&paths, "who-can node_eidt").fails(2, "did you mean node_edit?");

    let new = fs::read_to_string(&paths.users)
        .unwrap()
        .replace("node_read, rule_read", "node_read, cve_read")
        .replace("name=\"nell\"", "name=\"a|`b\" role=\"any\"");
    fs::write(paths.data.join("new.xml"), new).unwrap();
    let diff = |options: &str| cli(&paths, &format!("diff rudder-users.xml new.xml{options}"));
    assert_eq!(
        diff(" --json").json()["users"],
        json!({"cleo": {"gained": ["cve_read"], "lost": ["rule_read"]}, "a|`b": {"gained": ["any_rights"], "lost": []}})
    );
    diff("").fails(
        1,
        "cleo\n  + cve_read\n  - rule_read\na|`b (becomes an administrator)\n  + any_rights\n2 users affected\n",
    );
    diff(" --markdown").fails(1, "| `` a\\|`b `` | `any_rights` |  | **becomes an administrator** |");
    assert_eq!(cli(&paths, "diff new.xml new.xml").ok(), "Nobody gains or loses a right.\n");
    cli(&paths, "diff new.xml missing.xml").fails(2, "missing.xml");
    assert!(!paths.data.join("rolecall.db").exists());
}

#[test]
fn hash_takes_one_line_and_follows_the_properties() {
    let (_folder, paths) = installation(USERS, "");
    let hash = cli_with(&paths, "hash", " pass word \r\n").ok();
    assert!(hash.starts_with("$2b$04$") && verify(" pass word ", hash.trim_end(), false));
    cli_with(&paths, "hash", "short\n").fails(1, "at least 8 characters");
    assert!(cli(&paths, "completions bash").ok().contains("who-can"));
}

#[tokio::test(flavor = "multi_thread")]
async fn users_and_tokens_are_managed_with_or_without_a_server() {
    let (_folder, paths) = installation("", "");
    fs::remove_file(&paths.users).unwrap();
    cli_with(&paths, "user add ada --permissions administrator", PASSWORD).ok();
    cli(&paths, "user disable ada").fails(1, "no active administrator");
    let server = Server::start(&paths).await;
    cli(&paths, "user add bob --no-password --name Bob -p inventory").ok();
    let token = Who::token(cli(&paths, "token create bob --name ci --expires 1d").ok().strip_suffix('\n').unwrap());
    assert_eq!(server.check(&token, "node_read").await, 204);

    let granted = cli(&paths, "user grant bob rule_read,node_raed");
    assert!(granted.err.contains("did you mean \"node_read\"?"));
    assert_eq!(
        (granted.ok().as_str(), server.check(&token, "rule_read").await),
        ("bob: list saved\n  + rule_read\n", 204)
    );
    assert!(
        cli(&paths, "user revoke bob rule_read node_read")
            .err
            .contains("still has all that node_read grants, through inventory")
    );
    assert_eq!(server.check(&token, "rule_read").await, 403);
    assert!(cli(&paths, "token list bob").ok().contains("  ci  "));
    cli(&paths, "token revoke bob ci").ok();
    assert_eq!(server.check(&token, "node_read").await, 401);

    eventually("the throttle", async || server.attempt("bob", "guess").await.status == 429).await;
    cli_with(&paths, "user passwd bob", PASSWORD).ok();
    server.sign_in("bob").await;
    cli(&paths, "user disable bob").ok();
    assert_eq!(cli(&paths, "who-can node_read --json").json(), json!({"users": ["ada", "bob"], "disabled": ["bob"]}));
    cli(&paths, "user delete bob").ok();
    assert_eq!(cli(&paths, "user list --json").json()["users"].as_array().unwrap().len(), 1);
    assert!(!server.stop().contains(PASSWORD));

    let file = fs::read_to_string(&paths.users).unwrap();
    fs::remove_file(&paths.users).unwrap();
    cli(&paths, "serve --listen 127.0.0.1:0").fails(1, "rolecall export");
    assert_eq!(cli(&paths, "export").ok(), file);
    cli(&paths, "export rudder-users.xml").ok();
    cli(&paths, "export rudder-users.xml --revision 1").fails(1, "exists");
    assert_eq!(fs::read_to_string(&paths.users).unwrap(), file);
}

#[test]
fn a_data_directory_refuses_another_users_file() {
    let (_folder, paths) = installation(USERS, "");
    cli(&paths, "user disable bob").ok();
    fs::write(paths.data.join("other.xml"), "<authentication/>").unwrap();
    for command in ["user list", "serve --listen 127.0.0.1:0"] {
        cli(&paths, &format!("--users other.xml {command}")).fails(1, "this data directory follows");
    }
    cli(&paths, "--users other.xml backup all.db").ok();
    assert_eq!(cli(&paths, "user list --json").json()["users"][1]["status"], "disabled");
    fs::rename(&paths.users, paths.data.join("moved.xml")).unwrap();
    assert_eq!(cli(&paths, "--users moved.xml user list --json").json()["users"][1]["status"], "disabled");
}

#[test]
fn history_undo_and_filters_match_the_console() {
    let (_folder, paths) = installation(USERS, "");
    let file = fs::read_to_string(&paths.users).unwrap();
    cli(&paths, "user grant nell viewer node_edit").ok();
    assert!(cli(&paths, "explain nell").err.contains("shorter: operator"));
    assert_eq!(cli(&paths, "history --json").json()[0]["summary"], "update user nell");
    assert!(cli(&paths, "history 2").ok().starts_with(
        "nell\n  + node_edit, node_read, rule_read\n   11 -   <user name=\"nell\" password=\"********\" />\n"
    ));
    assert_eq!(cli(&paths, "undo 2").ok(), "revision 2 is undone\nnell\n  - node_edit, node_read, rule_read\n");
    assert_eq!(fs::read_to_string(&paths.users).unwrap(), file);
    assert_eq!(cli(&paths, "user list --filter administrators").ok().lines().count(), 2);
}
