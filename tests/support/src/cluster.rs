//! A real NATS server, other processes, and ways to make them fail. All listen on loopback only.

use std::{
    env, fs,
    io::{self, BufRead, BufReader, Read},
    net::{Shutdown, TcpListener, TcpStream},
    path::{Path, PathBuf},
    process::{self, Child, Command, Output, Stdio},
    sync::{
        Arc, Mutex,
        atomic::{AtomicU32, Ordering},
    },
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(180);
const LOOPBACK: &str = "127.0.0.1";

/// Waits for a condition, and panics if it never comes.
#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(5));
    }
}

/// The one that `WASMFED_NATS_SERVER` names, or that `cargo xtask test` unpacks, or on the `PATH`.
pub fn nats_server() -> PathBuf {
    let named = env::var_os("WASMFED_NATS_SERVER").map(PathBuf::from);
    let unpacked = crate::root().join("target/nats/usr/sbin/nats-server");
    named.or(unpacked.exists().then_some(unpacked)).unwrap_or_else(|| "nats-server".into())
}

/// A process whose output is kept. It is killed when this is dropped.
pub struct Process {
    child: Child,
    name: String,
    /// Its standard output and its standard error so far.
    texts: [Arc<Mutex<String>>; 2],
    readers: Vec<JoinHandle<()>>,
}

impl Process {
    /// Starts it.
    pub fn spawn(mut command: Command) -> Self {
        let name = format!("{:?}", command.get_args().collect::<Vec<_>>());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap_or_else(|it| panic!("cannot run {command:?}: {it}"));
        let pipes: [Box<dyn Read + Send>; 2] =
            [Box::new(child.stdout.take().unwrap()), Box::new(child.stderr.take().unwrap())];
        let texts: [Arc<Mutex<String>>; 2] = Default::default();
        let readers = pipes.into_iter().zip(texts.clone()).map(|(pipe, text)| {
            thread::spawn(move || {
                for line in BufReader::new(pipe).lines().map_while(Result::ok) {
                    text.lock().unwrap().push_str(&(line + "\n"));
                }
            })
        });
        Self { child, name, readers: readers.collect(), texts }
    }

    /// Its standard output so far.
    pub fn printed(&self) -> String {
        self.texts[0].lock().unwrap().clone()
    }

    /// Its standard error so far.
    pub fn log(&self) -> String {
        self.texts[1].lock().unwrap().clone()
    }

    /// The first line of its standard error that has this text, once there is one.
    #[track_caller]
    pub fn await_line(&self, text: &str) -> String {
        self.await_lines(text, 1).remove(0)
    }

    /// All such lines, once there are at least `count`.
    #[track_caller]
    pub fn await_lines(&self, text: &str, count: usize) -> Vec<String> {
        let lines =
            || self.log().lines().filter(|it| it.contains(text)).map(String::from).collect();
        let mut found = Vec::new();
        wait_until(text, || {
            let has_ended = self.readers.iter().all(JoinHandle::is_finished);
            found = lines();
            assert!(found.len() >= count || !has_ended, "{} ended without {text:?}", self.name);
            found.len() >= count
        });
        found
    }

    /// `kill -9`.
    pub fn kill(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).expect("it can be killed");
    }

    /// SIGSTOP.
    pub fn freeze(&self) {
        self.signal("STOP");
    }

    /// SIGCONT.
    pub fn thaw(&self) {
        self.signal("CONT");
    }

    /// SIGTERM.
    pub fn terminate(&self) {
        self.signal("TERM");
    }

    /// Waits for it to end.
    #[track_caller]
    pub fn finish(&mut self) -> Output {
        wait_until("a process to end", || self.child.try_wait().unwrap().is_some());
        self.readers.drain(..).for_each(|reader| reader.join().unwrap());
        let status = self.child.wait().unwrap();
        Output { status, stdout: self.printed().into(), stderr: self.log().into() }
    }

    /// Until it has been waited for, its id can be no other process's.
    fn signal(&self, name: &str) {
        let line = format!("kill -s {name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &line]).status().unwrap().success());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if thread::panicking() && matches!(self.child.try_wait(), Ok(None)) {
            // It may have processes of its own to end.
            self.terminate();
            thread::sleep(Duration::from_secs(1));
        }
        let _ = self.child.kill().and_then(|()| self.child.wait());
        if thread::panicking() {
            let log = self.log();
            let lines = Vec::from_iter(log.lines());
            eprintln!("--- {}\n{}", self.name, lines[lines.len().saturating_sub(30)..].join("\n"));
        }
    }
}

