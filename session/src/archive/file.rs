//! The file: a line with the format's version, and then blocks that each hold one compressed part.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use mpscl_model::printable;
use mpscl_proto::limits::MAX_MESSAGE_BYTES;
use mpscl_proto::wire::{self, archive_part::Part};
use prost::Message;

use crate::error::{Error, Result};

const FIRST_WORDS: &str = "mpscl archive ";
const VERSION: &str = "1";

/// Each covers the one before, so that no block can be left out or moved.
type Checksum = [u8; 32];

fn checksum(previous: &Checksum, block: &[u8]) -> Checksum {
    let mut hasher = blake3::Hasher::new();
    hasher.update(previous).update(block).finalize().into()
}

pub(super) struct Writer<W> {
    out: W,
    checksum: Checksum,
}

impl<W: Write> Writer<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        writeln!(out, "{FIRST_WORDS}{VERSION}")?;
        let checksum = Checksum::default();
        Ok(Self { out, checksum })
    }

    pub fn write(&mut self, part: Part) -> io::Result<()> {
        let message = wire::ArchivePart { part: Some(part) }.encode_to_vec();
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(3));
        encoder.write_all(&message)?;
        let block = encoder.finish()?;
        if message.len().max(block.len()) > MAX_MESSAGE_BYTES {
            return Err(io::Error::other("an instance is too large for an archive"));
        }
        self.write_block(&block)
    }

    fn write_block(&mut self, block: &[u8]) -> io::Result<()> {
        self.checksum = checksum(&self.checksum, block);
        self.out.write_all(&(block.len() as u32).to_le_bytes())?;
        self.out.write_all(block)?;
        self.out.write_all(&self.checksum)
    }

    /// An empty block marks the end.
    pub fn finish(mut self) -> io::Result<W> {
        self.write_block(&[])?;
        Ok(self.out)
    }
}

pub(super) struct Reader {
    file: BufReader<File>,
    path: PathBuf,
    checksum: Checksum,
    blocks: u64,
}

impl Reader {
    /// Reads all the checksums first, which takes a moment where checking what they cover may take hours.
    pub fn open(path: &Path) -> Result<Self> {
        let unreadable = |error: io::Error| {
            let path = path.to_string_lossy();
            Error::NotFound(format!("cannot read {}: {error}", printable(&path)))
        };
        if !path.metadata().map_err(unreadable)?.is_file() {
            return Err(unreadable(io::Error::other("it is not a plain file")));
        }
        let mut reader = Self {
            file: BufReader::new(File::open(path).map_err(unreadable)?),
            path: path.to_owned(),
            checksum: Checksum::default(),
            blocks: 0,
        };
        reader.rewind()?;
        while reader.next_block()?.is_some() {}
        reader.rewind()?;
        Ok(reader)
    }

    pub fn refusal(&self, cause: impl std::fmt::Display) -> Error {
        let message = format!("{} is refused: {cause}", self.path.display());
        Error::Invalid(printable(&message).into_owned())
    }

    fn rewind(&mut self) -> Result<()> {
        (self.checksum, self.blocks) = Default::default();
        let mut line = Vec::new();
        let rewound = self.file.rewind();
        let read = rewound.and_then(|()| (&mut self.file).take(32).read_until(b'\n', &mut line));
        read.map_err(|error| self.refusal(error))?;
        let line = String::from_utf8_lossy(&line);
        let version = line.strip_prefix(FIRST_WORDS);
        match version.and_then(|version| version.strip_suffix('\n')) {
            Some(VERSION) => Ok(()),
            Some(version) if version.parse::<u32>().is_ok() => Err(self.refusal(format!(
                "its format is version {version}, and this release reads version {VERSION}; upgrade mpscl"
            ))),
            _ => Err(self.refusal("it is no archive of mpscl")),
        }
    }

    fn next_block(&mut self) -> Result<Option<Vec<u8>>> {
        self.blocks += 1;
        self.read_block().map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => self.refusal(format!(
                "it is cut short or damaged, in block {}",
                self.blocks
            )),
            _ => self.refusal(format!("block {} is damaged: {error}", self.blocks)),
        })
    }

    fn read_block(&mut self) -> io::Result<Option<Vec<u8>>> {
        let (mut length, mut block, mut stored) = ([0; 4], Vec::new(), Checksum::default());
        self.file.read_exact(&mut length)?;
        let length = u32::from_le_bytes(length);
        if length as usize > MAX_MESSAGE_BYTES {
            return Err(io::Error::other("it is larger than any block can be"));
        }
        (&mut self.file)
            .take(length.into())
            .read_to_end(&mut block)?;
        self.file.read_exact(&mut stored)?;
        self.checksum = checksum(&self.checksum, &block);
        if stored != self.checksum {
            return Err(io::Error::other("its checksum does not match"));
        }
        if block.is_empty() && !self.file.fill_buf()?.is_empty() {
            return Err(io::Error::other("it is the last, and more follows"));
        }
        Ok(Some(block).filter(|block| !block.is_empty()))
    }

    /// The next part, or `None` at the end.
    pub fn next(&mut self) -> Result<Option<Part>> {
        let Some(block) = self.next_block()? else {
            return Ok(None);
        };
        let part = unpack(&block).map_err(|error| {
            self.refusal(format!("block {} cannot be read: {error}", self.blocks))
        });
        part.map(Some)
    }
}

fn unpack(block: &[u8]) -> io::Result<Part> {
    let mut message = Vec::new();
    let most = MAX_MESSAGE_BYTES as u64;
    if DeflateDecoder::new(block)
        .take(most + 1)
        .read_to_end(&mut message)? as u64
        > most
    {
        return Err(io::Error::other("it unpacks to more than any block can"));
    }
    let part = wire::ArchivePart::decode(&message[..])?.part;
    part.ok_or_else(|| io::Error::other("it is of a kind that this release does not know"))
}
