// Threads and interrupts for the core.

// Leaves out RMatrix, which we do not use, and which RcppParallel 5.1.6 builds on a class that
// C++17 deprecates.
#define __RCPP_PARALLEL_RMATRIX__  // NOLINT(bugprone-reserved-identifier)
#include <RcppParallel.h>

#include <Rcpp/Lightest>
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <exception>
#include <map>
#include <mutex>
#include <string_view>
#include <thread>

#if RCPP_PARALLEL_USE_TBB
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#endif
#ifndef _WIN32
#include <unistd.h>
#endif
#ifdef __linux__
#include <sched.h>
#endif

#include "smvbs/runner.h"

namespace {

using Clock = std::chrono::steady_clock;
using smvbs::Index;

const std::thread::id main_thread = std::this_thread::get_id();
Clock::time_point next_check;
// A call that is evaluated at each check, or null.
SEXP poll_call = nullptr;
// Set when one task of a parallel run has thrown, so that the others give up.
std::atomic<bool> cancelled{false};
struct Cancelled {};

#ifdef _WIN32
bool forked() { return false; }
#else
const pid_t loading_process = getpid();
// TBB's threads do not survive a fork, as in parallel::mclapply().
bool forked() { return getpid() != loading_process; }
#endif

// The cores that this process may run on. TBB complains when asked for more threads than that.
Index usable_cores() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  static const Index cores = std::thread::hardware_concurrency();
  return cores;
}

// Each worker takes tasks from one queue, so no back end can use more threads than were asked for.
struct TaskQueue : RcppParallel::Worker {
  TaskQueue(Index tasks, const std::function<void(Index)>& task) : tasks(tasks), task(task) {}

  void operator()(std::size_t, std::size_t) override {
    try {
      // The workers return at `wave_end`, so that the main thread can look for an interrupt even if
      // it has no task.
      do {
        const Index taken = next++;
        if (taken >= tasks) break;
        smvbs::poll_interrupt();
        task(taken);
      } while (Clock::now() < wave_end);
    } catch (...) {
      const std::lock_guard<std::mutex> lock(failing);
      if (!failure) failure = std::current_exception();
      cancelled = true;
    }
  }

  Index tasks;
  const std::function<void(Index)>& task;
  std::atomic<Index> next{0};
  Clock::time_point wave_end;
  std::mutex failing;
  std::exception_ptr failure;
};

// Runs the queue until its wave ends, on `workers` threads out of the `allowed` ones.
void run_wave(TaskQueue& queue, Index workers, [[maybe_unused]] Index allowed) {
#if RCPP_PARALLEL_USE_TBB
  // parallelFor() makes and destroys an arena at each call, which now and then hangs TBB for good
  // (oneTBB issue 1281). These arenas are kept, even at exit.
  const char* backend = std::getenv("RCPP_PARALLEL_BACKEND");
  if (!backend || std::string_view(backend) != "tinythread") {
    static auto& arenas = *new std::map<Index, tbb::task_arena>;
    tbb::task_arena& arena = arenas.try_emplace(allowed, static_cast<int>(allowed)).first->second;
    return arena.execute(
        [&] { tbb::parallel_for(Index{0}, workers, [&](Index) { queue(0, 0); }); });
  }
#endif
  RcppParallel::parallelFor(0, workers, queue, 1, static_cast<int>(workers));
}

}  // namespace

// `hook` is a function without arguments for the main thread to call now and then, or NULL.
// [[Rcpp::export(rng = false)]]
void cpp_on_poll(SEXP hook) {
  if (poll_call) R_ReleaseObject(poll_call);
  poll_call = nullptr;
  if (!Rf_isNull(hook)) R_PreserveObject(poll_call = Rf_lang1(hook));
}

void smvbs::poll_interrupt() {
  if (cancelled.load(std::memory_order_relaxed)) throw Cancelled{};
  thread_local const bool on_main_thread = std::this_thread::get_id() == main_thread;
  if (!on_main_thread || Clock::now() < next_check) return;
  next_check = Clock::now() + std::chrono::milliseconds(50);
  // R's jump becomes a C++ exception, and resumes once the stack has unwound.
  Rcpp::unwindProtect(
      [](void*) {
        R_CheckUserInterrupt();
        if (poll_call) Rf_eval(poll_call, R_BaseEnv);
        return R_NilValue;
      },
      nullptr);
}

void smvbs::run_tasks(Index tasks, int threads, const std::function<void(Index)>& task) {
  const bool shared = threads > 1 && tasks > 1 && !forked();
  const Index allowed = shared ? std::min<Index>(threads, usable_cores()) : 1;
  if (allowed <= 1) {
    for (Index k = 0; k < tasks; ++k) {
      poll_interrupt();
      task(k);
    }
    return;
  }
  TaskQueue queue(tasks, task);
  while (queue.next < tasks && !queue.failure) {
    poll_interrupt();
    queue.wave_end = Clock::now() + std::chrono::milliseconds(250);
    run_wave(queue, std::min(allowed, tasks), allowed);
  }
  cancelled = false;
  if (queue.failure) std::rethrow_exception(queue.failure);
}
