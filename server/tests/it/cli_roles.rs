//! `role`, `user show`, `audit`, `import --dry-run`, warnings and colour.

use std::fs;
use std::process::Command;

use serde_json::json;

use crate::support::process::{cli, within};
use crate::support::*;

#[test]
fn a_role_is_added_changed_shown_and_deleted() {
    let (_folder, paths) = installation(USERS, "");
    let original = fs::read_to_string(&paths.users).unwrap();
    cli(&paths, "role add audit cve_read viewer").ok();
    assert!(cli(&paths, "role grant viewer group_read").ok().contains("cleo"));
    let shown = cli(&paths, "role show VIEWER").ok();
    assert!(shown.contains("group_read") && shown.contains("cleo") && shown.contains("operator"), "{shown}");
    cli(&paths, "role rename audit auditor").ok();
    assert!(cli(&paths, "role list").ok().contains("auditor"));
    cli(&paths, "role grant veiwer cve_read").fails(1, "viewer");
    cli(&paths, "role revoke viewer group_read").ok();
    cli(&paths, "role delete auditor").ok();
    assert_eq!(fs::read_to_string(&paths.users).unwrap(), original);
}

#[test]
fn naming_something_unknown_is_warned_of() {
    let (_folder, paths) = installation(USERS, "");
    for command in ["user grant bob cve_raed", "role grant viewer cve_raed", "user revoke bob inventroy"] {
        let ran = cli(&paths, command);
        assert!(ran.err.contains("warning") && ran.err.contains("did you mean"), "{command}: {}", ran.err);
    }
}

#[test]
fn a_user_is_shown_with_each_way_in_and_found_in_the_audit_log() {
    let (_folder, paths) = installation(USERS, "");
    cli(&paths, "token create cleo --name backup --permissions node_read").ok();
    let shown = cli(&paths, "user show cleo").ok();
    assert!(shown.contains("token backup") && shown.contains("eu") && !shown.contains(&*HASH), "{shown}");
    assert_eq!(cli(&paths, "user show cleo --json").json()["ways"][1]["authz"], json!(["node_read"]));
    cli(&paths, "user show nobody").fails(1, "no user");
    assert!(cli(&paths, "audit --login cleo").ok().contains("token.create"));
    assert_eq!(cli(&paths, "audit --login bob --json").json(), json!([]));
}

#[test]
fn an_import_says_whom_it_deletes_and_is_undone_whatever_their_logins() {
    let users = USERS.replace("<!--", "<user name='..' permissions='user'/><!--");
    let (_folder, paths) = installation(&users, "");
    let original = fs::read_to_string(&paths.users).unwrap();
    let few: Vec<_> = original.lines().filter(|line| !line.contains("<user") || line.contains("\"ada\"")).collect();
    fs::write(paths.data.join("few.xml"), few.join("\n")).unwrap();
    let rehearsed = cli(&paths, "import few.xml --dry-run").ok();
    assert!(rehearsed.contains("delete") && rehearsed.contains("nell"), "{rehearsed}");
    assert_eq!(fs::read_to_string(&paths.users).unwrap(), original);
    fs::write(paths.data.join("open.xml"), original.replace(&format!("\"bob\" password=\"{}\"", *HASH), "\"bob\""))
        .unwrap();
    assert!(cli(&paths, "import open.xml --dry-run").err.contains("no password for 1 user: bob"));
    assert!(cli(&paths, "import few.xml").ok().contains("nell"));
    cli(&paths, "undo 2").ok();
    assert!(cli(&paths, "user show ..").ok().contains("user"));
}

#[test]
fn only_a_terminal_gets_colour() {
    let (_folder, paths) = installation(USERS, "");
    let at_terminal = |no_color: &str| {
        let mut script = Command::new("script");
        script.args(["-qec", &format!("{} user list", env!("CARGO_BIN_EXE_rolecall")), "/dev/null"]);
        within(&mut script, &paths)
            .env("TERM", "xterm")
            .env("NO_COLOR", no_color)
            .output()
            .unwrap()
            .stdout
            .contains(&0x1b)
    };
    assert_eq!(
        (at_terminal(""), at_terminal("1"), cli(&paths, "user list").ok().contains('\x1b')),
        (true, false, false)
    );
}
