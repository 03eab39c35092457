//! A community across nodes: each member is a task, and its gateways talk over core NATS.
//!
//! The broker keeps no frame. A member keeps what it has sent until the neighbour has a checkpoint
//! that covers it, so a lost connection costs a resend, and a lost node a replay of its own members.

mod cadence;
mod pieces;
mod placement;
mod post;
mod saving;
mod stepping;

use std::{panic, thread};

use tokio::runtime::Builder;
use wasmfed_study::MemberRun;

pub use self::placement::task_name;
pub(crate) use self::placement::{check_places, tasks};
use self::{post::Post, stepping::Stepper};
use crate::{Result, node::Assignment};

/// Runs a member until it is told to leave or to stop.
///
/// It steps on a thread that has a connection of its own, so that a frame is read, acted on and
/// answered without waking another. All that is stored is written by the calling thread.
pub(crate) fn carry_out(assignment: &Assignment, member: usize) -> Result<()> {
    let (plan, options) = (&assignment.federation.plan, &assignment.options);
    let saved = saving::restore(assignment)?;
    let (saver, writer) = saving::pair(assignment);
    let step = move || {
        let run = match saved {
            None => MemberRun::start(plan, options, member)?,
            Some(checkpoint) => MemberRun::resume(plan, options, member, checkpoint)?,
        };
        Builder::new_current_thread().enable_all().build()?.block_on(async {
            let post = Post::open(assignment).await?;
            Stepper::new(assignment, run, post, saver).step().await
        })
    };
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(MemberRun::stack_size(plan));
        let stepping = thread.name("member".to_owned()).spawn_scoped(scope, step)?;
        let written = writer.write();
        written.and(stepping.join().unwrap_or_else(|panic| panic::resume_unwind(panic)))
    })
}
