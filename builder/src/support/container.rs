//! Writing the container: sections back to back, and then the header that describes them.

use std::io::{self, Seek, SeekFrom, Write};

use tinpack_core::Kind;
use tinpack_core::raw::{Header, MAGIC, PADDING, Section, SectionEntry, VERSION};
use zerocopy::IntoBytes;

/// Where the sections written so far lie.
pub struct ContainerWriter {
    kind: Kind,
    layout: u8,
    features: u16,
    capacity: usize,
    sections: Vec<(Section, u64, u64, crc32fast::Hasher)>,
    end: u64,
}

impl ContainerWriter {
    /// Leaves room in `out` for a header and `capacity` sections, all of which must follow.
    pub fn new(out: &mut impl Write, kind: Kind, layout: u8, capacity: usize) -> io::Result<Self> {
        let end = size_of::<Header>() + capacity * size_of::<SectionEntry>();
        out.write_all(&vec![0; end])?;
        Ok(Self { kind, layout, features: 0, capacity, sections: Vec::new(), end: end as u64 })
    }

    /// Makes readers refuse the blob unless they know these
    /// [`feature`](tinpack_core::raw::feature)s.
    pub fn require(&mut self, features: u16) {
        self.features |= features;
    }

    /// Appends `bytes` to `section`, which is the current one or starts here.
    pub fn append(
        &mut self,
        out: &mut impl Write,
        section: Section,
        bytes: &[u8],
    ) -> io::Result<()> {
        if self.sections.last().is_none_or(|last| last.0 != section) {
            self.sections.push((section, self.end, 0, crc32fast::Hasher::new()));
        }
        if let Some((_, _, len, checksum)) = self.sections.last_mut() {
            *len += bytes.len() as u64;
            checksum.update(bytes);
        }
        self.end += bytes.len() as u64;
        out.write_all(bytes)
    }

    /// The length of a section.
    pub fn bytes_in(&self, section: Section) -> u64 {
        self.sections.iter().filter(|found| found.0 == section).map(|found| found.2).sum()
    }

    /// Replaces the whole of an earlier section with as many bytes.
    pub fn replace(
        &mut self,
        out: &mut (impl Write + Seek),
        section: Section,
        bytes: &[u8],
    ) -> io::Result<()> {
        for (_, offset, len, checksum) in
            self.sections.iter_mut().filter(|found| found.0 == section)
        {
            assert_eq!(*len, bytes.len() as u64);
            checksum.reset();
            checksum.update(bytes);
            out.seek(SeekFrom::Start(*offset))?;
            out.write_all(bytes)?;
        }
        out.seek(SeekFrom::Start(self.end)).map(drop)
    }

    /// Makes `out` a whole blob. More can still be appended to the last section, if it is sealed
    /// again afterwards.
    pub fn seal(&mut self, out: &mut (impl Write + Seek)) -> io::Result<()> {
        assert_eq!(self.sections.len(), self.capacity);
        self.seal_so_far(out)
    }

    /// As [`seal`](Self::seal), while sections are still to come. The blob opens but does not verify.
    pub fn seal_so_far(&mut self, out: &mut (impl Write + Seek)) -> io::Result<()> {
        let entry = |(section, offset, len, checksum): &(Section, u64, u64, crc32fast::Hasher)| {
            SectionEntry {
                id: (*section as u32).into(),
                checksum: checksum.clone().finalize().into(),
                offset: (*offset).into(),
                bytes: (*len).into(),
            }
        };
        let table: Vec<SectionEntry> = self.sections.iter().map(entry).collect();
        let mut header = Header {
            magic: MAGIC,
            version: VERSION.into(),
            kind: self.kind as u8,
            layout: self.layout,
            bytes: (self.end + PADDING).into(),
            features: self.features.into(),
            sections: (table.len() as u16).into(),
            checksum: 0.into(),
        };
        let covered = &header.as_bytes()[..std::mem::offset_of!(Header, checksum)];
        header.checksum = crc32fast::hash(&[covered, table.as_bytes()].concat()).into();
        out.write_all(&[0; PADDING as usize])?;
        out.rewind()?;
        out.write_all(header.as_bytes())?;
        out.write_all(table.as_bytes())?;
        out.seek(SeekFrom::Start(self.end))?;
        out.flush()
    }
}

/// Appends a text to a Metadata section, and returns its offset there.
pub fn add_text(section: &mut Vec<u8>, tag: u16, text: &str) -> u32 {
    section.extend(postcard::to_vec(&(tag, text)).expect("a pair can be written to memory"));
    (section.len() - text.len()) as u32
}
