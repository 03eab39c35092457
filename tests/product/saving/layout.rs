//! Takes stored files apart and puts them together, going by `docs/formats.md` alone.

pub const HEADER: usize = 52;

pub fn sections(file: &[u8]) -> Vec<Vec<u8>> {
    let number = |at: usize| u32::from_le_bytes(*file[at..].first_chunk().unwrap()) as usize;
    let (mut sections, mut section, mut at) = (Vec::new(), Vec::new(), HEADER);
    while at < file.len() {
        let plain = number(at);
        if plain == 0 {
            sections.push(std::mem::take(&mut section));
            at += 4;
        } else {
            let packed = number(at + 4);
            section.extend(zstd::bulk::decompress(&file[at + 8..][..packed], plain).unwrap());
            at += 8 + packed.max(plain / 64);
        }
    }
    sections
}

pub fn encode(section: &[u8]) -> Vec<u8> {
    let blocks = section.chunks(1 << 20).flat_map(|plain| {
        let mut block = block(plain.len() as u32, &zstd::bulk::compress(plain, 1).unwrap());
        block.resize(block.len().max(8 + plain.len() / 64), 0);
        block
    });
    blocks.chain([0; 4]).collect()
}

/// A block that claims to hold `plain` bytes, without padding.
pub fn block(plain: u32, packed: &[u8]) -> Vec<u8> {
    [&plain.to_le_bytes(), &(packed.len() as u32).to_le_bytes(), packed].concat()
}

/// A snapshot with this body, and a header that vouches for it.
pub fn seal(body: &[u8]) -> Vec<u8> {
    let (version, length) = (1u32.to_le_bytes(), ((HEADER + body.len()) as u64).to_le_bytes());
    [&b"wasmfedS"[..], &version, &length, blake3::hash(body).as_bytes(), body].concat()
}

pub fn snapshot(sections: &[Vec<u8>]) -> Vec<u8> {
    seal(&sections.iter().map(|section| encode(section)).collect::<Vec<_>>().concat())
}
