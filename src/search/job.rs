//! Long searches as numbered units of work: in parallel, in shards, interrupted and resumed.
//!
//! A unit's result depends on nothing but the job and its number, and results are consumed in order,
//! so the outcome is the same however the work is spread.
//!
//! A checkpoint is a file of JSON lines: a header that names the job, then one line for each finished
//! unit. It only grows, and a last line that a kill has torn is dropped.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use serde_json::{Value as Json, json};

use crate::error::{Result, error};
use crate::format::input::describe;
use crate::format::output;

/// The version of the checkpoint format.
const FORMAT: u32 = 1;
/// Units for each thread between two looks at the checkpoint and the stop flag.
const BATCH: u64 = 4;

pub(crate) trait Job: Sync {
    /// Everything that the results depend on, so that a checkpoint cannot be resumed by another job.
    fn identity(&self) -> Json;
    fn units(&self) -> u64;
    /// `None` if `stop` was raised before the unit was finished.
    fn run(&self, unit: u64, stop: &AtomicBool) -> Option<Json>;
}

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { index: 1, count: 1 };

    pub(crate) fn parse(text: &str) -> Result<Self> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? }));
        numbers
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or_else(|| error!("a shard is K/N with K from 1 to N, not `{text}`"))
    }

    /// This shard's consecutive part of `0..total`.
    pub(crate) fn of(self, total: u64) -> Range<u64> {
        let boundary = |k: u64| (u128::from(total) * u128::from(k) / u128::from(self.count)) as u64;
        boundary(self.index - 1)..boundary(self.index)
    }
}

/// How a job is run.
pub(crate) struct Control<'a> {
    pub(crate) checkpoint: Option<PathBuf>,
    pub(crate) stop: &'a AtomicBool,
    /// Told the units done and their total.
    pub(crate) progress: &'a (dyn Fn(u64, u64) + Sync),
}

impl Control<'_> {
    pub(crate) fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Hands each unit's result to `consume`, until that returns false or the stop flag is raised.
    pub(crate) fn run(&self, job: &dyn Job, mut consume: impl FnMut(Json) -> Result<bool>) -> Result<()> {
        let mut journal = self.checkpoint.as_deref().map(|path| Journal::open(path, &job.identity())).transpose()?;
        let (mut done, total) = (0, job.units());
        while let Some(result) = journal.as_mut().filter(|_| done < total).map(Journal::next).transpose()?.flatten() {
            done += 1;
            if !consume(result)? {
                return Ok(());
            }
        }
        while done < total && !self.is_stopped() {
            (self.progress)(done, total);
            let batch: Vec<u64> = (done..total.min(done + BATCH * rayon::current_num_threads() as u64)).collect();
            let results: Vec<_> = batch.par_iter().with_max_len(1).map(|&unit| job.run(unit, self.stop)).collect();
            for result in results.into_iter().map_while(|result| result) {
                journal.as_mut().map(|journal| journal.append(&result)).transpose()?;
                done += 1;
                if !consume(result)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// The results of all units that were run.
    pub(crate) fn collect(&self, job: &dyn Job) -> Result<Vec<Json>> {
        let mut results = Vec::new();
        self.run(job, |result| {
            results.push(result);
            Ok(true)
        })?;
        Ok(results)
    }
}

/// The file that holds a checkpoint. It is read back and cut, which no stream allows.
pub(crate) fn checkpoint_file(path: &Path) -> Result<PathBuf> {
    let file = output::file_at(path).map_err(|cause| failure(path, &cause))?;
    file.ok_or_else(|| failure(path, &io::Error::other("it is not a regular file")))
}

struct Journal {
    path: PathBuf,
    reader: BufReader<File>,
    /// The end of the last whole line.
    length: u64,
}

impl Journal {
    fn open(path: &Path, identity: &Json) -> Result<Self> {
        let file = OpenOptions::new()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(checkpoint_file(path)?)
            .map_err(|cause| failure(path, &cause))?;
        let header = json!({"kutta_checkpoint": FORMAT, "job": identity});
        let mut journal = Self { path: path.into(), reader: BufReader::new(file), length: 0 };
        let line = journal.line()?;
        if line.len() <= header.to_string().len() && header.to_string().as_bytes().starts_with(&line) {
            journal.append(&header)?;
        } else if serde_json::from_slice::<Json>(&line).is_ok_and(|found| found == header) {
            journal.length = line.len() as u64;
        } else {
            return Err(error!("`{}` is not a checkpoint of this search", path.display())
                .help("give the same arguments as before, or another file"));
        }
        Ok(journal)
    }

    fn line(&mut self) -> Result<Vec<u8>> {
        let mut line = Vec::new();
        self.reader.read_until(b'\n', &mut line).map_err(|cause| failure(&self.path, &cause))?;
        Ok(line)
    }

    fn next(&mut self) -> Result<Option<Json>> {
        let line = self.line()?;
        let result = line.ends_with(b"\n").then(|| serde_json::from_slice(&line).ok()).flatten();
        self.length += if result.is_some() { line.len() as u64 } else { 0 };
        Ok(result)
    }

    fn append(&mut self, result: &Json) -> Result<()> {
        let (line, file) = (format!("{result}\n"), self.reader.get_mut());
        let written = file
            .set_len(self.length)
            .and_then(|()| file.seek(SeekFrom::Start(self.length)))
            .and_then(|_| file.write_all(line.as_bytes()));
        self.length += line.len() as u64;
        written.map_err(|cause| failure(&self.path, &cause))
    }
}

fn failure(path: &Path, cause: &io::Error) -> crate::Error {
    error!("cannot use the checkpoint `{}`: {}", path.display(), describe(cause))
}

/// The random numbers of one start. SplitMix64 is spelt out so that a seed means the same in every release.
pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn new(seed: u64, start: u64) -> Self {
        Self(Self(seed).bits() ^ Self(!start).bits())
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)];
        mixed.iter().fold(self.0, |x, &(shift, factor)| (x ^ x >> shift).wrapping_mul(factor))
    }

    /// Uniform in [0, 1).
    pub(crate) fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// The starts of a multistart search.
#[derive(Clone, Debug)]
pub(crate) struct Starts {
    pub(crate) seed: u64,
    pub(crate) numbers: Range<u64>,
}

impl Starts {
    pub(crate) fn count(&self) -> u64 {
        self.numbers.end - self.numbers.start
    }

    pub(crate) fn random(&self, unit: u64) -> Random {
        Random::new(self.seed, self.numbers.start + unit)
    }

    /// The more starts are asked for, the more of the same sequence is run, so their count is left out.
    pub(crate) fn identity(&self) -> Json {
        json!({"seed": self.seed, "first": self.numbers.start})
    }
}

/// A point with its score, as a unit's result.
pub(crate) fn scored(found: Option<(f64, Vec<f64>)>) -> Json {
    found.map_or(Json::Null, |(score, point)| json!({"score": score.min(f64::MAX), "point": point}))
}

/// The points among `results` from the best down; of equals, the earliest comes first.
pub(crate) fn ranked<'a>(results: impl IntoIterator<Item = &'a Json>, size: usize) -> Vec<(f64, Vec<f64>)> {
    let read = |result: &Json| {
        Some((
            result["score"].as_f64()?,
            result["point"].as_array()?.iter().map(Json::as_f64).collect::<Option<Vec<_>>>()?,
        ))
    };
    let mut points: Vec<_> = results.into_iter().filter_map(read).filter(|(_, point)| point.len() == size).collect();
    points.sort_by(|x, y| y.0.total_cmp(&x.0));
    points
}
