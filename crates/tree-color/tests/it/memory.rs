//! What the builds ask of the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use tree_color::*;

use crate::support::*;

/// One thread's dealings with the allocator.
#[derive(Clone, Copy)]
struct Account {
    live: isize,
    peak: isize,
    calls: usize,
    /// A larger request is refused.
    limit: usize,
    /// So many requests for [`LARGE`] or more are granted, and no others.
    grants: usize,
}

const LARGE: usize = 1 << 16;

const OPEN: Account = Account { live: 0, peak: 0, calls: 0, limit: usize::MAX, grants: usize::MAX };

thread_local!(static ACCOUNT: Cell<Account> = const { Cell::new(OPEN) });

struct Auditor;

#[global_allocator]
static AUDITOR: Auditor = Auditor;

// SAFETY: every request is refused or passed to `System` unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Auditor {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Account { live, peak, calls, limit, grants } = ACCOUNT.get();
        let grants = grants.checked_sub(usize::from(layout.size() >= LARGE));
        let Some(grants) = grants.filter(|_| layout.size() <= limit) else {
            return std::ptr::null_mut();
        };
        let live = live.wrapping_add_unsigned(layout.size());
        ACCOUNT.set(Account { live, peak: peak.max(live), calls: calls + 1, limit, grants });
        // SAFETY: the caller's promises are the ones that `System` asks for.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        let account = ACCOUNT.get();
        ACCOUNT.set(Account { live: account.live.wrapping_sub_unsigned(layout.size()), ..account });
        // SAFETY: `pointer` came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Runs `work` on one thread, refusing any request for more than `limit` bytes.
fn audit<T: Send>(limit: usize, work: impl FnOnce() -> T + Send) -> (T, Account) {
    let audited = || {
        ACCOUNT.set(Account { limit, ..OPEN });
        (work(), ACCOUNT.replace(OPEN))
    };
    #[cfg(feature = "rayon")]
    return rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(audited);
    #[cfg(not(feature = "rayon"))]
    audited()
}

fn assert_heap_size<T: Send>(
    build: impl FnOnce() -> Result<T, Error> + Send,
    size: fn(&T) -> usize,
) {
    let (built, account) = audit(usize::MAX, build);
    assert_eq!(size(&built.unwrap()), account.live as usize);
}

#[test]
fn heap_size_is_what_the_allocator_gave() {
    for shape in SHAPES {
        let mut random = Random(1);
        let parents = grow(shape, 3000, &mut random);
        let (forest, colors) = (forest(&parents), paint(3000, 70, &mut random));
        assert_heap_size(|| Forest::from_parents(parents.iter().copied()), Forest::heap_size);
        assert_heap_size(|| HeavyPaths::new(&forest), HeavyPaths::heap_size);
        assert_heap_size(|| LevelAncestors::new(&forest), LevelAncestors::heap_size);
        assert_heap_size(|| ClusterPartition::new(&forest), ClusterPartition::heap_size);
        for (_, build) in SOLUTIONS {
            assert_heap_size(|| build(&forest, &colors), |i| i.heap_size() + size_of_val(&**i));
        }
    }
}

#[test]
fn a_map_and_a_named_tree_know_their_size() {
    for (name, parent) in SHAPES {
        let random = &mut Random(1);
        let parents =
            Parents::from_iter((0..3000).map(|v| (v > 0).then(|| parent(v, random)).flatten()));
        let pairs =
            Vec::from_iter((0..9000).map(|_| (random.below(3000) / 4 * 4, random.below(500))));
        let edges = (0..).zip(parents.iter().copied());
        assert_heap_size(|| ColoredTree::new(edges, pairs.iter().copied()), ColoredTree::heap_size);
        let (map, account) = audit(usize::MAX, || {
            let mut map = AncestorMap::new();
            for parent in &parents {
                _ = if let &Some(parent) = parent { map.add_child(parent) } else { map.add_root() };
            }
            pairs.iter().for_each(|&(node, key)| _ = map.insert(node, key, key));
            map
        });
        assert!(map.heap_size().abs_diff(account.live as usize) < 100, "{name}");
    }
}

