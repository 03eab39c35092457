//! `wasmfed cluster status`: the nodes with their load, and the jobs with their tasks.

use anyhow::Result;
use serde_json::{Value, json};
use wasmfed_cluster::{JobStatus, NodeReport, TaskStatus};
use wasmfed_store::printable;

use super::{AccessFlags, classify, connect};
use crate::{
    run::table::{draw, number},
    terminal,
};

#[derive(clap::Args)]
pub struct Arguments {
    /// Print one JSON object in place of the tables
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    access: AccessFlags,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let cluster = connect(&arguments.access.required()?)?;
    let (nodes, jobs) = (cluster.nodes().map_err(classify)?, cluster.jobs().map_err(classify)?);
    if arguments.json {
        let nodes = Value::from_iter(nodes.iter().map(node_json));
        let jobs = Value::from_iter(jobs.iter().map(job_json));
        return terminal::out(&terminal::json(
            &json!({ "version": 1, "nodes": nodes, "jobs": jobs }),
        )?);
    }
    let heads = ["node", "version", "threads", "cpu", "memory", "network", "tasks", "takes"];
    let node_table = table(heads, nodes.iter().map(node_row), "No nodes");
    let tasks = jobs.iter().flat_map(|job| match &job.tasks[..] {
        [] => vec![task_row(job, &TaskStatus::default(), &nodes)],
        tasks => tasks.iter().map(|task| task_row(job, task, &nodes)).collect(),
    });
    let heads = ["job", "federation", "task", "node", "saved at", "state"];
    terminal::out(&format!("{node_table}\n\n{}", table(heads, tasks, "No jobs")))
}

/// The JSON keeps its keys, while what nodes tell each other may change in any release.
fn node_json(node: &NodeReport) -> Value {
    let NodeReport { name, version, threads, is_draining, members, load, work, .. } = node;
    let work = work.iter().map(|it| {
        json!({
            "job": it.job, "task": it.task, "time": it.time,
            "scenarios": it.scenarios, "clones": it.clones, "steps": it.steps,
        })
    });
    let load = json!({
        "cores": load.cores, "memory": load.memory, "cpu": load.cpu, "network": load.network,
    });
    json!({
        "name": name, "version": version, "threads": threads, "is_draining": is_draining,
        "members": members, "load": load, "work": Value::from_iter(work),
    })
}

fn job_json(job: &JobStatus) -> Value {
    let tasks = job.tasks.iter().map(|it| {
        json!({
            "name": it.name, "node": it.node, "is_member": it.is_member, "is_done": it.is_done,
            "saved_at": it.saved_at, "takeovers": it.takeovers,
        })
    });
    json!({
        "id": job.id, "name": job.name, "is_paused": job.is_paused,
        "failure": job.failure.as_ref().map(|it| &it.message), "tasks": Value::from_iter(tasks),
    })
}

fn node_row(node: &NodeReport) -> [String; 8] {
    let percent = |share: f64| format!("{:.0}%", 100.0 * share);
    [
        node.name.clone(),
        node.version.clone(),
        node.threads.to_string(),
        percent(node.load.cpu),
        percent(node.load.memory),
        percent(node.load.network),
        format!("{}{}", node.work.len(), if node.is_draining { ", draining" } else { "" }),
        if node.members.is_empty() { "anything".to_owned() } else { node.members.join(", ") },
    ]
}

fn task_row(job: &JobStatus, task: &TaskStatus, nodes: &[NodeReport]) -> [String; 6] {
    let holder = nodes.iter().find(|node| Some(&node.name) == task.node.as_ref());
    let mut work = holder.iter().flat_map(|node| &node.work);
    let state = match (&job.failure, work.find(|it| it.job == job.id && it.task == task.name)) {
        _ if task.is_done => "done".to_owned(),
        (Some(failure), _) => format!("failed: {}", failure.message),
        (None, Some(activity)) => format!("at time {}", number(activity.time)),
        (None, None) if job.is_paused => "paused".to_owned(),
        (None, None) => "waiting".to_owned(),
    };
    let (node, saved) = (task.node.clone().unwrap_or_default(), task.saved_at.map(number));
    [job.id.clone(), job.name.clone(), task.name.clone(), node, saved.unwrap_or_default(), state]
}

fn table<const N: usize>(
    heads: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
    if_empty: &str,
) -> String {
    let rows = rows.map(|row| row.iter().map(|cell| printable(cell)).collect());
    let grid = Vec::from_iter([heads.map(String::from).to_vec()].into_iter().chain(rows));
    if grid.len() == 1 { if_empty.to_owned() } else { draw(&grid, N, N) }
}
