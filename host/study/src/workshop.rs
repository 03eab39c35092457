//! What the executions of one run have in common: the plan, the threads and the memory.

use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{
    CloningMode, Error, Merging, Options, Plan,
    execution::{Execution, Exploration, Setting},
    memory::MemoryGuard,
};

/// Guests run on the workers' stacks, which have this much more than a guest may take.
const HOST_STACK: usize = 15 << 20;

#[derive(Clone)]
pub(crate) struct Workshop<'a> {
    pub plan: &'a Plan,
    pub pool: Arc<ThreadPool>,
    /// Whether work may go to the other threads of the pool.
    pub is_parallel: bool,
    merging: Option<Merging>,
    memory: Arc<MemoryGuard>,
}

impl<'a> Workshop<'a> {
    /// Checks the plan, and starts the threads.
    pub fn new(plan: &'a Plan, options: &Options) -> Result<Self, Error> {
        plan.check()?;
        let threads = options.threads.get();
        let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(Self::stack_size(plan));
        Ok(Self {
            plan,
            pool: pool.build()?.into(),
            is_parallel: threads > 1,
            merging: options.merging.filter(|_| options.cloning == CloningMode::Incremental),
            memory: MemoryGuard::new(plan.limits.total_memory).into(),
        })
    }

    pub fn stack_size(plan: &Plan) -> usize {
        HOST_STACK + plan.limits.stack
    }

    /// The pool, unless steps would stay on the calling thread anyway.
    pub fn pool_for_steps(&self) -> Option<Arc<ThreadPool>> {
        self.is_parallel.then(|| self.pool.clone())
    }

    /// One member of the plan's community, or its whole federation, at time zero.
    pub fn execution(&self, exploration: Exploration, member: usize) -> Execution<'a> {
        let Self { plan, is_parallel, .. } = *self;
        let charter = match &plan.community {
            Some(community) => plan.member_charter(community, member),
            None => plan.flat_charter(),
        };
        let setting =
            Setting { plan, charter: charter.into(), is_parallel, memory: self.memory.clone() };
        Execution::new(setting, exploration, self.merging)
    }
}
