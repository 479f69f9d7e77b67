//! The memory and the addresses that an ELF file gives a program.

use object::elf::{ELFMAG, FileHeader32, FileHeader64, PT_LOAD, SHT_SYMTAB};
use object::read::elf::{FileHeader, ProgramHeader, Sym};
use object::{Endianness, FileKind};
use std::io::Read;
use std::ops::Range;

const MAX_FILE: u64 = 1 << 30;

pub struct Elf {
    file: Vec<u8>,
    segments: Vec<Segment>,
    pub(super) entry: u64,
    /// The address of the symbol through which a test tells its result.
    pub(super) tohost: Option<u64>,
}

struct Segment {
    address: u64,
    /// In memory, where zeros follow the bytes.
    size: u64,
    /// In the file.
    bytes: Range<usize>,
}

impl Elf {
    /// The error is a clause about the file.
    pub fn read(mut source: impl Read) -> Result<Self, String> {
        let mut file = Vec::new();
        let mut more = |count, file: &mut Vec<u8>| {
            let read = source.by_ref().take(count).read_to_end(file);
            read.map_err(|error| error.to_string())
        };
        more(ELFMAG.len() as u64, &mut file)?;
        if file != ELFMAG {
            return Err("it is not an ELF file".into());
        }
        more(MAX_FILE, &mut file)?;
        if file.len() as u64 > MAX_FILE {
            return Err("it is larger than 1 GiB".into());
        }
        let elf = match FileKind::parse(&file[..]) {
            Ok(FileKind::Elf32) => Self::parse::<FileHeader32<Endianness>>(file),
            _ => Self::parse::<FileHeader64<Endianness>>(file),
        };
        let elf = elf.map_err(|fault| format!("it is damaged: {fault}"))?;
        if elf.segments.is_empty() {
            return Err("it has no segment to load, so link it first".into());
        }
        Ok(elf)
    }

    fn parse<H: FileHeader>(file: Vec<u8>) -> Result<Self, Box<dyn std::error::Error>> {
        let data = &file[..];
        let header = H::parse(data)?;
        let order = header.endian()?;
        let last_address = if header.is_type_64() {
            u64::MAX
        } else {
            u32::MAX.into()
        };
        let mut segments = Vec::new();
        for (number, segment) in header.program_headers(order, data)?.iter().enumerate() {
            if segment.p_type(order) != PT_LOAD {
                continue;
            }
            let (address, size): (u64, u64) =
                (segment.p_paddr(order).into(), segment.p_memsz(order).into());
            let (offset, length) = segment.file_range(order);
            let fault = if length > 0 && offset.saturating_add(length) > data.len() as u64 {
                "reaches past the end of the file"
            } else if length > size {
                "is larger in the file than in memory"
            } else if size.saturating_sub(1) > last_address - address {
                "reaches past the last address"
            } else {
                let start = offset.min(data.len() as u64) as usize;
                segments.push(Segment {
                    address,
                    size,
                    bytes: start..start + length as usize,
                });
                continue;
            };
            return Err(format!("segment {number} {fault}").into());
        }
        let symbols = header
            .sections(order, data)?
            .symbols(order, data, SHT_SYMTAB)?;
        let mut tohost = None;
        for symbol in symbols.iter().filter(|it| !it.is_undefined(order)) {
            if symbols.symbol_name(order, symbol)? == b"tohost" {
                tohost = Some(symbol.st_value(order).into());
            }
        }
        Ok(Self {
            entry: header.e_entry(order).into(),
            file,
            segments,
            tohost,
        })
    }

    /// The byte at a physical address. Where segments overlap, the later one counts.
    pub(super) fn byte(&self, address: u64) -> u8 {
        let within = |segment: &Segment| {
            let offset = (address.checked_sub(segment.address)).filter(|it| *it < segment.size)?;
            let bytes = &self.file[segment.bytes.clone()];
            let byte = usize::try_from(offset).ok().and_then(|it| bytes.get(it));
            Some(byte.copied().unwrap_or(0))
        };
        self.segments.iter().rev().find_map(within).unwrap_or(0)
    }
}
