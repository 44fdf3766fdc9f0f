#pragma once

#include <memory>

#include "index/store/file_system.h"

namespace leveldb {
class Env;
class Status;
}  // namespace leveldb

namespace mopsus::store {

/// Runs LevelDB on `files`. It takes no lock, since the store holds one, and keeps no log for people.
/// With `in_memory`, what LevelDB writes or removes stays in memory and `files` is only read: that opens a catalog on
/// a disk that is full or read-only.
std::unique_ptr<leveldb::Env> make_catalog_env(FileSystem& files, bool in_memory);

/// Throws Corruption, or the IoError that such an Env met, unless `status` is good.
void require_ok(const leveldb::Status& status, const std::string& folder);

}  // namespace mopsus::store
