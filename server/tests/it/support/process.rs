//! The real binary, and other programs that a test starts.

use std::fs::{self, File};
use std::io::Write;
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rolecall::config::Paths;
use rustix::process::{Pid, Signal, kill_process};

use super::{Answer, Api, Who};

pub const BINARY: &str = env!("CARGO_BIN_EXE_rolecall");

pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// Waits for something that another process brings about. The bound only keeps a failure from hanging.
pub async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    for _ in 0..3000 {
        if holds().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    panic!("this never happened: {what}");
}

/// A child that is killed when the test ends.
pub struct Running(pub Child);

impl Running {
    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// Points a command that runs the binary at an installation.
pub fn within<'a>(command: &'a mut Command, paths: &Paths) -> &'a mut Command {
    command.env("ROLECALL_USERS", &paths.users).env("ROLECALL_CONFIG", &paths.config).env("ROLECALL_DATA", &paths.data)
}

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, 0, "{self:?}");
        self.out
    }

    #[track_caller]
    pub fn fails(self, code: i32, words: &str) {
        assert!(
            self.code == code && (self.out.contains(words) || self.err.contains(words)),
            "{code} and {words:?} expected of {self:?}"
        );
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

/// Runs the binary with arguments separated by spaces, in the data directory.
pub fn cli_with(paths: &Paths, arguments: &str, input: &str) -> Ran {
    let mut command = Command::new(BINARY);
    within(&mut command, paths).args(arguments.split(' ')).current_dir(&paths.data);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
    let output = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran { code: output.status.code().unwrap_or(-1), out: text(&output.stdout), err: text(&output.stderr) }
}

pub fn cli(paths: &Paths, arguments: &str) -> Ran {
    cli_with(paths, arguments, "")
}

/// `rolecall serve` on a free port.
pub struct Server {
    pub process: Running,
    pub url: String,
    pub client: reqwest::Client,
    log: PathBuf,
    _scratch: tempfile::TempDir,
}

pub fn client() -> reqwest::ClientBuilder {
    reqwest::Client::builder().redirect(reqwest::redirect::Policy::none()).no_proxy().tls_built_in_root_certs(false)
}

impl Server {
    pub async fn start(paths: &Paths) -> Self {
        Self::start_as(Command::new(BINARY), paths).await
    }

    /// `command` ends with the binary.
    pub async fn start_as(mut command: Command, paths: &Paths) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let log = scratch.path().join("log");
        let file = File::options().create(true).append(true).open(&log).unwrap();
        within(&mut command, paths)
            .args(["serve", "--listen", "127.0.0.1:0"])
            .stdout(file.try_clone().unwrap())
            .stderr(file);
        let mut server = Self {
            process: Running(command.spawn().unwrap()),
            url: String::new(),
            client: client().build().unwrap(),
            log,
            _scratch: scratch,
        };
        eventually("the server listens", async || {
            assert!(server.process.0.try_wait().unwrap().is_none(), "{}", server.log());
            server.url = server
                .log()
                .split_once("listening on ")
                .and_then(|(_, rest)| rest.split_once('\n'))
                .map_or("", |(url, _)| url)
                .into();
            !server.url.is_empty()
        })
        .await;
        server
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    /// Stops it as a service manager would.
    pub fn stop(mut self) -> String {
        self.process.signal(Signal::TERM);
        assert!(self.process.0.wait().unwrap().success());
        self.log()
    }
}

/// A request that gets no answer has the status 0.
impl Api for Server {
    async fn send(&self, who: &Who, method: &str, path: &str, body: String) -> Answer {
        let request = self.client.request(method.parse().unwrap(), format!("{}{path}", self.url)).body(body);
        match who.0.iter().fold(request, |request, (name, value)| request.header(*name, value)).send().await {
            Ok(response) => Answer {
                status: response.status().as_u16(),
                headers: response.headers().clone(),
                text: response.text().await.unwrap_or_default(),
            },
            Err(error) => Answer { status: 0, headers: Default::default(), text: format!("{error:?}") },
        }
    }
}
