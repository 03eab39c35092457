//! A priority queue for items that mostly come in order, or nearly so.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, VecDeque},
};

/// How many later items a new one may overtake in the line.
const OVERTAKING: usize = 16;

#[derive(Debug)]
pub(super) struct Queue<T> {
    /// Sorted.
    line: VecDeque<T>,
    /// Those that belong far from both ends of the line.
    stragglers: BinaryHeap<Reverse<T>>,
}

impl<T: Ord> Default for Queue<T> {
    fn default() -> Self {
        Self { line: VecDeque::new(), stragglers: BinaryHeap::new() }
    }
}

impl<T: Ord> Queue<T> {
    #[inline]
    pub fn push(&mut self, item: T) {
        match self.line.back() {
            Some(last) if *last > item => self.overtake(item),
            _ => self.line.push_back(item),
        }
    }

    fn overtake(&mut self, item: T) {
        let later = self.line.iter().rev().take(OVERTAKING).take_while(|&it| *it > item).count();
        match later {
            OVERTAKING => self.stragglers.push(Reverse(item)),
            _ => self.line.insert(self.line.len() - later, item),
        }
    }

    #[inline]
    pub fn first(&self) -> Option<&T> {
        self.leading_straggler().or(self.line.front())
    }

    #[inline]
    pub fn pop_if(&mut self, is_wanted: impl FnOnce(&T) -> bool) -> Option<T> {
        match self.leading_straggler() {
            Some(first) => is_wanted(first).then(|| self.stragglers.pop())?.map(|it| it.0),
            None => self.line.pop_front_if(|first| is_wanted(first)),
        }
    }

    /// In no order.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.line.iter().chain(self.stragglers.iter().map(|it| &it.0))
    }

    /// In no order.
    pub fn into_items(self) -> impl Iterator<Item = T> {
        self.line.into_iter().chain(self.stragglers.into_iter().map(|it| it.0))
    }

    #[inline]
    fn leading_straggler(&self) -> Option<&T> {
        let Reverse(straggler) = self.stragglers.peek()?;
        self.line.front().is_none_or(|first| straggler < first).then_some(straggler)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_heap() {
        let (mut queue, mut heap) = (Queue::default(), BinaryHeap::new());
        for step in 0..5000_u64 {
            let bits = step.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
            if bits % 5 < 3 && step < 3000 {
                let item = step + (bits >> 8) % 200;
                queue.push(item);
                heap.push(Reverse(item));
            } else {
                assert_eq!(queue.pop_if(|_| false), None);
                assert_eq!(queue.pop_if(|_| true), heap.pop().map(|it| it.0));
            }
            assert_eq!(queue.first(), heap.peek().map(|it| &it.0));
            assert_eq!(queue.iter().count(), heap.len());
        }
    }
}
