//! Running it: TLS, a path prefix, logs, metrics, slow clients, shutdown, backups and old data.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::Path;

use rolecall::config::Paths;
use rustix::process::Signal;
use serde_json::{Value, json};

use crate::support::process::*;
use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn it_serves_tls_and_logs_json_without_secrets() {
    let keys = tempfile::tempdir().unwrap();
    certificates(keys.path());
    let at = keys.path().display();
    let (_folder, paths) = installation(
        USERS,
        &format!(
            "rolecall.tls.certificate={at}/server.pem\nrolecall.tls.key={at}/server.key\nrolecall.log.format=json"
        ),
    );
    let mut server = Server::start(&paths).await;
    assert_eq!(server.get(NOBODY, "/healthz").await.status, 0);
    server.client = client()
        .add_root_certificate(reqwest::Certificate::from_pem(&fs::read(keys.path().join("ca.pem")).unwrap()).unwrap())
        .build()
        .unwrap();
    let answer = server.attempt("ada", PASSWORD).await;
    assert!(
        answer.header("set-cookie").ends_with("Secure")
            && answer.header("strict-transport-security").starts_with("max-age")
    );
    server
        .change(
            &answer.session(),
            json!({"createUser": {"login": "a\" b=c", "password": {"clear": "hunter2 hunter2"}}}),
        )
        .await
        .expect(200);

    let log = server.stop();
    let events: Vec<Value> =
        log.lines().filter(|line| line.starts_with('{')).map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        events
            .iter()
            .any(|event| event["message"] == "user.create" && event["subject"] == "a\" b=c" && event["actor"] == "ada")
    );
    assert!(["hunter2", PASSWORD, "$2b$04", &answer.session().0[0].1[20..]].iter().all(|secret| !log.contains(secret)));
}

