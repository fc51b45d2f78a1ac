// A step of an algorithm that may wait for answers.
//
// A Task does nothing until it is awaited or started, and owns its coroutine: destroying one that
// is waiting destroys every task below it. What it takes by reference must outlive it.
#pragma once

#include <coroutine>
#include <utility>

namespace invsort::core {

class [[nodiscard]] Task {
 public:
  struct promise_type;
  using Handle = std::coroutine_handle<promise_type>;

  struct ReturnToParent : std::suspend_always {
    std::coroutine_handle<> await_suspend(Handle self) const noexcept {
      return self.promise().parent;
    }
  };

  struct promise_type {
    std::coroutine_handle<> parent = std::noop_coroutine();

    Task get_return_object() { return Task(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() noexcept { return {}; }
    ReturnToParent final_suspend() noexcept { return {}; }
    void return_void() {}
    // Only std::bad_alloc can come here. It goes on to whoever resumed the task.
    void unhandled_exception() { throw; }
  };

  Task(Task&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  Task& operator=(Task&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~Task() {
    if (handle_) handle_.destroy();
  }

  // Runs up to the first wait.
  void Start() { handle_.resume(); }
  bool done() const { return handle_.done(); }

  // A task that never waits returns like a function, so a loop over many cannot deepen the stack.
  bool await_ready() {
    Start();
    return done();
  }
  void await_suspend(std::coroutine_handle<> parent) { handle_.promise().parent = parent; }
  void await_resume() const {}

 private:
  explicit Task(Handle handle) : handle_(handle) {}

  Handle handle_;
};

}  // namespace invsort::core
