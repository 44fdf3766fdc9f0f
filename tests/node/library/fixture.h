#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "node/library/library.h"
#include "protocol/base/uri.h"
#include "tests/index/store/support/answers.h"
#include "tests/index/store/support/memory_disk.h"
#include "tests/support/process.h"

namespace mopsus::testing {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Key;
using ::testing::Pair;

/// A library on the real disk, and a folder for its sources.
class LibraryTest : public ::testing::Test {
 protected:
  Library& open(Access access) {
    library_.reset();
    options_.access = access;
    library_ = std::make_unique<Library>(data_.path(), options_);
    return *library_;
  }

  IndexRequest request(const std::string& relative, std::optional<bool> shared = {}) const {
    IndexRequest result;
    result.targets = {relative.find("://") == std::string::npos ? files_.path(relative) : relative};
    result.shared = shared;
    return result;
  }

  IndexReport index(const std::string& relative = "", std::optional<bool> shared = {}) {
    return library_->index(request(relative, shared));
  }

  Contents contents(Audience audience = Audience::kOwner) const {
    return contents_of(*library_->snapshot(audience), file_uri(files_.path()) + "/");
  }

  TempFolder files_, data_;
  MemoryDisk disk_;  ///< For the tests that name it in `options_`.
  LibraryOptions options_;
  std::unique_ptr<Library> library_;
};

}  // namespace mopsus::testing
