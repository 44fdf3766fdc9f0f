#include "index/extract/remote/checked_sink.h"

#include <algorithm>
#include <vector>

#include "index/extract/markup/xml_name.h"
#include "index/extract/source/decoder.h"
#include "protocol/base/error.h"

namespace mopsus::extract {
namespace {

void require(bool condition) {
  if (!condition) throw BadInput("the parser gave garbled output");
}

bool is_utf8(std::string_view text) { return valid_utf8_size(text) == text.size(); }

bool is_name(Name name) { return is_xml_name(name.qualified) && is_utf8(name.qualified) && is_utf8(name.uri); }

}  // namespace

void CheckedSink::open(Name name, std::span<const Attribute> attributes) {
  require((depth_ > 0 || !had_root_) && is_name(name));
  std::vector<std::string_view> names;
  for (const Attribute& attribute : attributes) {
    require(is_name(attribute.name) && is_utf8(attribute.value));
    names.push_back(attribute.name.qualified);
  }
  std::sort(names.begin(), names.end());
  require(std::adjacent_find(names.begin(), names.end()) == names.end());
  sink_.open(name, attributes);
  ++depth_;
  had_root_ = just_opened_ = true;
}

void CheckedSink::close() {
  require(depth_ > 0);
  --depth_;
  just_opened_ = false;
  sink_.close();
}

void CheckedSink::text(std::string_view text) {
  require(depth_ > 0 && is_utf8(text));
  just_opened_ = false;
  sink_.text(text);
}

void CheckedSink::declare_namespace(std::string_view prefix, std::string_view uri) {
  require(just_opened_ && is_utf8(prefix) && is_utf8(uri));
  sink_.declare_namespace(prefix, uri);
}

void CheckedSink::place(std::string_view label) {
  require(just_opened_ && is_utf8(label));
  sink_.place(label);
}

void CheckedSink::comment(std::string_view text) {
  require(is_utf8(text));
  just_opened_ = false;
  sink_.comment(text);
}

void CheckedSink::instruction(std::string_view target, std::string_view data) {
  require(is_name({target}) && is_utf8(data));
  just_opened_ = false;
  sink_.instruction(target, data);
}

}  // namespace mopsus::extract
