#include "alternans/model/spool.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>

#include "alternans/parallel/errors.hpp"

namespace alternans {
namespace {

constexpr std::size_t page_values = 1024;
constexpr std::size_t page_bytes = page_values * sizeof(double);

/// A descriptor, or -1.
int open_nameless_file() {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(error);
  if (error) return -1;
  std::string name = folder / "alternans-XXXXXX";
  const int descriptor = ::mkstemp(name.data());
  if (descriptor >= 0) ::unlink(name.c_str());
  return descriptor;
}

}  // namespace

class Spool::Store {
 public:
  explicit Store(std::size_t budget_bytes)
      : pages_left_(static_cast<std::ptrdiff_t>(budget_bytes / page_bytes)) {}
  ~Store() {
    if (descriptor_ >= 0) ::close(descriptor_);
  }
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;

  /// The page's place in the file, or nothing if it is to stay in memory.
  std::optional<off_t> take(std::span<const double> page) {
    const std::optional<off_t> place = pages_left_ > 0 ? std::nullopt : write(page);
    if (!place) --pages_left_;
    return place;
  }

  void release(std::optional<off_t> place) {
    if (place) {
      free_places_.push_back(*place);
    } else {
      ++pages_left_;
    }
  }

  void read(off_t place, double* values) const {
    if (::pread(descriptor_, values, page_bytes, place) != static_cast<ssize_t>(page_bytes)) {
      throw SystemError("cannot read a temporary file; set TMPDIR to a folder on a sound disk");
    }
  }

 private:
  std::optional<off_t> write(std::span<const double> page) {
    if (descriptor_ < 0) descriptor_ = open_nameless_file();
    if (descriptor_ < 0) return {};
    if (free_places_.empty()) free_places_.push_back(std::exchange(end_, end_ + off_t{page_bytes}));
    const off_t place = free_places_.back();
    if (::pwrite(descriptor_, page.data(), page_bytes, place) != static_cast<ssize_t>(page_bytes)) {
      return {};
    }
    free_places_.pop_back();
    return place;
  }

  std::ptrdiff_t pages_left_;
  int descriptor_ = -1;
  off_t end_ = 0;
  std::vector<off_t> free_places_;
};

class Spool::Page {
 public:
  Page(std::shared_ptr<Store> store, std::span<const double> values)
      : store_(std::move(store)), place_(store_->take(values)) {
    if (!place_) values_.assign(values.begin(), values.end());
  }
  ~Page() { store_->release(place_); }
  Page(const Page&) = delete;
  Page& operator=(const Page&) = delete;

  bool is_spilled() const { return place_.has_value(); }
  void copy_to(double* values) const {
    if (place_) return store_->read(*place_, values);
    std::ranges::copy(values_, values);
  }

 private:
  std::shared_ptr<Store> store_;
  std::optional<off_t> place_;
  std::vector<double> values_;
};

std::shared_ptr<Spool::Store> Spool::make_store(std::size_t budget_bytes) {
  return std::make_shared<Store>(budget_bytes);
}

void Spool::append(std::span<const double> values) {
  for (const double value : values) {
    tail_.push_back(value);
    if (tail_.size() < page_values) continue;
    pages_.push_back(std::make_shared<const Page>(store_, tail_));
    tail_.clear();
  }
}

std::vector<double> Spool::read() const {
  std::vector<double> values(pages_.size() * page_values + tail_.size());
  double* next = values.data();
  for (const auto& page : pages_) page->copy_to(std::exchange(next, next + page_values));
  std::ranges::copy(tail_, next);
  return values;
}

std::size_t Spool::spilled_bytes() const {
  return page_bytes * std::ranges::count_if(pages_, &Page::is_spilled);
}

}  // namespace alternans
