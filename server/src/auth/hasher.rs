//! A few low-priority threads that do all password hashing, so that it never delays the gate.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::{io, thread};

use tokio::sync::oneshot;

type Job = Box<dyn FnOnce() + Send>;

/// The queue of the hashing threads. They end when it is dropped.
#[derive(Debug)]
pub struct Hasher {
    jobs: Sender<Job>,
    threads: usize,
}

impl Hasher {
    /// Starts one thread for each core, at most four: that also bounds the memory of argon2.
    pub fn start() -> io::Result<Self> {
        let threads = thread::available_parallelism().map_or(1, usize::from).min(4);
        let (jobs, queue) = mpsc::channel();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..threads {
            let queue = queue.clone();
            thread::Builder::new().name("hasher".into()).spawn(move || work(&queue))?;
        }
        Ok(Self { jobs, threads })
    }

    /// How many hashes run at once.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Runs `job` when a thread is free. `None` if the threads are gone.
    pub async fn run<T: Send + 'static>(&self, job: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        let (answer, result) = oneshot::channel();
        self.jobs.send(Box::new(move || drop(answer.send(job())))).ok()?;
        result.await.ok()
    }
}

fn work(queue: &Mutex<Receiver<Job>>) {
    // Only Linux gives each thread a priority of its own. Hashing works the same if the call is refused.
    if cfg!(target_os = "linux") {
        rustix::process::nice(5).ok();
    }
    while let Some(job) = queue.lock().ok().and_then(|queue| queue.recv().ok()) {
        job();
    }
}
