//! What one file holds. Each kind of file is led to its reader here.

use std::sync::Arc;

use anyhow::Result;

use super::json;
use super::sweep::Sweep;
use crate::file::{InputFile, Kind};
use crate::item::{Item, Series};
use crate::notes::Notes;
use crate::options::ReadOptions;
use crate::table;

#[derive(Clone)]
pub enum Part {
    Loaded(Arc<[Item]>),
    /// Read again on each walk, so that it can be larger than memory.
    Lines(Arc<InputFile>, Arc<ReadOptions>),
    Sweep(Arc<Sweep>),
}

impl Part {
    pub fn read(file: InputFile, options: &ReadOptions, notes: &Notes) -> Result<Self> {
        Ok(match file.kind {
            Kind::Json => Self::Loaded(json::read_document(&file, options)?.into()),
            Kind::JsonLines => Self::Lines(Arc::new(file), Arc::new(options.clone())),
            Kind::Sweep => Self::Sweep(Arc::new(Sweep::read(&file, options)?)),
            Kind::Table(_) => Self::asked(table::read(&file, options, notes)?, options)?,
        })
    }

    /// Instances in memory, with the run's question.
    pub fn asked(items: Vec<Item>, options: &ReadOptions) -> Result<Self> {
        let ask = |item: Item| {
            let question = options.asking.question(item.question(), options.naming)?;
            Ok(item.asking(question))
        };
        items
            .into_iter()
            .map(ask)
            .collect::<Result<_>>()
            .map(Self::Loaded)
    }

    pub fn series(self) -> Box<dyn Iterator<Item = Result<Series>> + Send> {
        match self {
            Self::Loaded(items) => {
                Box::new((0..items.len()).map(move |i| Ok(Series::single(items[i].clone()))))
            }
            Self::Lines(file, options) => {
                Box::new(json::read_lines(file, options).map(|item| item.map(Series::single)))
            }
            Self::Sweep(sweep) => Box::new(sweep.series().map(Ok)),
        }
    }
}
