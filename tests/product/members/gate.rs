//! A relay to the broker that drops the frames from beyond some day.
//!
//! No member gets far past that day, so a fault strikes a run that is under way, whatever the load.

use std::{
    io::{self, BufRead, BufReader, Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    sync::{Arc, Condvar, Mutex},
    thread,
    time::Duration,
};

use wasmfed_study::Frame;

/// A fault at one day strikes before the run is this many days further.
const LEEWAY: f64 = 15.0;
const PATIENCE: Duration = Duration::from_secs(180);

#[derive(Default)]
pub struct Gate {
    shared: Arc<(Mutex<State>, Condvar)>,
}

#[derive(Default)]
struct State {
    limit: f64,
    /// The latest day of any frame that has passed.
    reached: f64,
    most_pieces: u64,
}

impl Gate {
    /// Opens a way through it to the server at a URL, and returns the way's own URL.
    pub fn door(&self, server: &str) -> String {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("nats://{}", listener.local_addr().unwrap());
        let (server, shared) = (server.replace("nats://", ""), self.shared.clone());
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let (Ok(server), shared) = (TcpStream::connect(&server), shared.clone()) else {
                    continue;
                };
                relay(&server, &client, |mut from, mut to| io::copy(&mut from, &mut to).map(drop));
                relay(&client, &server, move |from, to| sift(from, to, &shared));
            }
        });
        url
    }

    /// Lets the run go a little past a day, and returns as soon as it has come to that day.
    #[track_caller]
    pub fn run_to(&self, day: u32) {
        let ((state, change), day) = (&*self.shared, f64::from(day));
        state.lock().unwrap().limit = day + LEEWAY;
        let waited =
            change.wait_timeout_while(state.lock().unwrap(), PATIENCE, |it| it.reached < day);
        let reached = waited.unwrap().0.reached;
        assert!((day..=day + LEEWAY).contains(&reached), "the run is at day {reached}, not {day}");
    }

    pub fn open(&self) {
        self.shared.0.lock().unwrap().limit = f64::INFINITY;
    }

    /// Into how many pieces the longest frame was cut.
    pub fn most_pieces(&self) -> u64 {
        self.shared.0.lock().unwrap().most_pieces
    }
}

fn relay(
    from: &TcpStream,
    to: &TcpStream,
    copy: impl FnOnce(&TcpStream, &TcpStream) -> io::Result<()> + Send + 'static,
) {
    let ends = [from, to].map(|end| end.try_clone().unwrap());
    thread::spawn(move || {
        let _ = ends[1].set_nodelay(true).and_then(|()| copy(&ends[0], &ends[1]));
        ends.iter().for_each(|end| drop(end.shutdown(Shutdown::Both)));
    });
}

/// Passes on what a client says, but for the frames that are beyond the limit.
fn sift(
    client: &TcpStream,
    mut server: &TcpStream,
    shared: &(Mutex<State>, Condvar),
) -> io::Result<()> {
    let (mut client, mut held, mut frame) = (BufReader::new(client), Vec::new(), Vec::new());
    loop {
        let (mut line, mut payload) = (String::new(), Vec::new());
        if client.read_line(&mut line)? == 0 {
            return Ok(());
        }
        if line.starts_with("PUB ") || line.starts_with("HPUB ") {
            let length = line.split_whitespace().last().and_then(|it| it.parse::<usize>().ok());
            payload.resize(length.ok_or(io::ErrorKind::InvalidData)? + 2, 0);
            client.read_exact(&mut payload)?;
        }
        let message = [line.as_bytes(), &payload].concat();
        if !line.starts_with("PUB wasmfed.frames.") {
            server.write_all(&message)?;
            continue;
        }
        let mut piece = &payload[..payload.len() - 2];
        let [_epoch, _frame, index, count] = [(); 4].map(|()| take_number(&mut piece));
        if index == 0 {
            held.clear();
            frame.clear();
        }
        held.extend(message);
        frame.extend(piece);
        let day = (index + 1 == count).then(|| Frame::from_bytes(&frame).ok()).flatten();
        let (day, mut state) = (day.map(|frame| frame.horizon()), shared.0.lock().unwrap());
        if let Some(day) = day.filter(|&day| day <= state.limit) {
            (state.reached, state.most_pieces) =
                (state.reached.max(day), state.most_pieces.max(count));
            drop(state);
            server.write_all(&held)?;
            shared.1.notify_all();
        }
    }
}

/// A number of a piece's label, which has seven bits in each byte.
fn take_number(bytes: &mut &[u8]) -> u64 {
    let (number, rest) = bytes.split_at(bytes.iter().position(|&byte| byte < 0x80).unwrap() + 1);
    *bytes = rest;
    number.iter().rev().fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7f))
}