#[test]
fn nothing_is_allocated_for_each_cluster_path_or_colour() {
    for shape in [SHAPES[2], SHAPES[7]] {
        // Over 500 of each.
        let forest = forest(&grow(shape, 33_000, &mut Random(1)));
        let colors = BitMatrix::new(33_000, 512).unwrap();
        for &(name, build) in PAPERS {
            let (built, account) = audit(usize::MAX, || build(&forest, &colors));
            assert!(built.is_ok() && account.calls < 250, "{name}: {}", account.calls);
        }
    }
}

#[test]
fn parents_of_unknown_length_are_refused_once_they_would_not_fit() {
    let endless = || std::iter::from_fn(|| Some(None));
    let (built, _) = audit(1 << 20, || Forest::from_parents(endless()));
    assert!(matches!(built, Err(Error::OutOfMemory { .. })));
    let (built, _) = audit(1 << 20, || Forest::from_parents(endless().take(20_000)));
    assert_eq!(built, Forest::from_edges(20_000, []));
}

/// The matrix alone would be granted, and so would the smallest index alone.
#[test]
fn pairs_are_not_packed_for_an_index_that_would_not_fit() {
    fn assert_refused<I: ColoredAncestors>() {
        let forest = path(2048);
        let (built, account) = audit(2 * 2048 * 2048 / 8, || I::from_pairs(&forest, 2048, []));
        assert!(matches!(built, Err(Error::OutOfMemory { .. })));
        assert_eq!(account.peak, 0);
    }
    assert_refused::<FullTable>();
    assert_refused::<PathSummaries>();
    assert_refused::<TransposedMatrix>();
    assert_refused::<ClusteredLog>();
    assert_refused::<ClusteredConst>();
}

/// Each array alone would be granted, as it is on a system that overcommits.
#[test]
fn a_build_that_would_not_fit_is_refused_before_it_starts() {
    let (forest, colors) = (path(2000), paint(2000, 2048, &mut Random(1)));
    for &(name, build) in PAPERS {
        let needed = build(&forest, &colors).unwrap().heap_size();
        let (built, account) = audit(needed / 100 * 98, || build(&forest, &colors));
        assert!(matches!(built, Err(Error::OutOfMemory { .. })), "{name}");
        // The table has to count the colours before it knows its size.
        let scratch = if name == "FullTable" { 4 * needed / 5 } else { needed / 10 };
        assert!((account.peak as usize) < scratch, "{name}: {} of {needed}", account.peak);
    }
    let (built, _) = audit(forest.heap_size(), || Forest::from_edges(2000, []));
    assert!(matches!(built, Err(Error::OutOfMemory { .. })));
}

/// As when another thread takes the room between a build's check and its use.
#[test]
fn whichever_array_is_refused_the_build_returns_an_error() {
    fn assert_no_abort<I: ColoredAncestors>(forest: &Forest, pairs: &[(NodeId, Color)]) {
        let build = |grants| {
            ACCOUNT.set(Account { grants, ..OPEN });
            I::from_pairs(forest, 100, pairs.iter().copied()).map(drop)
        };
        let results = (0..).map(|grants| audit(usize::MAX, || build(grants)).0);
        let refusals: Vec<_> = results.map_while(Result::err).collect();
        assert!(refusals.len() > 3);
        assert!(refusals.iter().all(|error| matches!(error, Error::OutOfMemory { .. })));
    }
    let forest = forest(&grow(SHAPES[8], 70_000, &mut Random(1)));
    let sparse: Vec<_> = (0..70_000).map(|node| (node, node % 100)).collect();
    assert_no_abort::<PathSummaries>(&forest, &sparse);
    assert_no_abort::<TransposedMatrix>(&forest, &sparse);
    assert_no_abort::<ClusteredLog>(&forest, &sparse);
    assert_no_abort::<ClusteredConst>(&forest, &sparse);
    assert_no_abort::<Adaptive>(&forest, &sparse);
    assert_no_abort::<Dynamic>(&forest, &sparse);
}

#[test]
fn adaptive_never_holds_anything_like_a_matrix() {
    let forest = path(100_000);
    let pairs = (0..100_000).map(|node| (node, node));
    let (built, account) = audit(usize::MAX, || Adaptive::from_pairs(&forest, 100_000, pairs));
    let size = built.unwrap().heap_size();
    assert!(size < 50 * 100_000 && account.peak as usize <= 2 * size, "{size}, {}", account.peak);
}
