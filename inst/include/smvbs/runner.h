// What the core asks of its host: threads, and a chance to stop.
#pragma once

#include <algorithm>
#include <functional>

#include "smvbs/numerics/arithmetic.h"

namespace smvbs {

// Throws if the user has asked to stop. Cheap, and callable from any thread. The host defines it.
void poll_interrupt();

// Runs task(0), ..., task(tasks - 1) on up to `threads` threads, in any order, and rethrows the
// first exception. The host defines it.
void run_tasks(Index tasks, int threads, const std::function<void(Index)>& task);

// A split of rows that depends on the problem alone. Summing its blocks in order therefore gives
// the same bits for any thread count.
class Blocks {
 public:
  Blocks(Index rows, Index least_rows, Index most_blocks = 1 << 20)
      : rows_(rows),
        size_(least_rows * (1 + std::max<Index>(rows - 1, 0) / (least_rows * most_blocks))) {}

  Index count() const { return (rows_ + size_ - 1) / size_; }

  // Calls body(block, begin, end) for each block.
  template <class Body>
  void run(int threads, const Body& body) const {
    if (count() == 1) {
      body(Index{0}, Index{0}, rows_);
      return;
    }
    run_tasks(count(), threads, [&](Index block) {
      body(block, block * size_, std::min(rows_, (block + 1) * size_));
    });
  }

 private:
  Index rows_;
  Index size_;
};

// Rows in a block of vector work: enough to repay waking a thread.
inline constexpr Index kVectorBlock = 16384;

}  // namespace smvbs
