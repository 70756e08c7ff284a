//! Reads a table, solves it, draws the plan and runs a batch, through the libraries alone.
//!
//! In this folder: `cargo run --release -- ../road.csv OUT`, where `OUT` is a folder for `plan.svg` and `study.db`.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use mpscl_analysis::PlanView;
use mpscl_formats::{Inputs, ReadOptions, Record};
use mpscl_model::Limits;
use mpscl_session::{Detail, LocalWorkers, Location, Options, Session, Submission};
use mpscl_solver::Algorithm;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    // A batch's local workers start this same program as their solver processes.
    mpscl_worker::serve_if_solver_process();
    let paths: Vec<_> = env::args_os().skip(1).map(PathBuf::from).collect();
    let [table, out] = paths.as_slice() else {
        return Err("give a table, and a folder to write in".into());
    };
    let inputs = read(table)?;
    solve_and_draw(&inputs, &out.join("plan.svg"))?;
    tokio::runtime::Runtime::new()?.block_on(run_batch(inputs, &out.join("study.db")))
}

fn read(table: &Path) -> Result<Inputs> {
    let mut options = ReadOptions::default();
    options.table.position = Some("milepost".into());
    options.table.weight = Some("crashes".into());
    options.table.conditions = vec!["road=R1".into()];
    options.table.velocities = vec![60.0.into(), 40.0.into()];
    options.table.period = Some(0.5.into());
    let inputs = Inputs::open(&[table], &options)?;
    inputs.notes().iter().for_each(|note| eprintln!("{note}"));
    Ok(inputs)
}

fn solve_and_draw(inputs: &Inputs, picture: &Path) -> Result<()> {
    let road = inputs.items().next().ok_or("the table holds no road")??;
    let problem = road.problem();
    let answer = mpscl_solver::answer(&problem, &"exact".parse()?, &Limits::default().into());
    let plan = PlanView::new(&road.name, &problem, "exact", &answer);
    println!("{}", plan.text()?);
    Ok(fs::write(picture, plan.svg()?)?)
}

async fn run_batch(inputs: Inputs, store: &Path) -> Result<()> {
    let algorithms: [Algorithm; 2] = ["greedy".parse()?, "exact".parse()?];
    let submission = Submission::new(Some("study"), inputs, &algorithms, Limits::default())?;
    let options = Options::default()
        .create(true)
        .on_notice(|notice| eprintln!("{notice}"));
    let session = Session::open(&Location::Store(store.display().to_string()), options).await?;
    let batch = session.submit(&submission).await?;
    let mut run = session.follow(&batch, Detail::default(), Some(LocalWorkers::default()));
    while let Some(update) = run.next().await? {
        for result in update.results {
            let record = Record::from_wire(result)?;
            let weight = record.weight.unwrap_or(0.0);
            println!("{}: {}, weight {weight}", record.algorithm, record.status);
        }
    }
    run.stop().await?;
    session.close().await;
    Ok(())
}
