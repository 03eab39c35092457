//! The files that hold a run's results.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::Path,
};

use rayon::prelude::*;

use super::{Results, parquet, series, tables, written};

pub(crate) const JSON: &str = "results.json";
/// The name of the report in a run folder.
pub const PAGE: &str = "report.html";
const METRICS: &str = "metrics.csv";
const PARQUET: &str = "metrics.parquet";
const SERIES: &str = "series.csv";
const SUMMARY: &str = "summary.csv";
/// The folder of what the federates printed.
pub(super) const OUTPUT: &str = "output";
/// The folder of the files that they wrote.
pub(super) const FILES: &str = "files";

/// Everything that [`write_files`] may make.
pub(crate) const RESULT_FILES: [&str; 8] =
    [JSON, PAGE, METRICS, PARQUET, SERIES, SUMMARY, OUTPUT, FILES];

/// Writes all results into `folder`, which must be new or empty.
pub(crate) fn write_files(
    folder: &Path,
    results: &Results<'_>,
    page: &(dyn Fn() -> String + Sync),
) -> io::Result<()> {
    fs::create_dir_all(folder.join(OUTPUT))?;
    let create = |name| File::create_new(folder.join(name));
    let writers: [&(dyn Fn() -> io::Result<()> + Sync); _] = [
        &|| series::write(results, create(SERIES)?),
        &|| create(PAGE)?.write_all(page().as_bytes()),
        &|| create(JSON)?.write_all(results.json().as_bytes()),
        &|| tables::write_metrics(results, create(METRICS)?),
        &|| parquet::write_metrics(&results.columns, create(PARQUET)?).map_err(io::Error::other),
        &|| match results.summary().is_empty() {
            true => Ok(()),
            false => tables::write_summary(results, create(SUMMARY)?),
        },
        &|| write_output(&folder.join(OUTPUT), results),
        &|| written::write_all(&folder.join(FILES), results),
    ];
    writers.into_par_iter().with_max_len(1).try_for_each(|write| write())
}

fn write_output(folder: &Path, results: &Results<'_>) -> io::Result<()> {
    for (scenario, name) in results.outcome.scenarios.iter().zip(&results.scenario_folders) {
        for (federate, file) in (0..).zip(&results.federate_files) {
            let mut pieces = scenario.output(federate).peekable();
            if pieces.peek().is_some() {
                let folder = folder.join(name);
                fs::create_dir_all(&folder)?;
                let mut file =
                    BufWriter::new(File::create_new(folder.join(format!("{file}.txt")))?);
                pieces.try_for_each(|piece| file.write_all(piece))?;
                file.flush()?;
            }
        }
    }
    Ok(())
}