#[tokio::test(flavor = "multi_thread")]
async fn it_serves_under_a_prefix_whether_or_not_the_proxy_strips_it() {
    let site = Site::with(USERS, "rolecall.publicUrl=http://rolecall.test/auth/").await;
    assert_eq!(site.get(NOBODY, "/auth/users").await.header("location"), "/auth/login?next=%2Fauth%2Fusers");
    assert!(site.get(NOBODY, "/login").await.text.contains("action=\"/auth/login\""));
    let token = site.token("ada", None).await;
    for prefix in ["", "/auth"] {
        site.get(&token, &format!("{prefix}/rudder/api/latest/usermanagement/roles")).await.expect(200);
        site.get(&token, &format!("{prefix}/auth/check?right=node_read")).await.expect(204);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn metrics_count_and_are_public_only_on_request() {
    let site = Site::new().await;
    let rita = site.sign_in("rita").await;
    site.check(&rita, "node_edit").await;
    let text = site.get(&rita, "/metrics").await.text;
    for line in [
        "rolecall_gate_decisions_total{result=\"denied\"} 1",
        "rolecall_sign_ins_total{result=\"accepted\"} 1",
        "rolecall_sessions 1",
    ] {
        assert!(text.lines().any(|found| found == line), "{text}");
    }
    site.get(NOBODY, "/metrics").await.expect(401);
    site.restart("rolecall.metrics.public=true").await.get(NOBODY, "/metrics").await.expect(200);
}

fn open(server: &Server, start: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    stream.set_read_timeout(Some(std::time::Duration::from_secs(30))).unwrap();
    stream.write_all(start.as_bytes()).unwrap();
    stream
}

fn rest_of(mut stream: TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text
}

#[tokio::test(flavor = "multi_thread")]
async fn slow_clients_are_dropped() {
    let (_folder, paths) = installation(USERS, "rolecall.http.timeout=300ms");
    let server = Server::start(&paths).await;
    assert_eq!(rest_of(open(&server, "GET /healthz HTTP/1.1\r\nHost:")), "");
    assert!(
        rest_of(open(&server, "POST /login HTTP/1.1\r\nHost: x\r\nContent-Length: 99\r\n\r\nusername="))
            .starts_with("HTTP/1.1 408")
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_request_in_progress_finishes_before_the_server_stops() {
    let (_folder, paths) = installation(USERS, "");
    let mut server = Server::start(&paths).await;
    let body = "username=ada&password=correct+horse";
    let mut stream = open(
        &server,
        &format!("POST /login HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\nContent-Length: {}\r\n\r\n", body.len()),
    );
    stream.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    server.process.signal(Signal::TERM);
    eventually("new connections are refused", async || server.get(NOBODY, "/healthz").await.status == 0).await;
    stream.write_all(body.as_bytes()).unwrap();
    assert!(rest_of(stream).starts_with("HTTP/1.1 303"));
    assert!(server.process.0.wait().unwrap().success());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_backup_taken_during_writes_restores_one_moment() {
    let (_folder, paths) = installation(USERS, "");
    let server = Server::start(&paths).await;
    let (session, token) = (server.sign_in("ada").await, Who::token(cli(&paths, "token create ada").ok().trim()));
    let source = paths.clone();
    let backup = tokio::task::spawn_blocking(move || cli(&source, "backup all.db").ok());
    for number in (0..5000).take_while(|_| !backup.is_finished()) {
        server
            .change(&token, json!({"createUser": {"login": format!("new{number}"), "info": {"name": "New"}}}))
            .await
            .expect(200);
    }
    backup.await.unwrap();
    cli(&paths, "restore all.db --force").fails(1, "stop the server");

    let target = tempfile::tempdir().unwrap();
    let (restored, command) = (Paths::within(target.path()), format!("restore {}/all.db", paths.data.display()));
    fs::write(&restored.config, "").unwrap();
    cli(&restored, &format!("restore {}", paths.users.display())).fails(1, "not a Rolecall backup");
    cli(&restored, &command).ok();
    cli(&restored, &command).fails(1, "--force");
    let again = Server::start(&restored).await;
    let (directory, added) = (
        again.get(&token, "/v1/directory").await.text,
        fs::read_to_string(&restored.users).unwrap().matches("name=\"new").count(),
    );
    assert_eq!(
        json!([
            directory.matches("\"name\":\"New\"").count(),
            again.get(&token, "/v1/history").await.json()[0]["number"]
        ]),
        json!([added, added + 1])
    );
    assert_eq!(again.check(&session, "node_read").await, 401);
}

/// The fixture was written by Rolecall 0.1.0 and is never regenerated: every later version must open it whole.
#[tokio::test(flavor = "multi_thread")]
async fn a_data_directory_of_version_0_1_opens_whole() {
    let (fixture, folder) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/data-0.1.0"), tempfile::tempdir().unwrap());
    for name in ["rolecall.db", "rudder-users.xml", "rudder-web.properties"] {
        fs::copy(fixture.join(name), folder.path().join(name)).unwrap();
    }
    let expected: Value = serde_json::from_slice(&fs::read(fixture.join("expected.json")).unwrap()).unwrap();
    let paths = Paths::within(folder.path());
    let site = Site::open(folder, paths, Default::default()).await;
    let token = Who::token(expected["token"].as_str().unwrap());
    for (path, answer) in expected["answers"].as_object().unwrap() {
        assert!(holds(&site.get(&token, path).await.json(), answer), "{path}");
    }
    assert_eq!(site.check(&NOBODY.with("cookie", expected["cookie"].as_str().unwrap()), "node_read").await, 204);
    let owing = site.sign_in("cleo").await;
    site.form(&owing, "/secure/otp/verify", &[("code", expected["recoveryCode"].as_str().unwrap())]).await.expect(200);
    site.change(&token, json!({"undo": 2})).await.expect(200);
}

/// Whether `found` has all of `expected`. Later versions may add fields.
fn holds(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (Value::Object(_), Value::Object(fields)) => fields.iter().all(|(name, value)| holds(&found[name], value)),
        (Value::Array(found), Value::Array(items)) => {
            found.len() == items.len() && found.iter().zip(items).all(|(found, item)| holds(found, item))
        }
        _ => found == expected,
    }
}
