// Cancellation, threads, limits and the log. Tests wait for events, and never measure time.
#include <atomic>
#include <barrier>

#include "support.hpp"
#include "support/abandonable.hpp"
#include "support/cache.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"
#include "support/parallel.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("control");

namespace {

[[noreturn]] void poll_until_interrupted() {
  for (;; std::this_thread::yield()) poll();
}

}  // namespace

TEST_CASE("one refusal to go on is final, and ends with its scope") {
  static_assert(!std::is_base_of_v<NoResult, Interrupted>);
  int questions = 0;
  {
    const Cancellation cancellation([&questions] { return ++questions != 2; });
    CHECK_FALSE(is_interrupted());
    CHECK_THROWS_AS(poll_until_interrupted(), Interrupted);
    CHECK(is_interrupted());
    CHECK(questions == 2);
  }
  CHECK_FALSE(is_interrupted());
}

TEST_CASE("an outer cancellation reaches inner work, and no other thread") {
  const Cancellation outer([] { return false; });
  const Cancellation inner([] { return true; });
  const Cancellation without_callback({});
  CHECK(is_interrupted());
  CHECK_FALSE(std::async(std::launch::async, is_interrupted).get());
}

TEST_CASE("the outermost activity that has something to say is shown") {
  CHECK(Activity::present().empty());
  const Activity silent([] { return ""; });
  {
    const Activity branch([] { return "branch"; });
    const Activity step([] { return "step"; });
    CHECK(Activity::present() == "branch");
  }
  CHECK(Activity::present().empty());
}

TEST_CASE("each task runs once on any number of threads, and in order on one") {
  for (const int threads : {0, 1, 3, 20}) {
    for (const int tasks : {0, 1, 10, 200}) {
      std::vector<int> runs(tasks, 0);
      run_in_parallel(tasks, threads, [&runs](int k) { ++runs.at(k); });
      CHECK(runs == std::vector<int>(tasks, 1));
    }
  }
  std::vector<int> order;
  run_in_parallel(4, 1, [&order](int k) { order.push_back(k); });
  CHECK(order == std::vector{0, 1, 2, 3});
}

TEST_CASE("an exception on any thread stops the other tasks, and is thrown again") {
  constexpr int threads = 3;
  const std::thread::id caller = std::this_thread::get_id();
  for (const bool caller_throws : {false, true}) {
    std::atomic<int> begun = 0;
    std::barrier all_have_begun(threads);
    const auto task = [&](int) {
      if (++begun > threads) return;
      all_have_begun.arrive_and_wait();
      if ((std::this_thread::get_id() == caller) == caller_throws) give_up("task failed");
      poll_until_interrupted();
    };
    CHECK(message_of<NoResult>([&] { run_in_parallel(100, threads, task); }) == "task failed");
    CHECK(begun == threads);
    CHECK_FALSE(is_interrupted());
  }
}

TEST_CASE("the caller's cancellation stops all threads, and only the caller asks it") {
  constexpr int threads = 3;
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<int> begun = 0;
  std::atomic<bool> asked_elsewhere = false;
  const Cancellation cancellation([&] {
    if (std::this_thread::get_id() != caller) asked_elsewhere = true;
    return begun < threads;
  });
  run_in_parallel(100, threads, [&begun](int) {
    ++begun;
    poll_until_interrupted();
  });
  CHECK(is_interrupted());
  CHECK(begun == threads);
  CHECK_FALSE(asked_elsewhere);
}

TEST_CASE("a long call has its own thread, and passes on its result or its exception") {
  const auto thread_id = [] { return std::this_thread::get_id(); };
  CHECK((run_abandonable(false, thread_id) == thread_id()));
  CHECK((run_abandonable(true, thread_id) != thread_id()));
  CHECK_THROWS_AS(run_abandonable(true, []() -> int { give_up("failed"); }), NoResult);
}

TEST_CASE("an interrupt does not wait for a long call") {
  // The call can end only after the interrupt has been seen.
  const auto has_begun = std::make_shared<std::atomic<bool>>(false);
  std::promise<void> release;
  const Cancellation cancellation([has_begun] { return !*has_begun; });
  const auto call = [has_begun, released = release.get_future().share()] {
    *has_begun = true;
    released.wait();
    return 0;
  };
  CHECK_THROWS_AS(run_abandonable(true, call), Interrupted);
  release.set_value();
}

TEST_CASE("a cached value is made once for each key and thread, and stays where it is") {
  int made = 0;
  const auto make = [&made](int key) { return ++made, key * key; };
  const int& first = cached(3, make);
  for (int key = 0; key < 100; ++key) CHECK(cached(key, make) == key * key);
  CHECK(&cached(3, make) == &first);
  CHECK(made == 100);
  CHECK(std::async(std::launch::async, [&make] { return cached(3, make); }).get() == 9);
  CHECK(made == 101);
}

TEST_CASE("a limit admits its own value, and refuses more and NaN") {
  const auto refusal_of = [](double amount) {
    return message_of<BadInput>([amount] { limits::require(amount, 5000, "the count"); });
  };
  CHECK(refusal_of(5000) == "nothing was thrown");
  CHECK(refusal_of(5001) == "the count is 5001, past the limit of 5000");
  CHECK_MENTIONS(refusal_of(not_a_number), "past the limit");
}

TEST_CASE("the log hands on the messages from its level up") {
  std::vector<std::string> messages;
  log::set_handler([&messages](log::Level, std::string_view text) { messages.emplace_back(text); });
  for (const log::Level level : {log::Level::warning, log::Level::debug, log::Level::silent}) {
    log::set_level(level);
    log::debug("step {}", 1);
    log::warn("off by {:.1e}", 0.002);
  }
  log::set_handler({});
  CHECK(messages == std::vector<std::string>{"off by 2.0e-03", "step 1", "off by 2.0e-03"});
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