/// A `nats-server` with a store of its own.
pub struct Broker {
    process: Process,
    port: u16,
    folder: PathBuf,
}

impl Broker {
    /// One with JetStream, which asks nothing of its clients.
    pub fn start() -> Self {
        Self::with_config("")
    }

    /// One with JetStream and more lines of configuration.
    pub fn with_config(lines: &str) -> Self {
        Self::configured(&format!("jetstream {{ store_dir: '.' }}\n{lines}"))
    }

    /// One with only this configuration.
    pub fn configured(lines: &str) -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        let folder = crate::own_folder().join(format!("broker-{}-{number}", process::id()));
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).and_then(|()| fs::write(folder.join("config"), lines)).unwrap();
        let process = Self::launch(&folder, "-1");
        let line = process.await_line("Listening for client connections");
        let port = line.rsplit(':').next().and_then(|port| port.parse().ok()).expect("a port");
        process.await_line("Server is ready");
        Self { process, port, folder }
    }

    /// Its port.
    pub fn port(&self) -> u16 {
        self.port
    }

    /// Its URL.
    pub fn url(&self) -> String {
        format!("nats://{LOOPBACK}:{}", self.port)
    }

    /// The folder of its store.
    pub fn store(&self) -> PathBuf {
        self.folder.join("jetstream")
    }

    /// The names of the streams that it stores.
    pub fn streams(&self) -> Vec<String> {
        let entries = fs::read_dir(self.store().join("$G/streams")).unwrap().flatten();
        let mut names = Vec::from_iter(entries.map(|it| it.file_name().into_string().unwrap()));
        names.retain(|name| !name.starts_with('.'));
        names.sort();
        names
    }

    /// `kill -9`.
    pub fn kill(&mut self) {
        self.process.kill();
    }

    /// Starts it again with the same port and store.
    pub fn restart(&mut self) {
        // Some other connection may have the port for a while.
        wait_until("the broker's port", || TcpListener::bind((LOOPBACK, self.port)).is_ok());
        self.process = Self::launch(&self.folder, &self.port.to_string());
        self.process.await_line("Server is ready");
    }

    fn launch(folder: &Path, port: &str) -> Process {
        let mut command = Command::new(nats_server());
        command
            .current_dir(folder)
            .args(["--config", "config", "--addr", LOOPBACK, "--port", port]);
        Process::spawn(command)
    }
}

impl Drop for Broker {
    fn drop(&mut self) {
        self.kill();
        let _ = fs::remove_dir_all(&self.folder);
    }
}

/// A way to a broker that can be cut.
pub struct Relay {
    port: u16,
    state: Arc<Mutex<Link>>,
}

enum Link {
    Whole(Vec<TcpStream>),
    Cut,
    Gone,
}

impl Relay {
    /// Starts relaying.
    pub fn to(broker: &Broker) -> Self {
        let (listener, target) = (TcpListener::bind((LOOPBACK, 0)).unwrap(), broker.port);
        let port = listener.local_addr().unwrap().port();
        let state = Arc::new(Mutex::new(Link::Whole(Vec::new())));
        let link = Arc::clone(&state);
        thread::spawn(move || {
            for near in listener.incoming().flatten() {
                match &mut *link.lock().unwrap() {
                    Link::Whole(open) => {
                        let Ok(far) = TcpStream::connect((LOOPBACK, target)) else { continue };
                        pump(&near, &far);
                        pump(&far, &near);
                        open.extend([near, far]);
                    }
                    Link::Cut => {}
                    Link::Gone => return,
                }
            }
        });
        Self { port, state }
    }

    /// The URL to use in place of the broker's.
    pub fn url(&self) -> String {
        format!("nats://{LOOPBACK}:{}", self.port)
    }

    /// Breaks every connection, and refuses new ones.
    pub fn cut(&self) {
        self.set(Link::Cut);
    }

    /// Accepts connections again.
    pub fn mend(&self) {
        self.set(Link::Whole(Vec::new()));
    }

    fn set(&self, link: Link) {
        if let Link::Whole(open) = std::mem::replace(&mut *self.state.lock().unwrap(), link) {
            open.iter().for_each(|stream| _ = stream.shutdown(Shutdown::Both));
        }
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.set(Link::Gone);
        let _wakes_the_listener = TcpStream::connect((LOOPBACK, self.port));
    }
}

fn pump(from: &TcpStream, to: &TcpStream) {
    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
    let _ = to.set_nodelay(true);
    thread::spawn(move || {
        let _ = io::copy(&mut from, &mut to);
        let _ = to.shutdown(Shutdown::Both);
    });
}
