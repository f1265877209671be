//! Balancing, after Ganardi, Jeż and Lohrey (arXiv 1902.03568).
//!
//! A rule on a [chain](crate::centroid) derives some of the rules that hang to
//! the chain's left, its bottom rule, and some of those that hang to its right.
//! The first part is a suffix of all that hang to the left, and the last a
//! prefix of all that hang to the right. We derive every such suffix and prefix
//! so that a hanging rule of length l lies O(1 + log(L / l)) deep, where L is
//! the length of them all. Along a path from the root these depths telescope.

use crate::centroid::for_each_chain;
use crate::{Error, Pair, Rule, RuleId, Slp, SlpBuilder};

impl Slp {
    /// A grammar for the same string with height O(log N) and size O(n), in O(n) time.
    ///
    /// The result is never higher than this grammar: if balancing does not
    /// lower it, it is a copy.
    ///
    /// # Errors
    /// If the new rules, at most five for each old one, pass [`Slp::MAX_SIZE`].
    pub fn balanced(&self) -> Result<Slp, Error> {
        let slp: &Slp = self.binary();
        let mut balancer = Balancer {
            slp,
            builder: SlpBuilder::new(),
            images: vec![RuleId::default(); slp.rule_count()],
        };
        let mut outcome: Result<(), Error> = Ok(());
        for_each_chain(slp, |chain| {
            if outcome.is_ok() {
                outcome = balancer.rebuild(chain);
            }
        });
        outcome?;
        let Balancer { builder, images, .. } = balancer;
        let balanced: Slp = builder.finish(slp.start().iter().map(|root| images[root.index()]))?;
        Ok(if balanced.height() < self.height() { balanced } else { self.clone() })
    }
}

/// The side of a chain on which rules hang.
#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

/// A rule of the new grammar, and its length.
#[derive(Clone, Copy, Default)]
struct Piece {
    rule: RuleId,
    len: u64,
}

struct Balancer<'a> {
    slp: &'a Slp,
    builder: SlpBuilder,
    /// The new rule for each old one.
    images: Vec<RuleId>,
}

impl Balancer<'_> {
    /// Finds the image of each rule of `chain`.
    fn rebuild(&mut self, chain: &[RuleId]) -> Result<(), Error> {
        let Some(&bottom) = chain.last() else { return Ok(()) };
        let core: RuleId = match self.slp.rule(bottom) {
            Rule::Terminal(symbol) => self.builder.terminal(symbol)?,
            Rule::Pair(Pair { left, right }) => {
                self.builder.pair(self.images[left.index()], self.images[right.index()])?
            }
        };
        self.images[bottom.index()] = core;

        // From the top down, which is from the outside in.
        let (mut lefts, mut rights): (Vec<Piece>, Vec<Piece>) = (Vec::new(), Vec::new());
        let mut firsts: Vec<[usize; 2]> = Vec::with_capacity(chain.len() - 1);
        for link in chain.windows(2) {
            firsts.push([lefts.len(), rights.len()]);
            if let Rule::Pair(Pair { left, right }) = self.slp.rule(link[0]) {
                let (side, rule) =
                    if left == link[1] { (&mut rights, right) } else { (&mut lefts, left) };
                side.push(Piece { rule: self.images[rule.index()], len: self.slp.rule_len(rule) });
            }
        }
        self.join_tails(Side::Left, &mut lefts)?;
        self.join_tails(Side::Right, &mut rights)?;

        for (rule, [left, right]) in chain.iter().zip(firsts) {
            let mut image: RuleId = core;
            if let Some(before) = lefts.get(left) {
                image = self.builder.pair(before.rule, image)?;
            }
            if let Some(after) = rights.get(right) {
                image = self.builder.pair(image, after.rule)?;
            }
            self.images[rule.index()] = image;
        }
        Ok(())
    }

    /// Replaces each piece by one that derives it and all pieces further in.
    fn join_tails(&mut self, side: Side, pieces: &mut [Piece]) -> Result<(), Error> {
        let len: u64 = pieces.iter().map(|piece| piece.len).sum();
        self.join_tails_of_len(side, pieces, len)
    }

    /// Each call halves `len`, rounded up to a power of two, so at most 63 nest.
    fn join_tails_of_len(
        &mut self,
        side: Side,
        pieces: &mut [Piece],
        mut len: u64,
    ) -> Result<(), Error> {
        if pieces.len() <= 1 {
            return Ok(());
        }
        // The pivot parts the rest into two runs that are each at most `half` long.
        let half: u64 = len.next_power_of_two() / 2;
        let mut pivot: usize = 0;
        len -= pieces[0].len;
        while len > half {
            pivot += 1;
            len -= pieces[pivot].len;
        }
        self.join_tails_of_len(side, &mut pieces[pivot + 1..], len)?;
        if let Some(&inner) = pieces.get(pivot + 1) {
            pieces[pivot] = self.join(side, pieces[pivot], inner)?;
        }

        // Pairing the outer run halves its number, which keeps the size linear.
        let odd: usize = pivot % 2;
        let mut couples: Vec<Piece> = Vec::with_capacity(pivot / 2);
        for couple in pieces[odd..pivot].chunks_exact(2) {
            couples.push(self.join(side, couple[0], couple[1])?);
        }
        self.join_tails(side, &mut couples)?;
        for i in (0..pivot).rev() {
            pieces[i] = if i % 2 == odd {
                self.join(side, couples[i / 2], pieces[pivot])?
            } else {
                self.join(side, pieces[i], pieces[i + 1])?
            };
        }
        Ok(())
    }

    fn join(&mut self, side: Side, outer: Piece, inner: Piece) -> Result<Piece, Error> {
        let rule: RuleId = match side {
            Side::Left => self.builder.pair(outer.rule, inner.rule)?,
            Side::Right => self.builder.pair(inner.rule, outer.rule)?,
        };
        Ok(Piece { rule, len: outer.len + inner.len })
    }
}
