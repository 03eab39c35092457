//! The models' own work. The native baselines compile this same file, so it uses nothing of the
//! SDK, and only arithmetic that gives the same bits everywhere.

/// A SplitMix64 generator.
pub struct Noise(pub u64);

impl Noise {
    /// 64 random bits.
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ (bits >> 31)
    }

    /// Uniform, strictly between 0 and 1.
    pub fn unit(&mut self) -> f64 {
        ((self.bits() >> 12) as i64 as f64 + 0.5) / (1_u64 << 52) as f64
    }
}

/// Memory that is full of noise.
pub struct Heap {
    pages: Vec<Page>,
    level: u64,
}

/// Aligned, or a change to it would touch two of the machine's pages.
#[repr(align(4096))]
struct Page([u64; 512]);

impl Heap {
    /// A heap of this size.
    pub fn new(kibibytes: usize) -> Self {
        let mut noise = Noise(0);
        let pages = (0..kibibytes / 4).map(|_| Page(std::array::from_fn(|_| noise.bits())));
        Self { pages: pages.collect(), level: 0 }
    }

    /// Rewrites the first of every hundred pages, and returns a checksum of what they held.
    pub fn change(&mut self, option: u32) -> u32 {
        let key = Noise(self.level ^ u64::from(option)).bits();
        let mut level = key;
        for Page(words) in self.pages.iter_mut().step_by(100) {
            for word in words {
                level = level.wrapping_add(*word);
                *word ^= key;
            }
        }
        self.level = level;
        (level >> 32) as u32
    }
}

/// A pollutant that diffuses over a grid, and particles that shed it as they drift away from it.
///
/// It has the usual ingredients of a numerical model: a stencil that compilers vectorise, scattered
/// reads and writes, random numbers, square roots and branches.
pub struct Plume {
    field: Vec<f64>,
    next: Vec<f64>,
    particles: Vec<[f64; 2]>,
    noise: Noise,
}

impl Plume {
    const SIDE: usize = 256;
    const PARTICLES: usize = 8192;
    const SWEEPS_IN_STEP: usize = 10;

    /// A clean field, with particles all over it.
    pub fn new() -> Self {
        let mut noise = Noise(1);
        let mut place = || 1.0 + noise.unit() * (Self::SIDE - 2) as f64;
        let particles = (0..Self::PARTICLES).map(|_| [place(), place()]).collect();
        let field = vec![0.0; Self::SIDE * Self::SIDE];
        Self { next: field.clone(), field, particles, noise }
    }

    /// Takes a step with the wind of this option, and returns a checksum of the field.
    pub fn advance(&mut self, option: u32) -> u32 {
        for _ in 0..Self::SWEEPS_IN_STEP {
            self.drift(0.01 * f64::from(option));
            self.diffuse();
        }
        (self.field.iter().sum::<f64>().to_bits() >> 8) as u32
    }

    fn drift(&mut self, wind: f64) {
        let inside = 1.0..(Self::SIDE - 1) as f64;
        for [x, y] in &mut self.particles {
            let cell = *y as usize * Self::SIDE + *x as usize;
            let east = self.field[cell + 1] - self.field[cell - 1];
            let south = self.field[cell + Self::SIDE] - self.field[cell - Self::SIDE];
            let slope = (1.0 + east * east + south * south).sqrt();
            self.field[cell] += 1.0;
            *x += wind - east / slope + self.noise.unit() - 0.5;
            *y += self.noise.unit() - 0.5 - south / slope;
            if !inside.contains(x) || !inside.contains(y) {
                [*x, *y] = [(Self::SIDE / 2) as f64; 2];
            }
        }
    }

    fn diffuse(&mut self) {
        let row = |y: usize| &self.field[y * Self::SIDE..][..Self::SIDE];
        for y in 1..Self::SIDE - 1 {
            let (above, here, below) = (row(y - 1), row(y), row(y + 1));
            let next = &mut self.next[y * Self::SIDE..][..Self::SIDE];
            for x in 1..Self::SIDE - 1 {
                next[x] = 0.59 * here[x] + 0.1 * (here[x - 1] + here[x + 1] + above[x] + below[x]);
            }
        }
        std::mem::swap(&mut self.field, &mut self.next);
    }
}
