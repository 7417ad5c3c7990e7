//! The one place where bytes become text: decompression, byte-order marks and line endings.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Keeps a file that is not text from filling the memory with one line.
const LONGEST_LINE: u64 = 1 << 24;

pub(crate) type Text<'a> = BufReader<Box<dyn Read + Send + 'a>>;

/// The input with no compression or byte-order mark, with UTF-16 as UTF-8, and with `\n` as its
/// only line ending.
pub(crate) fn decode<'a>(mut input: impl Read + Send + 'a) -> io::Result<Text<'a>> {
    let mut start = Vec::new();
    input.by_ref().take(GZIP_MAGIC.len() as u64).read_to_end(&mut start)?;
    let gzipped = start == GZIP_MAGIC;
    let input = Cursor::new(start).chain(input);
    let plain: Box<dyn Read + Send> =
        if gzipped { Box::new(Gunzip(MultiGzDecoder::new(input))) } else { Box::new(input) };
    let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(plain);
    Ok(BufReader::with_capacity(1 << 16, Box::new(Newlines { text, after_return: false })))
}

/// Appends the next line with its ending, and says whether there was one to read.
pub(crate) fn read_line(text: &mut Text<'_>, line: &mut Vec<u8>) -> io::Result<bool> {
    match text.take(LONGEST_LINE).read_until(b'\n', line)? as u64 {
        LONGEST_LINE => Err(io::Error::other("the line is over 16 MiB long; is this a text file?")),
        read => Ok(read > 0),
    }
}

/// Says in its errors that they come from the compression.
struct Gunzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::new(error.kind(), format!("the gzip data is cut short or damaged ({error})"))
        })
    }
}

struct Newlines<R> {
    text: R,
    after_return: bool,
}

impl<R: Read> Read for Newlines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.text.read(buffer)?;
            if read == 0 || !(self.after_return || buffer[..read].contains(&b'\r')) {
                return Ok(read);
            }
            let mut kept = 0;
            for at in 0..read {
                let byte = buffer[at];
                if !(self.after_return && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.after_return = byte == b'\r';
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}
