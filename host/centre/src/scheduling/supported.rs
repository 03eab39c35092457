//! The supported federate number: how many more federates a node can take.
//!
//! The equations are 1 to 5 of the paper on the cloud-based distributed simulation system CDS.

/// A figure for each of memory, processors and network: the paper's α, β and γ.
pub type ByResource = [f64; 3];

/// The resources, as messages name them.
pub const RESOURCES: [&str; 3] = ["memory", "CPU", "network"];

/// Shares such as 0.9 − 0.6 are not exact, and must not cost a federate when rounded down.
const ROUNDING: f64 = 1e-9;

/// What is known of a node. Use is a share, from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    /// The highest use that is allowed. It is infinite for a resource that does not count.
    pub most: ByResource,
    /// The use when no federate was there.
    pub idle: ByResource,
    /// The use now.
    pub now: ByResource,
    /// The federates that the whole of a resource is assumed to support: the paper's Δ.
    pub assumed: ByResource,
    /// The federates that are there now.
    pub federates: u64,
}

impl Figures {
    /// The number by each resource alone.
    pub fn supported_by(&self) -> [u64; 3] {
        std::array::from_fn(|resource| {
            let [most, idle, now, assumed] =
                [self.most, self.idle, self.now, self.assumed].map(|it| it[resource]);
            let number = match self.federates {
                // Equation 5. Use is above the idle one only while new federates are settling.
                0 => (most - idle.max(now)) * assumed,
                // Equations 1 to 3.
                federates if now > idle => (most - now) / (now - idle) * federates as f64,
                // Those would divide by zero, as the federates' use is too small to measure.
                _ => (most - now) * assumed,
            };
            // The cast rounds down, and makes 0 of what is less.
            (number + ROUNDING) as u64
        })
    }

    /// Equation 4: the scarcest resource decides.
    pub fn supported(&self) -> u64 {
        self.supported_by().into_iter().fold(u64::MAX, u64::min)
    }

    /// The number if nothing else used the machine, which no federation can wait for more than.
    pub fn capacity(&self) -> u64 {
        Self { idle: [0.0; 3], now: [0.0; 3], federates: 0, ..*self }.supported()
    }

    /// Whether any resource is used more than is allowed.
    pub fn is_overloaded(&self) -> bool {
        self.now.iter().zip(self.most).any(|(&now, most)| now > most)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const IDLE: Figures = Figures {
        most: [0.9, 0.8, 0.7],
        idle: [0.2, 0.1, 0.05],
        now: [0.2, 0.1, 0.05],
        assumed: [100.0, 50.0, 200.0],
        federates: 0,
    };

    fn with(federates: u64, now: ByResource) -> Figures {
        Figures { federates, now, ..IDLE }
    }

    #[test]
    fn an_idle_node_goes_by_what_is_assumed() {
        // (0.9 − 0.2) × 100, (0.8 − 0.1) × 50 and (0.7 − 0.05) × 200.
        assert_eq!((IDLE.supported_by(), IDLE.supported()), ([70, 35, 130], 35));
        assert_eq!(IDLE.capacity(), 40);
    }

    #[test]
    fn a_working_node_goes_by_what_its_federates_use() {
        let cases = [
            // 0.3 / 0.4 × 10, 0.5 / 0.2 × 10 and 0.6 / 0.05 × 10.
            (10, [0.6, 0.3, 0.1], [7, 25, 120], 7),
            // 0.6 / 0.1 × 5, 0.2 / 0.5 × 5 and 0.55 / 0.1 × 5.
            (5, [0.3, 0.6, 0.15], [30, 2, 27], 2),
            // 0.5 / 0.2 × 8, 0.6 / 0.1 × 8 and 0.25 / 0.4 × 8.
            (8, [0.4, 0.2, 0.45], [20, 48, 5], 5),
        ];
        for (federates, now, each, least) in cases {
            let node = with(federates, now);
            assert_eq!((node.supported_by(), node.supported()), (each, least), "{node:?}");
            assert!(!node.is_overloaded());
        }
    }

    #[test]
    fn like_federates_and_the_supported_ones_always_add_up_to_the_same() {
        for federates in 1..=35 {
            let node = with(federates, IDLE.idle.map(|idle| idle + 0.02 * federates as f64));
            assert_eq!(node.supported_by()[..2], [35 - federates; 2], "with {federates}");
        }
    }

    #[test]
    fn a_full_node_supports_none_and_one_past_that_is_overloaded() {
        let (full, past) = (with(10, [0.9, 0.3, 0.1]), with(10, [0.5, 1.0, 0.1]));
        assert_eq!((full.supported(), full.is_overloaded()), (0, false));
        assert_eq!((past.supported_by(), past.is_overloaded()), ([13, 0, 120], true));

        let busy = [0.2, 0.95, 0.05];
        assert_eq!(with(0, busy).supported(), 0);
        assert_eq!(Figures { idle: busy, now: busy, ..IDLE }.supported(), 0);
        assert_eq!(Figures { idle: busy, ..with(3, [0.3, 0.9, 0.1]) }.supported(), 0);
    }

    #[test]
    fn use_that_has_not_risen_goes_by_what_is_assumed() {
        assert_eq!(with(5, IDLE.idle).supported_by(), [70, 35, 130]);
        assert_eq!(with(5, [0.1, 0.0, 0.0]).supported_by(), [80, 40, 140]);
    }

    #[test]
    fn a_resource_without_a_most_does_not_count() {
        for federates in [0, 10] {
            let most = [0.9, f64::INFINITY, 0.7];
            let node = Figures { most, ..with(federates, [0.6, 1.0, 0.1]) };
            assert_eq!((node.supported_by()[1], node.is_overloaded()), (u64::MAX, false));
        }
    }
}
