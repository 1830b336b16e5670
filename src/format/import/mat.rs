//! The real matrices in a MAT file of version 5 to 7.

use std::io::Read;

use super::{Entries, Found, entry};
use crate::error::{Error, Result, error};
use crate::limits;

const HEADER: usize = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const STRUCTURE: u32 = 2;
/// The array classes from `double` to `uint64`, and the flag of a complex array.
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const COMPLEX: u32 = 0x800;

fn damaged() -> Error {
    error!("this MAT file is damaged or cut short")
}

struct Reader {
    is_big_endian: bool,
    /// The bytes that may still be unpacked, and the numbers that may still be read.
    room: usize,
    numbers: usize,
    found: Found,
}

pub(super) fn read(bytes: &[u8]) -> Result<Found> {
    let (header, body) = bytes.split_at_checked(HEADER).ok_or_else(damaged)?;
    if header.starts_with(b"MATLAB 7.3") {
        return Err(error!("MAT files of version 7.3 cannot be read; save it with -v7"));
    }
    let mut reader = Reader {
        is_big_endian: header.ends_with(b"MI"),
        room: limits::UNPACKED_BYTES,
        numbers: limits::ENTRIES,
        found: Found::default(),
    };
    reader.variables(body, false).map(|()| reader.found)
}

impl Reader {
    fn word(&self, bytes: &[u8]) -> u64 {
        let join = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, join) } else { bytes.iter().rev().fold(0, join) }
    }

    /// Takes the type and the data of the next element off `rest`.
    fn element<'a>(&self, rest: &mut &'a [u8]) -> Result<(u32, &'a [u8])> {
        let (tag, after) = rest.split_at_checked(8).ok_or_else(damaged)?;
        let kind = self.word(&tag[..4]) as u32;
        if kind >> 16 != 0 {
            *rest = after;
            return Ok((kind & 0xffff, tag[4..].get(..kind as usize >> 16).ok_or_else(damaged)?));
        }
        let length = self.word(&tag[4..]) as usize;
        let data = after.get(..length).ok_or_else(damaged)?;
        *rest = after.get(if kind == COMPRESSED { length } else { length.next_multiple_of(8) }..).unwrap_or_default();
        Ok((kind, data))
    }

    fn variables(&mut self, mut rest: &[u8], is_unpacked: bool) -> Result<()> {
        while !rest.is_empty() {
            match self.element(&mut rest)? {
                (COMPRESSED, data) if !is_unpacked => {
                    let mut unpacked = Vec::new();
                    flate2::read::ZlibDecoder::new(data)
                        .take(self.room as u64 + 1)
                        .read_to_end(&mut unpacked)
                        .map_err(|_| damaged())?;
                    let too_large = || {
                        error!("this MAT file unpacks to more than the limit of {} MB", limits::UNPACKED_BYTES >> 20)
                    };
                    self.room = self.room.checked_sub(unpacked.len()).ok_or_else(too_large)?;
                    self.variables(&unpacked, true)?;
                }
                (MATRIX, data) => self.matrix(data, None)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// A variable, or the `field` of a structure.
    fn matrix(&mut self, mut rest: &[u8], field: Option<String>) -> Result<()> {
        if rest.is_empty() {
            return Ok(());
        }
        let flags = self.word(self.element(&mut rest)?.1.get(..4).ok_or_else(damaged)?) as u32;
        let sizes: Vec<usize> =
            self.element(&mut rest)?.1.chunks(4).take(3).map(|size| self.word(size) as usize).collect();
        let name = String::from_utf8_lossy(self.element(&mut rest)?.1).into_owned();
        if flags & 0xff == STRUCTURE && field.is_none() && sizes == [1, 1] {
            let length = self.element(&mut rest).map(|(_, length)| self.word(&length[..length.len().min(4)]))?;
            for name in self.element(&mut rest)?.1.chunks((length as usize).max(1)) {
                let data = self.element(&mut rest)?.1;
                self.matrix(data, Some(String::from_utf8_lossy(name).trim_end_matches('\0').into()))?;
            }
        } else if let (&[height, width], true) = (&sizes[..], NUMERIC.contains(&(flags & 0xff)) && flags & COMPLEX == 0)
        {
            let (kind, data) = self.element(&mut rest)?;
            let size = [0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8]
                .get(kind as usize)
                .copied()
                .filter(|&size| size > 0)
                .ok_or_else(damaged)?;
            (height.checked_mul(width) == Some(data.len() / size)).then_some(()).ok_or_else(damaged)?;
            let too_large = || error!("this MAT file holds more than the limit of {} numbers", limits::ENTRIES);
            self.numbers = self.numbers.checked_sub((height * width).max(height)).ok_or_else(too_large)?;
            let value = |k: usize| match (kind, self.word(&data[k * size..][..size])) {
                (9, bits) => f64::from_bits(bits),
                (7, bits) => f32::from_bits(bits as u32).to_string().parse().unwrap_or(f64::NAN),
                (1 | 3 | 5 | 12, bits) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
                (_, bits) => bits as f64,
            };
            let rows: Result<_> =
                (0..height).map(|i| (0..width).map(|j| entry::from_float(value(j * height + i))).collect()).collect();
            self.found.arrays.insert(field.unwrap_or(name), rows.map(|rows| Entries::Rows(rows, 0..0)));
        }
        Ok(())
    }
}
