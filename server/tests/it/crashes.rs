//! `kill -9` and a full disk leave a whole file, and a database that agrees with it.

use std::fs;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use rustix::process::Signal;
use serde_json::json;

use crate::support::process::*;
use crate::support::*;

const KILLS: u64 = 200;

/// A rename of a disabled user is the change that would do most harm if only its half in the file survived: the
/// new login would be active.
#[tokio::test(flavor = "multi_thread")]
async fn a_kill_at_any_point_of_a_write_leaves_all_of_it_or_none() {
    let (_folder, paths) = installation(&USERS.replace("\"bob\"", "\"bob0\""), "");
    let original = fs::read_to_string(&paths.users).unwrap();
    let ada = Who::token(cli(&paths, "token create ada").ok().trim());
    cli(&paths, "user disable bob0").ok();
    let (mut acknowledged, mut recovered) = (0, 0);
    for kill in 0..=KILLS {
        let server = Arc::new(Server::start(&paths).await);
        recovered += usize::from(server.log().contains("interrupted process"));
        let directory = server.get(&ada, "/v1/directory").await.json();
        let user = &directory["users"][1];
        let login = user["login"].as_str().unwrap();
        let number: u64 = login["bob".len()..].parse().unwrap();
        assert!(number == acknowledged || number == acknowledged + 1, "{number} after {acknowledged}");
        assert_eq!(fs::read_to_string(&paths.users).unwrap(), original.replace("bob0", login));
        assert_eq!(
            json!([user["status"], user["info"]["name"].as_str().unwrap_or("bob0")]),
            json!(["disabled", login])
        );
        let latest = server.get(&ada, "/v1/history?limit=1").await.json()[0].take();
        assert_eq!(
            json!([latest["number"], latest["via"]]),
            json!([number + 1, if number == 0 { "file" } else { "api" }])
        );

        let (client, ada) = (server.clone(), ada.clone());
        let writer = tokio::spawn(async move {
            let rename = |n: u64| json!({"updateUser": {"login": format!("bob{n}"), "rename": format!("bob{}", n + 1), "info": {"name": format!("bob{}", n + 1)}}});
            let mut number = number;
            while client.change(&ada, rename(number)).await.status == 200 {
                number += 1;
            }
            number
        });
        // Every other kill aims at the moment just after the file is replaced; the rest are spread over the write.
        let before = fs::read(&paths.users).unwrap();
        tokio::task::block_in_place(|| match kill % 2 {
            0 => while fs::read(&paths.users).unwrap() == before && !writer.is_finished() {},
            _ => std::thread::sleep(Duration::from_micros(kill * 150)),
        });
        server.process.signal(Signal::KILL);
        acknowledged = writer.await.unwrap();
    }
    assert!(recovered > 0, "no kill fell between the file and the commit");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_full_disk_changes_nothing_halfway() {
    let (folder, paths) = installation(USERS, "");
    let data = folder.path().display();
    // A small file system in a namespace of its own, which needs no privilege.
    let mount = format!("cd {data}; mount -t tmpfs -o size=4m small {data}; cp rudder-* {data}; exec sleep 600");
    let holder = Running(
        Command::new("unshare").args(["--user", "--map-root-user", "--mount", "sh", "-ec", &mount]).spawn().unwrap(),
    );
    let pid = holder.0.id().to_string();
    eventually("the mount", async || fs::read_to_string(format!("/proc/{pid}/comm")).unwrap() == "sleep\n").await;
    let inside = |name: &str| format!("/proc/{pid}/root{data}/{name}");
    let start = async || {
        let mut command = Command::new("nsenter");
        command.args(["--target", &pid, "--user", "--mount", "--preserve-credentials", BINARY]);
        Server::start_as(command, &paths).await
    };

    let mut server = start().await;
    let (ada, cleo) = (server.sign_in("ada").await, server.sign_in("cleo").await);
    let mut refusals = 0;
    // With each step one more page is free, so the failure moves through journal, file and commit.
    for free_pages in 0..24 {
        let before = fs::read_to_string(inside("rudder-users.xml")).unwrap();
        assert!(fs::write(inside("filler"), vec![0; 4 << 20]).is_err());
        let filler = fs::File::options().write(true).open(inside("filler")).unwrap();
        filler.set_len(filler.metadata().unwrap().len() - free_pages * 4096).unwrap();
        let login = format!("new{free_pages}");
        let answer = server.change(&ada, json!({"createUser": {"login": login, "info": {"name": "New"}}})).await;
        refusals += usize::from(answer.status == 503);
        assert_eq!(server.check(&cleo, "node_read").await, 204);

        drop((server, filler));
        fs::remove_file(inside("filler")).unwrap();
        server = start().await;
        let (after, user) = (
            fs::read_to_string(inside("rudder-users.xml")).unwrap(),
            server.get(&ada, &format!("/v1/users/{login}")).await,
        );
        if answer.text.contains("nothing was") {
            assert_eq!((after, user.status), (before, 404), "{}", answer.text);
        } else {
            assert!(
                after.contains(&login)
                    && after.ends_with("</authentication>\n")
                    && user.json()["info"]["name"] == "New",
                "{}",
                answer.text
            );
        }
    }
    assert!((3..24).contains(&refusals), "{refusals} refusals");

    // A user who is taken out by hand stops getting in, even though the database cannot record it.
    assert!(fs::write(inside("filler"), vec![0; 4 << 20]).is_err());
    let edited = fs::read_to_string(inside("rudder-users.xml")).unwrap().replace("\"cleo\"", "\"gone\"");
    std::os::unix::fs::FileExt::write_all_at(
        &fs::File::options().write(true).open(inside("rudder-users.xml")).unwrap(),
        edited.as_bytes(),
        0,
    )
    .unwrap();
    eventually("the removal applies", async || server.check(&cleo, "node_read").await == 401).await;
}
